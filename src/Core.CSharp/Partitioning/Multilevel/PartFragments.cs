namespace Coarsen.Core;

/// <summary>Makes the parts of a connected graph connected.</summary>
internal static class PartFragments
{
    /// <summary>Each part keeps its heaviest fragment. Every other fragment joins the lightest part beside it.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Absorb(WeightedGraph graph, int[] labels, int parts)
    {
        int[] fragments = Find(graph, labels, out List<int> weights);
        if (weights.Count == parts)
        {
            return;
        }

        IndexLists members = IndexLists.Group(fragments, weights.Count);
        int[] loads = new int[parts], queue = new int[weights.Count], owners = Arrays.Filled(weights.Count, -1);
        for (int fragment = 0; fragment < weights.Count; fragment++)
        {
            int part = labels[members[fragment][0]];
            if (weights[fragment] > loads[part])
            {
                (loads[part], queue[part]) = (weights[fragment], fragment);
            }
        }

        bool[] queued = new bool[weights.Count];
        for (int part = 0; part < parts; part++)
        {
            (owners[queue[part]], queued[queue[part]]) = (part, true);
        }

        // Breadth first from the kept fragments, so that each of the others has a settled neighbour in its turn.
        for (int next = 0, end = parts; next < end; next++)
        {
            int fragment = queue[next], lightest = -1;
            foreach (int v in members[fragment])
            {
                foreach (Arc arc in graph[v])
                {
                    int other = fragments[arc.Target], owner = owners[other];
                    if (!queued[other])
                    {
                        (queued[other], queue[end++]) = (true, other);
                    }
                    else if (owner >= 0 && (lightest < 0 || loads[owner] < loads[lightest]))
                    {
                        lightest = owner;
                    }
                }
            }

            if (next >= parts)
            {
                owners[fragment] = lightest;
                loads[lightest] += weights[fragment];
            }
        }

        for (int v = 0; v < labels.Length; v++)
        {
            labels[v] = owners[fragments[v]];
        }
    }

    [MethodImpl(Jit.Hot)]
    private static int[] Find(WeightedGraph graph, int[] labels, out List<int> weights)
    {
        int[] fragments = Arrays.Filled(graph.Count, -1), stack = Arrays.Uninitialized<int>(graph.Count);
        weights = [];
        for (int seed = 0; seed < fragments.Length; seed++)
        {
            if (fragments[seed] >= 0)
            {
                continue;
            }

            int weight = 0;
            (fragments[seed], stack[0]) = (weights.Count, seed);
            for (int depth = 1; depth > 0;)
            {
                int v = stack[--depth];
                weight += graph.Weights[v];
                foreach (Arc arc in graph[v])
                {
                    if (fragments[arc.Target] < 0 && labels[arc.Target] == labels[seed])
                    {
                        (fragments[arc.Target], stack[depth++]) = (weights.Count, arc.Target);
                    }
                }
            }

            weights.Add(weight);
        }

        return fragments;
    }
}
