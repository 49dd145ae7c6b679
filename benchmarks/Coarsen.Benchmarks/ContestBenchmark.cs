using System.Diagnostics;
using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary><see cref="Auto"/> beside the fastest of PETSc's GAMG and three configurations of hypre's BoomerAMG, on two ranks.</summary>
/// <remarks>The arguments are the numbers of the problems to run; none means all.</remarks>
internal static class ContestBenchmark
{
    private static readonly string[] Configurations = ["aggressive", "hmis", "gamg", "boomeramg"];
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(45);

    public static void Run(string[] arguments)
    {
        Harness.Header("Problem", "Unknowns", "Solver", "Setup, s", "Solve, s", "Iterations", "First call, s", "Memory / CSR", "Time / peer");
        List<double> ratios = [];
        foreach ((string name, Func<LinearSystem> create) in ContestProblems.Chosen(arguments))
        {
            string path = ContestProblems.Export(name, create);
            (string peerName, Result peer) = FastestPeer(path);
            Result ours = Contestant.Measure(path);
            ratios.Add(ours.Residual <= Contestant.Tolerance ? ours.Total / peer.Total : throw new InvalidOperationException($"Coarsen did not converge on {name}."));
            Harness.Row([name, Invariant($"{ContestProblems.Rows(path):N0}"), "Coarsen", .. Cells(ours, path), Invariant($"**{ratios[^1]:0.00}**")]);
            Harness.Row(["", "", peerName, .. Cells(peer, path), ""]);
        }

        Console.WriteLine(Invariant($"\nGeometric mean {Math.Exp(ratios.Average(Math.Log)):0.00}, highest {ratios.Max():0.00}"));
    }

    private static string[] Cells(Result result, string path) =>
    [
        Invariant($"{result.Setup:0.00}"), Invariant($"{result.Solve:0.00}"), Invariant($"{result.Iterations}"), Invariant($"{result.Cold:0.00}"),
        Invariant($"{result.AddedBytes / new FileInfo(path).Length:0.0}"),
    ];

    /// <summary>Each configuration runs once in each order. The two fastest then get the full number of runs.</summary>
    private static (string Name, Result Result) FastestPeer(string path)
    {
        List<(string Configuration, string Ordering, Result Result)> finished = [];
        foreach (string configuration in Configurations)
        {
            foreach (string ordering in (string[])["rcm", "natural"])
            {
                if (Peer(path, configuration, ordering, 1) is not { } result)
                {
                    break;
                }

                finished.Add((configuration, ordering, result));
            }
        }

        return finished.OrderBy(run => run.Result.Total).Take(2)
            .Select(run => (Name: $"{run.Configuration}, {run.Ordering}", Result: Faster(run.Result, Peer(path, run.Configuration, run.Ordering, Contestant.Runs))))
            .MinBy(run => run.Result.Total) is { Result: not null } best ? best : throw new InvalidOperationException($"No peer solved {path}.");
    }

    private static Result Faster(Result first, Result? second) => second?.Total < first.Total ? second : first;

    /// <summary>Null if the peer runs out of patience or misses the tolerance.</summary>
    private static Result? Peer(string path, string configuration, string ordering, int runs)
    {
        string[] launch = Harness.OnTwoRanks("petsc_amg.py", path, configuration, ordering, Invariant($"{Contestant.Tolerance}"), Invariant($"{runs}"));
        using Process process = Process.Start(new ProcessStartInfo("mpirun", launch) { RedirectStandardOutput = true })!;
        bool ended = process.WaitForExit(runs * Patience);
        if (!ended)
        {
            process.Kill(entireProcessTree: true);
        }

        Result? result = ended && process.ExitCode == 0 ? Result.Parse(process.StandardOutput.ReadToEnd()) : null;
        Console.Error.WriteLine($"{Path.GetFileName(path)}, {configuration}, {ordering}: {result?.ToString() ?? (ended ? "failed" : "too slow")}");
        return result?.Residual <= Contestant.Tolerance ? result : null;
    }
}
