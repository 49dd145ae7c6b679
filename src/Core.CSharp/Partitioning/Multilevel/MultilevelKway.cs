namespace Coarsen.Core;

/// <summary>Partitions a connected graph: contract, divide the coarsest graph, then balance and refine each level on the way back.</summary>
/// <remarks>The parts are made connected on the coarsest graph, and every later step keeps them so.</remarks>
internal sealed class MultilevelKway
{
    // The coarsest graph keeps this many vertices to a part, and at least one in so many of the input's.
    private const int VerticesPerPart = 30;
    private const int MostShrinkage = 100;

    // Up to this many parts get two starts. More starts cost time and hardly lower the cut.
    private const int FewParts = 32;

    // A spanning tree is cut anew when diffusion leaves a part this far above the limit.
    private const double RecutAbove = 1.05;
    private const int MostRecuts = 2;

    private readonly int parts;
    private readonly ConnectivityGuard guard;
    private readonly KwayRefiner refiner;

    private MultilevelKway(WeightedGraph graph, int parts)
    {
        this.parts = parts;
        guard = new ConnectivityGuard(graph.Count);
        refiner = new KwayRefiner(graph.Count, guard);
    }

    /// <summary>The most that a part should weigh: 3% over the mean, or one vertex where that is more.</summary>
    public static int Limit(int weight, int parts) => (int)Math.Min(weight, Math.Max(103L * weight / (100L * parts), (weight / parts) + 1L));

    /// <summary>The part of each vertex of a connected graph whose vertices weigh 1.</summary>
    public static int[] Partition(WeightedGraph graph, int parts)
    {
        if (parts == graph.Count)
        {
            return Arrays.Identity(parts);
        }

        int count = (int)Math.Min(graph.Count, Math.Max((long)VerticesPerPart * parts, graph.Count / MostShrinkage));
        Stack<GraphContraction> steps = GraphContraction.Hierarchy(graph, count, 0, out WeightedGraph coarsest);
        var method = new MultilevelKway(graph, parts);
        KwayPartition partition = Start(coarsest, parts);
        while (steps.TryPop(out GraphContraction? step))
        {
            partition = method.Improve(step.Fine, step.Project(partition.Labels));
        }

        return partition.Labels;
    }

    /// <summary>The better of two partitions of the coarsest graph. With few parts, one unlucky bisection would show in the cut.</summary>
    private static KwayPartition Start(WeightedGraph coarsest, int parts)
    {
        var attempts = new KwayPartition[parts <= FewParts ? 2 : 1];
        Loop.Each(attempts.Length, attempt =>
        {
            int[] labels = RecursiveBisection.Partition(coarsest, parts, (ulong)attempt);
            PartFragments.Absorb(coarsest, labels, parts);
            attempts[attempt] = new MultilevelKway(coarsest, parts).Improve(coarsest, labels);
        });
        int most = LevelLimit(coarsest, parts);
        return attempts.Length == 1 ? attempts[0] : attempts.MinBy(attempt => (Math.Max(attempt.Heaviest, most), attempt.Cut))!;
    }

    /// <summary>The limit, raised on coarse levels, whose vertices are too heavy for it to leave them any freedom.</summary>
    private static int LevelLimit(WeightedGraph graph, int parts)
    {
        long slack = graph.Count == graph.TotalWeight ? 0 : 3L * graph.MeanWeight / 2;
        return (int)Math.Clamp((graph.TotalWeight / parts) + slack, Limit(graph.TotalWeight, parts), graph.TotalWeight);
    }

    private KwayPartition Improve(WeightedGraph graph, int[] labels)
    {
        Setup.ThrowIfCancelled();
        bool finest = graph.Count == graph.TotalWeight;
        int mean = graph.TotalWeight / parts, most = LevelLimit(graph, parts);

        // Refinement may shrink a part as far below the mean as it may grow one above it.
        int floor = Math.Max(1, mean - (most - mean));
        int rounds = finest ? 64 : 8;

        var partition = new KwayPartition(graph, labels, parts);
        LoadDiffusion.Balance(partition, guard, most, rounds);
        for (int attempt = 0; attempt < MostRecuts && partition.Heaviest > RecutAbove * most; attempt++)
        {
            if (SpanningTreeCut.Repartition(partition, most, (int)(0.97 * partition.Heaviest)) is not { } recut)
            {
                break;
            }

            partition = new KwayPartition(graph, recut, parts);
            LoadDiffusion.Balance(partition, guard, most, rounds);
        }

        refiner.Refine(partition, floor, most);
        return partition;
    }
}
