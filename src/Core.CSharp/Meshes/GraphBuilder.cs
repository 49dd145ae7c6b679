namespace Coarsen.Core;

/// <summary>Checks a list of edges and brings it to the form of <see cref="Graph"/>, in linear time.</summary>
internal static class GraphBuilder
{
    public static Graph FromEdges(
        int vertexCount, ReadOnlySpan<int> from, ReadOnlySpan<int> to, ReadOnlySpan<double> weights, IReadOnlyList<string>? ids = null, IEnumerable<string>? notices = null)
    {
        Require.AtLeast(vertexCount, 0, "The number of vertices");
        Require.Length(to.Length, from.Length, "The array of the edges' second vertices");
        if (!weights.IsEmpty)
        {
            Require.Length(weights.Length, from.Length, "The array of weights");
        }

        Arrays.RequireRoom(vertexCount + 1.0, 3 * sizeof(int), "The vertices of the graph", "Check the number of vertices.");
        Arrays.RequireRoom(2.0 * from.Length, 4 * sizeof(int), "The edges of the graph", "Use a smaller graph.");
        double[] merged = weights.IsEmpty ? Arrays.Filled(from.Length, 1.0) : Arrays.Copy(weights);
        int[] starts = CountByLowerEnd(vertexCount, from, to, merged, out int loops);
        (int repeats, int conflicts) = MergeRepeats(starts, from, to, merged);
        List<string> all = [.. notices ?? []];
        if (conflicts > 0)
        {
            all.Add(Invariant($"An edge is listed again with another weight {conflicts} time(s); each edge has the largest of its weights."));
        }

        if (loops > 0)
        {
            all.Add(Invariant($"{loops} self-loop(s) or diagonal entries were dropped: they do not change a graph's Laplacian."));
        }

        if (from.Length - loops - starts[^1] is > 0 and int weightless)
        {
            all.Add(Invariant($"{weightless} edge(s) of weight 0 were dropped."));
        }

        (int[] ends, double[] kept) = Compact(from, to, merged, starts[^1] - repeats);
        return new Graph(vertexCount, ends, kept) { Ids = ids, Notices = all };
    }

    /// <summary>Checks each edge and counts it for its lower vertex. From here on a weight of 0 marks an edge to drop.</summary>
    [MethodImpl(Jit.Hot)]
    private static int[] CountByLowerEnd(int vertexCount, ReadOnlySpan<int> from, ReadOnlySpan<int> to, double[] weights, out int loops)
    {
        int[] starts = new int[vertexCount + 1];
        loops = 0;
        for (int edge = 0; edge < from.Length; edge++)
        {
            if ((uint)from[edge] >= vertexCount || (uint)to[edge] >= vertexCount)
            {
                throw Require.Error($"Edge {edge}, from {from[edge]} to {to[edge]}, is out of range for a graph of {vertexCount} vertices. Edges and vertices count from 0.");
            }

            if (!(weights[edge] >= 0 && double.IsFinite(weights[edge])))
            {
                throw Require.Error($"The weight of edge {edge} (counting from 0) must be finite and not negative, but is {weights[edge]}.");
            }

            if (from[edge] == to[edge])
            {
                weights[edge] = 0;
                loops++;
            }
            else if (weights[edge] > 0)
            {
                starts[Math.Min(from[edge], to[edge]) + 1]++;
            }
        }

        Arrays.CountsToStarts(starts);
        return starts;
    }

    /// <summary>Gives the first mention of each edge the largest of its weights, and the later ones 0.</summary>
    [MethodImpl(Jit.Hot)]
    private static (int Repeats, int Conflicts) MergeRepeats(int[] starts, ReadOnlySpan<int> from, ReadOnlySpan<int> to, double[] weights)
    {
        var byLowerEnd = Arrays.Uninitialized<(int Upper, int Edge)>(starts[^1]);
        int[] next = Arrays.Copy<int>(starts);
        for (int edge = 0; edge < from.Length; edge++)
        {
            if (weights[edge] > 0)
            {
                byLowerEnd[next[Math.Min(from[edge], to[edge])]++] = (Math.Max(from[edge], to[edge]), edge);
            }
        }

        // Where each vertex was last met as an upper end. A place before the current list belongs to another vertex.
        int[] met = next;
        met.AsSpan().Fill(-1);
        int repeats = 0, conflicts = 0;
        for (int vertex = 0; vertex + 1 < starts.Length; vertex++)
        {
            for (int place = starts[vertex]; place < starts[vertex + 1]; place++)
            {
                (int upper, int edge) = byLowerEnd[place];
                if (met[upper] < starts[vertex])
                {
                    met[upper] = place;
                    continue;
                }

                ref double weight = ref weights[byLowerEnd[met[upper]].Edge];
                conflicts += weight != weights[edge] ? 1 : 0;
                weight = Math.Max(weight, weights[edge]);
                weights[edge] = 0;
                repeats++;
            }
        }

        return (repeats, conflicts);
    }

    [MethodImpl(Jit.Hot)]
    private static (int[] Ends, double[] Weights) Compact(ReadOnlySpan<int> from, ReadOnlySpan<int> to, double[] weights, int count)
    {
        int[] ends = Arrays.Uninitialized<int>(2 * count);
        double[] kept = count == weights.Length ? weights : Arrays.Uninitialized<double>(count);
        for (int edge = 0, place = 0; edge < weights.Length; edge++)
        {
            if (weights[edge] > 0)
            {
                (ends[2 * place], ends[(2 * place) + 1]) = (from[edge], to[edge]);
                kept[place++] = weights[edge];
            }
        }

        return (ends, kept);
    }
}
