using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary>How <see cref="Auto"/> scales with threads, right-hand sides and size, and what an update costs.</summary>
/// <remarks>The arguments are those of <see cref="ContestOptions"/>, after "size" for the table of sizes.</remarks>
internal static class ScalingBenchmark
{
    private const int Rounds = 3, RightHandSides = 8, Growth = 10;

    public static void Run(string[] arguments)
    {
        if (arguments is ["size", .. string[] rest])
        {
            Size(ContestOptions.Parse(rest));
        }
        else
        {
            Reuse(ContestOptions.Parse(arguments));
        }
    }

    private static void Reuse(ContestOptions options)
    {
        Harness.Header("Problem", "One thread / two", "Eight right-hand sides / one", "Update / setup");
        string[] usual = ["poisson2d", "poisson3d", "tetrahedra", "elastic3d"];
        foreach ((string name, string path) in ContestProblems.Chosen(options, usual))
        {
            (CsrMatrix a, SystemOptions modes) = (RawFiles.Matrix(path), RawFiles.Options(path));
            Preconditioner Create() => Auto.Create(LinearSystem.FromMatrix(Fresh(a), modes));
            Preconditioner method = Create();
            double[][] sides = [.. Enumerable.Range(1, RightHandSides).Select(k => Arrays.Filled(a.RowCount, 1.0 * k))];

            // The runs take turns, so that a slow spell of the machine hits them alike.
            var rounds = Enumerable.Range(0, Rounds).Select(_ => new
            {
                One = Seconds(1, () => Create().Solve()),
                Setup = Seconds(2, () => method = Create()),
                Solve = Seconds(2, () => method.Solve()),
                Many = Seconds(2, () => method.SolveMany(sides)),
                Update = Seconds(2, () => method.Update(Fresh(a))),
            }).ToArray();
            Harness.Row(
                name,
                Invariant($"{rounds.Min(round => round.One) / rounds.Min(round => round.Setup + round.Solve):0.00}"),
                Invariant($"{rounds.Min(round => round.Many) / rounds.Min(round => round.Solve):0.0}"),
                Invariant($"{rounds.Min(round => round.Update) / rounds.Min(round => round.Setup):0.00}"));
        }
    }

    private static void Size(ContestOptions options)
    {
        Harness.Header("Problem", "Unknowns", "Iterations", "µs / unknown", "Growth", "Memory / CSR");
        string[] usual = ["poisson2d", "poisson3d", "elastic3d"];
        foreach ((string name, string small) in ContestProblems.Chosen(options, usual))
        {
            double? before = null;
            string large = ContestProblems.PathOf(name, options with { Scale = Growth * options.Scale });
            foreach (string path in (string[])[small, large])
            {
                (Call best, Call first) = Result.Of([Contestant.Coarsen(path)])
                    ?? throw new InvalidOperationException($"Coarsen missed the tolerance on {path}.");
                int rows = RawFiles.Rows(path);
                double time = 1e6 * best.Total / rows;
                Harness.Row(
                    before is null ? name : "",
                    Invariant($"{rows:N0}"),
                    Invariant($"{best.Iterations}"),
                    Invariant($"{time:0.00}"),
                    Invariant($"{(time / before) - 1:+0%;−0%}"),
                    Invariant($"{first.Bytes / new FileInfo(path).Length:0.0}"));
                before = time;
            }
        }
    }

    /// <summary>The same arrays, without anything that an earlier solve has cached on the matrix.</summary>
    private static CsrMatrix Fresh(CsrMatrix a) => new(a.ColumnCount, a.Starts, a.Indices, a.Entries);

    private static double Seconds(int threads, Action action)
    {
        using IDisposable scope = Threads.Use(threads);
        GC.Collect();
        return Harness.Best(1, action);
    }
}
