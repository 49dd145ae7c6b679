using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace Coarsen.Benchmarks;

/// <summary>One solver's best run on one matrix, in seconds. The peer's script prints the same fields.</summary>
/// <param name="Setup">From the matrix in memory to a preconditioner.</param>
/// <param name="Solve">The iteration.</param>
/// <param name="Iterations">Their number.</param>
/// <param name="Residual">The true relative residual.</param>
/// <param name="Cold">Setup and solve in the first run of the process.</param>
/// <param name="AddedBytes">How far the first run raised the resident memory above that with the matrix loaded.</param>
internal sealed record Result(double Setup, double Solve, int Iterations, double Residual, double Cold, double AddedBytes)
{
    public double Total => Setup + Solve;

    public static Result Parse(string output) => JsonSerializer.Deserialize<Result>(output.Split('\n').Last(line => line.StartsWith('{')))!;
}

/// <summary>Runs <see cref="Auto"/> in a process of its own, so that its first call is cold and its peak memory is its own.</summary>
internal static class Contestant
{
    public const string Command = "--contestant";
    public const double Tolerance = 1e-8;
    public const int Runs = 3;

    public static Result Measure(string path) => Result.Parse(Harness.Run(Environment.ProcessPath!, Command, path));

    /// <summary>The child's side. Memory is read from Linux's /proc.</summary>
    public static void Report(string path)
    {
        CsrMatrix a = ContestProblems.Import(path);
        double before = Memory("VmRSS");
        Result cold = Once(a);
        double added = Memory("VmHWM") - before;
        Result best = Enumerable.Range(1, Runs - 1).Select(_ => Once(a)).Append(cold).MinBy(run => run.Total)!;
        Console.WriteLine(JsonSerializer.Serialize(best with { Cold = cold.Total, AddedBytes = added }));
    }

    public static Result Once(CsrMatrix a)
    {
        GC.Collect();
        var clock = Stopwatch.StartNew();
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(ContestProblems.Fresh(a)));
        double setup = clock.Elapsed.TotalSeconds;
        Solution solution = method.Solve(null, new SolveOptions { Tolerance = Tolerance });
        return new Result(setup, clock.Elapsed.TotalSeconds - setup, solution.Iterations, solution.Residual, 0, 0);
    }

    private static double Memory(string field) => 1024 * double.Parse(
        File.ReadLines("/proc/self/status").First(line => line.StartsWith(field, StringComparison.Ordinal)).Split(' ', StringSplitOptions.RemoveEmptyEntries)[^2],
        CultureInfo.InvariantCulture);
}
