namespace Coarsen.Core;

/// <summary>Cuts a spanning tree into parts so that the heaviest is as light as the tree allows (Kundu and Misra's rule).</summary>
/// <remarks>
/// This moves parts from where they are trapped to where the weight is, which moves across borders cannot do on graphs
/// with hubs and long branches. The tree spans each present part, so the present balance is always within reach.
/// </remarks>
internal sealed class SpanningTreeCut
{
    // Tree nodes are numbered in the order of their discovery, parents first.
    private readonly int[] vertices;
    private readonly int[] parents;
    private readonly int[] weights;
    private readonly int[] below;
    private readonly long[] candidates;
    private readonly bool[] severed;
    private readonly IndexLists children;

    private SpanningTreeCut(KwayPartition partition)
    {
        int count = partition.Graph.Count;
        (vertices, parents, weights, below) = (new int[count], new int[count], new int[count], new int[count]);
        (candidates, severed) = (new long[count], new bool[count]);
        Span(partition);
        children = IndexLists.Group(parents, count);
    }

    /// <summary>Connected parts of at most <paramref name="most"/>, and down to <paramref name="least"/>; null if the tree has none.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[]? Repartition(KwayPartition partition, int least, int most)
    {
        var tree = new SpanningTreeCut(partition);
        int cuts = partition.Loads.Length - 1;
        if (!tree.Allows(most, cuts))
        {
            return null;
        }

        while (most - least > most / 200)
        {
            int middle = least + ((most - least) / 2);
            (least, most) = tree.Allows(middle, cuts) ? (least, middle) : (middle + 1, most);
        }

        // Cuts that are left over go to ever lighter pieces. At a bound of 0 every edge qualifies.
        Array.Clear(tree.severed);
        for (int bound = most; cuts > 0; bound = (int)(0.7 * bound))
        {
            cuts -= tree.Sever(bound, cuts);
        }

        int[] labels = new int[tree.vertices.Length];
        for (int node = 1, part = 0; node < labels.Length; node++)
        {
            labels[tree.vertices[node]] = tree.severed[node] ? ++part : labels[tree.vertices[tree.parents[node]]];
        }

        return labels;
    }

    private bool Allows(int bound, int cuts)
    {
        Array.Clear(severed);
        return Sever(bound, cuts + 1) <= cuts;
    }

    /// <summary>From the leaves up, cuts off the heaviest branches of each node that is above the bound. Returns the cuts made.</summary>
    [MethodImpl(Jit.Hot)]
    private int Sever(int bound, int mostCuts)
    {
        int cuts = 0;
        for (int node = below.Length - 1; node >= 0 && cuts < mostCuts; node--)
        {
            int weight = weights[node], count = 0;
            foreach (int child in children[node])
            {
                if (!severed[child])
                {
                    weight += below[child];
                    candidates[count++] = ((long)below[child] << 32) + child;
                }
            }

            if (weight > bound)
            {
                candidates.AsSpan(0, count).Sort();
                for (; weight > bound && count > 0 && cuts < mostCuts; cuts++)
                {
                    int child = (int)candidates[--count];
                    severed[child] = true;
                    weight -= below[child];
                }
            }

            below[node] = weight;
        }

        return cuts;
    }

    /// <summary>Depth first within a part, for few branches; between parts, the lightest pairs first, so that they can merge.</summary>
    [MethodImpl(Jit.Hot)]
    private void Span(KwayPartition partition)
    {
        WeightedGraph graph = partition.Graph;
        int[] labels = partition.Labels, loads = partition.Loads, cursors = new int[graph.Count], offers = Arrays.Filled(loads.Length, int.MaxValue);
        int[] entrances = new int[loads.Length], hosts = new int[loads.Length];
        bool[] seen = new bool[graph.Count];
        var waiting = new GainQueue(loads.Length);
        hosts[labels[0]] = -1;
        waiting.Set(labels[0], 0);
        for (int count = 0; waiting.Count > 0;)
        {
            int part = waiting.Pop(), root = count;
            offers[part] = 0;
            for (int node = Add(entrances[part], hosts[part], count++); node >= root;)
            {
                if (cursors[node] == graph.Starts[vertices[node] + 1])
                {
                    node = parents[node];
                    continue;
                }

                int u = graph.Arcs[cursors[node]++].Target, other = labels[u];
                if (other == part)
                {
                    node = seen[u] ? node : Add(u, node, count++);
                }
                else if (loads[part] + loads[other] < offers[other])
                {
                    (offers[other], entrances[other], hosts[other]) = (loads[part] + loads[other], u, node);
                    waiting.Set(other, -offers[other]);
                }
            }
        }

        [MethodImpl(Jit.Inline)]
        int Add(int v, int parent, int node)
        {
            (vertices[node], parents[node], weights[node], cursors[node], seen[v]) = (v, parent, graph.Weights[v], graph.Starts[v], true);
            return node;
        }
    }
}
