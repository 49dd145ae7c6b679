namespace Coarsen.Core;

/// <summary>Partitions a connected graph: contract, divide the coarsest graph, then balance and refine each level on the way back.</summary>
/// <remarks>The parts are made connected on the coarsest graph, and every later step keeps them so.</remarks>
internal sealed class MultilevelKway
{
    private const int VerticesPerPart = 20;
    private const int Slack = 150;
    private const int FloorPercent = 90;
    private const int MostRecuts = 3;

    private readonly int parts;
    private readonly int limit;
    private readonly ConnectivityGuard guard;
    private readonly KwayRefiner refiner;

    private MultilevelKway(WeightedGraph graph, int parts)
    {
        (this.parts, limit) = (parts, Limit(graph.Count, parts));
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

        var method = new MultilevelKway(graph, parts);
        int count = (int)Math.Min(graph.Count, Math.Max((long)VerticesPerPart * parts, graph.Count / 100));
        Stack<GraphContraction> steps = GraphContraction.Hierarchy(graph, count, 0, out WeightedGraph coarsest);
        int[] labels = RecursiveBisection.Partition(coarsest, parts, (ulong)0);
        PartFragments.Absorb(coarsest, labels, parts);
        labels = method.Improve(coarsest, labels);
        while (steps.TryPop(out GraphContraction? step))
        {
            labels = method.Improve(step.Fine, step.Project(labels));
        }

        return labels;
    }

    private int[] Improve(WeightedGraph graph, int[] labels)
    {
        // Coarse vertices are too heavy for the final limit to leave them any freedom.
        bool finest = graph.Count == graph.TotalWeight;
        int mean = graph.TotalWeight / parts;
        int most = finest ? limit : (int)Math.Min(graph.TotalWeight, Math.Max(limit, mean + ((long)graph.MeanWeight * Slack / 100)));
        int floor = Math.Max(1, Math.Min((int)(0.01 * FloorPercent * mean), mean - (most - mean)));
        int rounds = finest ? 64 : 8;

        var partition = new KwayPartition(graph, labels, parts);
        LoadDiffusion.Balance(partition, guard, most, rounds);
        for (int attempt = 0; attempt < MostRecuts && partition.Heaviest > 1.1 * most; attempt++)
        {
            if (SpanningTreeCut.Repartition(partition, most, (int)(0.97 * partition.Heaviest)) is not { } recut)
            {
                break;
            }

            partition = new KwayPartition(graph, recut, parts);
            LoadDiffusion.Balance(partition, guard, most, rounds);
        }

        refiner.Refine(partition, floor, most);
        return partition.Labels;
    }
}
