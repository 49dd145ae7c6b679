namespace Coarsen.Core;

/// <summary>A graph renumbered breadth first, so that each connected component is a range of vertices.</summary>
/// <remarks>The order also gives every later pass its locality, and lets matchings advance as a front, leaving few gaps.</remarks>
internal sealed class ComponentOrder
{
    private readonly int[] starts;
    private readonly Arc[] arcs;
    private readonly List<int> firsts = [];

    [MethodImpl(Jit.Hot)]
    public ComponentOrder(IndexLists adjacency)
    {
        int count = adjacency.Count;
        int[] places = Arrays.Filled(count, -1), order = Arrays.Uninitialized<int>(count), ends = Arrays.Uninitialized<int>(count + 1);
        Arc[] renumbered = Arrays.Uninitialized<Arc>(adjacency.Starts[count]);
        ends[0] = 0;
        for (int next = 0, reached = 0, seed = 0, end = 0; next < count; next++)
        {
            if (next == reached)
            {
                while (places[seed] >= 0)
                {
                    seed++;
                }

                firsts.Add(next);
                places[seed] = reached;
                order[reached++] = seed;
            }

            foreach (int neighbour in adjacency[order[next]])
            {
                int place = places[neighbour];
                if (place < 0)
                {
                    places[neighbour] = place = reached;
                    order[reached++] = neighbour;
                }

                if (place != next)
                {
                    renumbered[end++] = new Arc(place, 1);
                }
            }

            ends[next + 1] = end;
        }

        firsts.Add(count);
        (starts, arcs, Places) = (ends, renumbered, places);
    }

    /// <summary>The new number of each vertex.</summary>
    public int[] Places { get; }

    /// <summary>The number of components.</summary>
    public int Count => firsts.Count - 1;

    public int First(int component) => firsts[component];

    public int Size(int component) => firsts[component + 1] - firsts[component];

    /// <summary>A component by itself, its vertices counted from its first.</summary>
    [MethodImpl(Jit.Hot)]
    public WeightedGraph Extract(int component)
    {
        int first = First(component), size = Size(component);
        int[] weights = Arrays.Filled(size, 1);
        if (first == 0)
        {
            return new WeightedGraph(starts, arcs, weights, size);
        }

        int[] ownStarts = starts[first..(first + size + 1)];
        Arc[] ownArcs = arcs[starts[first]..starts[first + size]];
        foreach (ref int start in ownStarts.AsSpan())
        {
            start -= starts[first];
        }

        foreach (ref Arc arc in ownArcs.AsSpan())
        {
            arc = arc with { Target = arc.Target - first };
        }

        return new WeightedGraph(ownStarts, ownArcs, weights, size);
    }
}
