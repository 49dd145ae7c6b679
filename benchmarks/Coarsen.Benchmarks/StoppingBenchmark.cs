using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary>What the error test adds to a solve with <see cref="Auto"/>.</summary>
/// <remarks>
/// That is less than the noise between two solves, so its parts are measured alone: its passes over vectors, and the
/// cycles beyond one to an iteration. The arguments are those of <see cref="ContestOptions"/>.
/// </remarks>
internal static class StoppingBenchmark
{
    private const int Runs = 3;

    public static void Run(string[] arguments)
    {
        var options = ContestOptions.Parse(arguments);
        Harness.Header("Problem", "Iterations", "Estimated error", "Further cycles", "Passes / solve");
        foreach ((string name, string path) in ContestProblems.Chosen(options, ContestProblems.Field))
        {
            var system = LinearSystem.FromMatrix(RawFiles.Matrix(path), RawFiles.Options(path));
            Preconditioner method = Auto.Create(system);
            var counted = new Counted(method.Inverse);
            Solution solution = new Preconditioner(system, method.Root with { Operator = counted }).Solve();

            // Each round of passes follows a solve, so that it finds its vectors no nearer in the cache than they are.
            double[] x = solution.X, direction = [.. x];
            (double Solve, double Passes)[] rounds = [.. Enumerable.Range(0, Runs).Select(_ =>
                (Harness.Best(1, () => method.Solve()), Harness.Best(1, () => Passes(system, x, direction))))];
            Harness.Row(
                name,
                Invariant($"{solution.Iterations}"),
                Invariant($"{solution.ErrorEstimate:0.0e0}"),
                Invariant($"{counted.Applications - solution.Iterations}"),
                Invariant($"{100 * rounds.Min(round => round.Passes) / rounds.Min(round => round.Solve):0.0}%"));
        }
    }

    /// <summary>The norms of the last step and its start, and of the final iterate and its rounding errors.</summary>
    private static void Passes(LinearSystem system, double[] x, double[] direction)
    {
        Span<double> norm = [0];
        MaximumNorm.Of(direction, RowSpace.Local, norm);
        MaximumNorm.Of(x, RowSpace.Local, norm);
        MaximumNorm.Of(x, RowSpace.Local, norm);
        system.Rounding.LargestNoise(x, RowSpace.Local, norm);
    }

    private sealed class Counted(Operator<double> inner) : Operator<double>(inner.Rows, inner.Columns)
    {
        public int Applications { get; private set; }

        public override void Apply(ReadOnlySpan<double> x, Span<double> y)
        {
            Applications++;
            inner.Apply(x, y);
        }
    }
}
