namespace Coarsen.Mpi;

/// <summary>The core's aggregation on each rank's own rows, mended at the borders between ranks.</summary>
internal static class Decoupled
{
    /// <summary>The couplings between the own nodes.</summary>
    public static NodeGraph GraphOf(DistributedMatrix a) =>
        NodeGraph.Of(a.Split.Interior, a.NearNullspace?.NodeOf) with { IsPart = true };

    /// <summary>Cuts each group of own rows, or all of them, into this many parts.</summary>
    public static int[] Partition(DistributedMatrix a, int[]? groups, int parts)
    {
        int[] labels = GraphOf(a).Split(groups, Math.Max(1, parts), leaveOutIsolated: true);
        Labels.Compact(Isolate(a, labels, row => labels[row] < 0));
        return labels;
    }

    /// <summary>Aggregates along the strong couplings among a rank's own rows.</summary>
    /// <remarks>
    /// A row that is tied far more strongly to another rank than to its aggregate stays alone, until a gathered level
    /// joins the two.
    /// </remarks>
    public static int[] By(DistributedMatrix a, Aggregation rule)
    {
        CsrMatrix whole = a.Local;
        int[] labels = a.InBlocks is not null ? rule.Label(a) : rule.Label(Scaled(a.Split.Interior), a.NearNullspace);
        return Isolate(a, labels, a.NearNullspace?.NodeOf is null ? IsPulledAway : row => labels[row] < 0);

        CsrMatrix Scaled(CsrMatrix b) => new(b.RowCount, b.Starts, b.Indices, b.Entries) { Scales = whole.Scales };

        [MethodImpl(Jit.Hot)]
        bool IsPulledAway(int row)
        {
            double inside = 0, outside = 0;
            for (int k = whole.Starts[row]; k < whole.Starts[row + 1]; k++)
            {
                (int column, double pull) = (whole.Indices[k], -whole.Entries[k]);
                outside = column >= labels.Length ? Math.Max(outside, pull) : outside;
                inside = column < labels.Length && labels[column] == labels[row] ? Math.Max(inside, pull) : inside;
            }

            return labels[row] >= 0 && inside > 0 && inside < rule.Threshold * outside;
        }
    }

    /// <summary>Makes an aggregate of each border node that fails, such as one without neighbours here.</summary>
    private static int[] Isolate(DistributedMatrix a, int[] labels, Func<int, bool> fails)
    {
        (int count, int[]? nodeOf) = (Labels.Count(labels), a.NearNullspace?.NodeOf);
        IndexLists? nodes = nodeOf is null ? null : IndexLists.Group(nodeOf, Labels.Count(nodeOf));
        foreach (int row in a.Split.BorderRows.Where(fails))
        {
            Array.ForEach(nodes is null ? [row] : nodes[nodeOf![row]].ToArray(), member => labels[member] = count);
            count++;
        }

        return labels;
    }
}
