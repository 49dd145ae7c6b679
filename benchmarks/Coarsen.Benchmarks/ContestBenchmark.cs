using System.Diagnostics;
using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary><see cref="Auto"/> beside the fastest of PETSc's GAMG and three configurations of hypre's BoomerAMG, on two ranks.</summary>
/// <remarks>The arguments are the numbers of the problems to run; none means all.</remarks>
internal static class ContestBenchmark
{
    private static readonly string[] Configurations = ["aggressive", "hmis", "gamg", "boomeramg"];
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    // For a peer to start, read the matrix and reorder it.
    private static readonly TimeSpan Start = TimeSpan.FromSeconds(3);

    public static void Run(string[] arguments)
    {
        Harness.Header("Problem", "Unknowns", "Solver", "Setup, s", "Solve, s", "Iterations", "First call, s", "Memory / CSR", "Time / peer");
        List<double> ratios = [];
        foreach ((string name, Func<LinearSystem> create) in ContestProblems.Chosen(arguments))
        {
            string path = ContestProblems.Export(name, create);
            List<Result> own = [];
            List<(string Name, Result Result)> peers = [];
            foreach ((string configuration, string ordering) in Leaders(path))
            {
                // Taking turns exposes both sides to the same spells of a shared machine.
                own.Add(Contestant.Measure(path));
                if (Peer(path, configuration, ordering, Contestant.Runs, Contestant.Runs * Patience) is { } result)
                {
                    peers.Add(($"{configuration}, {ordering}", result));
                }
            }

            Result ours = own.MinBy(run => run.Total) ?? Contestant.Measure(path);
            (string peerName, Result? peer) = peers.Count == 0 ? (Invariant($"none within {Patience.TotalSeconds} s"), null) : peers.MinBy(run => run.Result.Total);
            double peerSeconds = peer?.Total ?? (Patience - (2 * Start)).TotalSeconds;
            ratios.Add(ours.Residual <= Contestant.Tolerance ? ours.Total / peerSeconds : throw new InvalidOperationException($"Coarsen did not converge on {name}."));
            Harness.Row([name, Invariant($"{ContestProblems.Rows(path):N0}"), "Coarsen", .. Cells(ours, path), Invariant($"**{(peer is null ? "< " : "")}{ratios[^1]:0.00}**")]);
            Harness.Row(["", "", peerName, .. peer is null ? ["", "", "", "", ""] : Cells(peer, path), ""]);
        }

        Console.WriteLine(Invariant($"\nGeometric mean {Math.Exp(ratios.Average(Math.Log)):0.00}, highest {ratios.Max():0.00}"));
    }

    private static string[] Cells(Result result, string path) =>
    [
        Invariant($"{result.Setup:0.00}"), Invariant($"{result.Solve:0.00}"), Invariant($"{result.Iterations}"), Invariant($"{result.Cold:0.00}"),
        Invariant($"{result.AddedBytes / new FileInfo(path).Length:0.00}"),
    ];

    /// <summary>The two fastest of one run of each configuration in each order. A run is stopped once it is far behind.</summary>
    private static IEnumerable<(string Configuration, string Ordering)> Leaders(string path)
    {
        List<(string Configuration, string Ordering, double Seconds)> finished = [];
        foreach (string configuration in Configurations)
        {
            foreach (string ordering in (string[])["rcm", "natural"])
            {
                TimeSpan limit = finished.Count == 0 ? Patience : Start + TimeSpan.FromSeconds(1.5 * finished.Min(run => run.Seconds));
                if (Peer(path, configuration, ordering, 1, limit) is { } result)
                {
                    finished.Add((configuration, ordering, result.Total));
                }
                else if (finished.Count == 0)
                {
                    // The other order is not tried: it is the less local one.
                    break;
                }
            }
        }

        return finished.OrderBy(run => run.Seconds).Take(2).Select(run => (run.Configuration, run.Ordering));
    }

    /// <summary>Null if the peer runs out of patience or misses the tolerance.</summary>
    private static Result? Peer(string path, string configuration, string ordering, int runs, TimeSpan limit)
    {
        string[] launch = Harness.OnTwoRanks("petsc_amg.py", path, configuration, ordering, Invariant($"{Contestant.Tolerance}"), Invariant($"{runs}"));
        using Process process = Process.Start(new ProcessStartInfo("mpirun", launch) { RedirectStandardOutput = true })!;
        bool ended = process.WaitForExit(limit);
        if (!ended)
        {
            process.Kill(entireProcessTree: true);
        }

        Result? result = ended && process.ExitCode == 0 ? Result.Parse(process.StandardOutput.ReadToEnd()) : null;
        Console.Error.WriteLine($"{Path.GetFileName(path)}, {configuration}, {ordering}: {result?.ToString() ?? (ended ? "failed" : "too slow")}");
        return result?.Residual <= Contestant.Tolerance ? result : null;
    }
}
