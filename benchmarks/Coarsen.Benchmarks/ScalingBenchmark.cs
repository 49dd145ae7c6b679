using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary>How <see cref="Auto"/> scales with threads, right-hand sides and size, and what an update of the values costs.</summary>
/// <remarks>The arguments are the numbers of the contest's problems, or "size" for that table alone.</remarks>
internal static class ScalingBenchmark
{
    public static void Run(string[] arguments)
    {
        if (arguments is not ["size"])
        {
            Reuse(arguments);
        }

        if (arguments is [] or ["size"])
        {
            Size();
        }
    }

    private static void Reuse(string[] arguments)
    {
        Harness.Header("Problem", "One thread / two", "Eight right-hand sides / one", "Update / setup");
        foreach ((string name, Func<LinearSystem> create) in ContestProblems.Chosen(arguments))
        {
            CsrMatrix a = ContestProblems.Import(ContestProblems.Export(name, create));
            Preconditioner method = Auto.Create(LinearSystem.FromMatrix(ContestProblems.Fresh(a)));
            double[][] sides = [.. Enumerable.Range(1, Multivector.Width).Select(k => Arrays.Filled(a.RowCount, (double)k))];

            // The runs take turns, so that a slow spell of the machine hits them alike.
            (Result Two, Result One, double Block, double Update)[] rounds = [.. Enumerable.Range(0, Contestant.Runs).Select(_ =>
                (OnThreads(2, a), OnThreads(1, a), Seconds(() => method.SolveMany(sides)), Seconds(() => method.Update(ContestProblems.Fresh(a)))))];
            Harness.Row(
                name,
                Invariant($"{rounds.Min(round => round.One.Total) / rounds.Min(round => round.Two.Total):0.00}"),
                Invariant($"{rounds.Min(round => round.Block) / rounds.Min(round => round.Two.Solve):0.0}"),
                Invariant($"{rounds.Min(round => round.Update) / rounds.Min(round => round.Two.Setup):0.00}"));
        }
    }

    private static void Size()
    {
        Harness.Header("Problem", "Unknowns", "Iterations", "Residual", "µs / unknown", "Bytes / unknown");
        foreach ((int dimension, int side) in new[] { (2, 1024), (2, 3164), (3, 101), (3, 216) })
        {
            string name = Invariant($"{(dimension == 2 ? "unitSquare" : "unitCube")} {side}");
            string path = ContestProblems.Export(name, () => LinearSystem.FromMesh(dimension == 2 ? Mesh.UnitSquare(side) : Mesh.UnitCube(side)));
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            (Result result, int rows) = (Contestant.Measure(path), ContestProblems.Rows(path));
            Harness.Row(
                name,
                Invariant($"{rows:N0}"),
                Invariant($"{result.Iterations}"),
                Invariant($"{result.Residual:0.0e0}"),
                Invariant($"{1e6 * result.Total / rows:0.00}"),
                Invariant($"{result.AddedBytes / rows:0}"));
        }
    }

    private static Result OnThreads(int count, CsrMatrix a)
    {
        using IDisposable scope = Threads.Use(count);
        return Contestant.Once(a);
    }

    private static double Seconds(Action action)
    {
        GC.Collect();
        return Harness.Best(1, action);
    }
}
