using System.Diagnostics;
using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary><see cref="Auto"/> in a script beside the fastest of six configurations of PETSc and hypre.</summary>
/// <remarks>It prints the times for docs/performance.md as they come, and then the ratios for the README.</remarks>
internal static class ContestBenchmark
{
    public static void Run(string[] arguments)
    {
        var options = ContestOptions.Parse(arguments);
        var clock = Stopwatch.StartNew();
        bool MayStart() => options.Prepare is not { } limit || clock.Elapsed < limit;

        // All problems are made and all peers chosen before any timed run.
        List<Entry> entries = [];
        foreach ((string name, string path) in ContestProblems.Chosen(options, ContestProblems.All))
        {
            string copy = ContestProblems.ForPeer(path, options);
            entries.Add(new(name, path, copy, PeerTrials.Fastest(name, copy, options, MayStart)));
        }

        if (options.Prepare is null)
        {
            Harness.Header(
                "Problem", "Solver", "Best call, s", "Setup, s", "Solve, s", "First call, s", "Iterations", "Residual",
                "Memory / CSR");
            PrintRatios([.. entries.Select(entry => Measure(entry, options))], PeerTrials.PatienceAt(options));
        }
    }

    private static Entry Measure(Entry entry, ContestOptions options)
    {
        // Taking turns exposes both sides to the same spells of a shared machine.
        List<Call[]> ours = [], theirs = [];
        for (int round = 0; round < options.Rounds; round++)
        {
            ours.Add(Contestant.Coarsen(entry.Path));
            if (entry.Peer is { } peer)
            {
                theirs.Add(Contestant.Peer(options.Peers, entry.PeerPath, peer, Contestant.MostCalls, null));
            }
        }

        entry = entry with { Ours = Result.Of(ours), Theirs = Result.Of(theirs) };
        Harness.Row([entry.Name, "Coarsen", .. Cells(entry.Ours, entry.Path)]);
        if (entry.Peer is not null)
        {
            Harness.Row(["", entry.Peer, .. Cells(entry.Theirs, entry.Path)]);
        }

        return entry;
    }

    private static string[] Cells(Result? result, string path) => result is not (Call best, Call first)
        ? ["not solved", "", "", "", "", "", ""]
        : [
            .. new[] { best.Total, best.Setup, best.Solve, first.Total }.Select(time => Invariant($"{time:0.00}")),
            Invariant($"{best.Iterations}"),
            Invariant($"{best.Residual:0.0e0}"),
            Invariant($"{first.Bytes / new FileInfo(path).Length:0.0}"),
        ];

    private static void PrintRatios(Entry[] entries, double patience)
    {
        void Print(Entry entry) => Harness.Row(
            entry.Name,
            Invariant($"{RawFiles.Rows(entry.Path):N0}"),
            entry.Peer ?? Invariant($"none within {patience} s"),
            Ratio(entry, result => result.Best, patience),
            Ratio(entry, result => result.First, patience));

        Harness.Header("Problem", "Unknowns", "Fastest peer", "Best call / peer's", "First call / peer's");
        Entry[] field = [.. entries.Where(entry => ContestProblems.Field.Contains(entry.Name))];
        Array.ForEach(field, Print);
        if (field.Length > 1)
        {
            Harness.Row(
                $"**Geometric mean of these {field.Length}**",
                "",
                "",
                Mean(field, result => result.Best),
                Mean(field, result => result.First));
        }

        Array.ForEach([.. entries.Except(field)], Print);
    }

    private static string Ratio(Entry entry, Func<Result, Call> call, double patience) => entry.Ratio(call) switch
    {
        > 1 and double ratio => Invariant($"**{ratio:0.00}, a loss**"),
        double ratio => Invariant($"{ratio:0.00}"),
        _ when entry.Ours is null => "**not solved**",
        _ when entry.Peer is null =>
            Invariant($"below {Math.Ceiling(100 * call(entry.Ours).Total / patience) / 100:0.00}"),
        _ => "the peer failed",
    };

    /// <summary>A mean that left out a problem which one side did not solve would mislead, so there is none.</summary>
    private static string Mean(Entry[] entries, Func<Result, Call> call) =>
        entries.All(entry => entry.Ratio(call) is not null)
            ? Invariant($"**{Math.Exp(entries.Average(entry => Math.Log(entry.Ratio(call)!.Value))):0.00}**")
            : "none";

    private sealed record Entry(string Name, string Path, string PeerPath, string? Peer)
    {
        public Result? Ours { get; init; }

        public Result? Theirs { get; init; }

        public double? Ratio(Func<Result, Call> call) =>
            Ours is null || Theirs is null ? null : call(Ours).Total / call(Theirs).Total;
    }
}
