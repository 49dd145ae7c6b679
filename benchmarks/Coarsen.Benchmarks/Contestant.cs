using System.Diagnostics;
using System.Text.Json;

namespace Coarsen.Benchmarks;

/// <summary>One setup and solve, as a script in benchmarks/contest reports it.</summary>
/// <param name="Setup">The seconds from the matrix in memory to a preconditioner.</param>
/// <param name="Solve">The seconds of the iteration.</param>
/// <param name="Iterations">Their number.</param>
/// <param name="Bytes">How far the call raised the peak resident memory.</param>
/// <param name="Residual">The true relative residual.</param>
/// <param name="Rounding">ε‖|A||x|‖/‖b‖: the size of the rounding errors in that residual.</param>
internal sealed record Call(double Setup, double Solve, int Iterations, double Bytes, double Residual, double Rounding)
{
    private const double Tolerance = 1e-8;

    // A diverged x has large rounding errors too, and must not pass by them.
    private const double MostRounding = 1e-5;

    public double Total => Setup + Solve;

    public bool IsSolved => Residual <= Tolerance + Math.Min(Rounding, MostRounding);

    public static Call Parse(string line) => JsonSerializer.Deserialize<Call>(line)!;
}

/// <summary>The fastest call and the fastest first call of one or more processes.</summary>
internal sealed record Result(Call Best, Call First)
{
    /// <summary>Null if a process made no call in time, or if any call missed the tolerance.</summary>
    public static Result? Of(IReadOnlyList<Call[]> processes) =>
        processes.Count > 0 && processes.All(calls => calls.Length > 0 && calls.All(call => call.IsSolved))
            ? new(Fastest(processes.SelectMany(calls => calls)), Fastest(processes.Select(calls => calls[0])))
            : null;

    private static Call Fastest(IEnumerable<Call> calls) => calls.MinBy(call => call.Total)!;
}

/// <summary>Runs either side in a fresh process, so that its first call is cold and its memory is its own.</summary>
internal static class Contestant
{
    public const int MostCalls = 10;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);
    private static readonly Lazy<string> Libraries =
        new(() => Harness.Run("dotnet", "fsi", Path.Combine(Harness.Root, "scripts", "build.fsx")));

    public static string Script(string name) => Path.Combine(Harness.Root, "benchmarks", "contest", name);

    /// <summary><c>auto |> pcg</c> under F# Interactive, with the libraries that scripts use.</summary>
    public static Call[] Coarsen(string matrix)
    {
        _ = Libraries.Value;
        return Calls(new("dotnet", ["fsi", Script("coarsen.fsx"), matrix, $"{MostCalls}"]), MostCalls, Patience);
    }

    /// <summary>PETSc on two ranks.</summary>
    /// <param name="environment">The conda environment that holds it.</param>
    /// <param name="matrix">The peer's copy of the matrix.</param>
    /// <param name="configuration">A name that peer.py knows.</param>
    /// <param name="calls">The most calls to make.</param>
    /// <param name="limit">The time after which a call is stopped; by default, ten minutes.</param>
    public static Call[] Peer(string environment, string matrix, string configuration, int calls, TimeSpan? limit)
    {
        string bin = Path.Combine(environment, "bin");
        var start = new ProcessStartInfo(
            Path.Combine(bin, "mpiexec"),
            ["-n", "2", Path.Combine(bin, "python"), Script("peer.py"), matrix, configuration, $"{calls}"]);

        // Each rank has one thread, and the two talk through shared memory.
        start.Environment["OMP_NUM_THREADS"] = start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        (start.Environment["UCX_TLS"], start.Environment["FI_PROVIDER"]) = ("self,sm", "shm");
        return Calls(start, calls, limit ?? Patience);
    }

    /// <summary>Both sides call until 3 s are spent, and at least three times unless that has taken 6 s.</summary>
    private static bool AreEnough(List<Call> calls) => calls.Sum(call => call.Total) >= (calls.Count < 3 ? 6 : 3);

    private static Call[] Calls(ProcessStartInfo start, int most, TimeSpan limit)
    {
        (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError) = (true, true, true);
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string LineThatStarts(string prefix)
        {
            List<string> skipped = [];
            while (process.StandardOutput.ReadLine() is { } line)
            {
                if (line.StartsWith(prefix, StringComparison.Ordinal))
                {
                    return line;
                }

                skipped.Add(line);
            }

            throw new InvalidOperationException(
                $"{start.FileName} {string.Join(' ', start.ArgumentList)} failed:\n"
                + string.Join('\n', skipped.Append(errors.Result)));
        }

        LineThatStarts("ready");
        List<Call> calls = [];
        while (calls.Count < most && !AreEnough(calls))
        {
            Task<string> next = Task.Run(() => LineThatStarts("{"));
            if (!next.Wait(limit))
            {
                break;
            }

            calls.Add(Call.Parse(next.Result));
        }

        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        return [.. calls];
    }
}
