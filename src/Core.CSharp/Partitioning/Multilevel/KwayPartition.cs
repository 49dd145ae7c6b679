namespace Coarsen.Core;

/// <summary>A partition of one level, with the sums that moves keep up to date.</summary>
internal sealed class KwayPartition
{
    private readonly int[] ties;
    private readonly int[] adjacent;

    public KwayPartition(WeightedGraph graph, int[] labels, int parts)
    {
        (Graph, Labels) = (graph, labels);
        (Loads, ties, adjacent) = (new int[parts], new int[parts], new int[parts]);
        (External, Degrees) = (Arrays.Uninitialized<int>(graph.Count), Arrays.Uninitialized<int>(graph.Count));
        Loop.Ranges(graph.Count, SumArcs);
        SumLoads();
    }

    public WeightedGraph Graph { get; }

    /// <summary>The part of each vertex.</summary>
    public int[] Labels { get; }

    /// <summary>The weight of each part.</summary>
    public int[] Loads { get; }

    /// <summary>The weight of each vertex's edges to other parts: positive on the boundary.</summary>
    public int[] External { get; }

    /// <summary>The weight of all of each vertex's edges.</summary>
    public int[] Degrees { get; }

    public int Heaviest => Loads.Max();

    public int Cut => External.Sum() / 2;

    /// <summary>The fall in the cut if all of the vertex's external edges led to one part, and it moved there.</summary>
    [MethodImpl(Jit.Inline)]
    public int GainBound(int v) => External[v] - (Degrees[v] - External[v]);

    /// <summary>The open part with the strongest tie to the vertex (of equals the lightest), or −1.</summary>
    [MethodImpl(Jit.Inline)]
    public int BestTarget<TFilter>(int v, TFilter filter, out int gain)
        where TFilter : struct, IPartFilter
    {
        int[] labels = Labels, ties = this.ties;
        int own = labels[v], count = 0;
        foreach (Arc arc in Graph[v])
        {
            int part = labels[arc.Target];
            if (part != own)
            {
                if (ties[part] == 0)
                {
                    adjacent[count++] = part;
                }

                ties[part] += arc.Weight;
            }
        }

        int best = -1, strongest = 0;
        foreach (int part in adjacent.AsSpan(0, count))
        {
            int tie = ties[part];
            ties[part] = 0;
            if ((tie > strongest || (tie == strongest && Loads[part] < Loads[best])) && filter.IsOpen(part))
            {
                (best, strongest) = (part, tie);
            }
        }

        gain = strongest - (Degrees[v] - External[v]);
        return best;
    }

    [MethodImpl(Jit.Hot)]
    public void Move(int v, int to)
    {
        int[] labels = Labels, external = External;
        int from = labels[v], inside = 0;
        labels[v] = to;
        Loads[from] -= Graph.Weights[v];
        Loads[to] += Graph.Weights[v];
        foreach (Arc arc in Graph[v])
        {
            int part = labels[arc.Target];
            int joined = (part == to ? 1 : 0) * arc.Weight, parted = (part == from ? 1 : 0) * arc.Weight;
            external[arc.Target] += parted - joined;
            inside += joined;
        }

        external[v] = Degrees[v] - inside;
    }

    [MethodImpl(Jit.Hot)]
    private void SumArcs(int start, int end)
    {
        int[] labels = Labels;
        for (int v = start; v < end; v++)
        {
            int own = labels[v], degree = 0, external = 0;
            foreach (Arc arc in Graph[v])
            {
                degree += arc.Weight;
                external += (labels[arc.Target] != own ? 1 : 0) * arc.Weight;
            }

            (Degrees[v], External[v]) = (degree, external);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void SumLoads()
    {
        int[] labels = Labels, loads = Loads, weights = Graph.Weights;
        for (int v = 0; v < labels.Length; v++)
        {
            loads[labels[v]] += weights[v];
        }
    }
}

/// <summary>Says which parts may take a vertex.</summary>
internal interface IPartFilter
{
    bool IsOpen(int part);
}
