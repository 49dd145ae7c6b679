namespace Coarsen.Core;

/// <summary>On each aggregate the constant, as 0s and 1s that are not normalised, or an orthonormal basis of the near-nullspace.</summary>
internal sealed class PlainTentative(Func<NodeGraph> coarseGraph) : Tentative
{
    public static PlainTentative Create(int[] labels, int count, NearNullspace? modes, Func<NodeGraph> graph)
    {
        if (modes is null)
        {
            return new(() => graph().Contract(labels, count, null)) { Size = count, AggregateOf = labels };
        }

        (CsrMatrix prolongator, NearNullspace coarse) = Orthonormal(labels, count, modes);
        return new(() => graph().Contract(labels, count, coarse.NodeOf)) { Prolongator = prolongator, AggregateOf = labels, CoarseNearNullspace = coarse };
    }

    /// <summary>An orthonormal basis of the modes on each aggregate, and the modes' coordinates in it.</summary>
    public static (CsrMatrix Prolongator, NearNullspace Coarse) Orthonormal(int[] labels, int count, NearNullspace modes)
    {
        var aggregates = IndexLists.Group(labels, count);
        double[][] bases = new double[count][], coarse = new double[count][];
        Loop.Ranges(count, (start, end) =>
        {
            for (int aggregate = start; aggregate < end; aggregate++)
            {
                (bases[aggregate], coarse[aggregate]) = Factor(modes, aggregates[aggregate]);
            }
        }, 64);
        (CsrMatrix prolongator, int[] firstColumn) = FromBlocks(labels.Length, aggregates, bases);
        return (prolongator, new NearNullspace(modes.Count, [.. coarse.SelectMany(rows => rows)], Owners(firstColumn)));
    }

    /// <summary>A prolongator that has no aggregates, such as a coarse grid's. Further levels aggregate.</summary>
    public static PlainTentative Given(CsrMatrix prolongator, CsrMatrix matrix, NearNullspace? coarseModes = null) =>
        new(() => new NodeGraph(matrix.Galerkin(prolongator), null))
        {
            Prolongator = prolongator,
            CoarseNearNullspace = coarseModes,
        };

    /// <summary>Aggregates follow the unsmoothed coarse graph; the smoothed one's far, weak couplings would blur them.</summary>
    public override Tentative Next(CsrMatrix coarse, double ratio)
    {
        NodeGraph graph = coarseGraph();
        bool leaveOutIsolated = CoarseNearNullspace is null && !graph.IsPart;
        int[] labels = graph.Split(null, Fewer(graph.NodeCount, ratio), leaveOutIsolated);
        return Create(labels, Labels.Compact(labels), CoarseNearNullspace, () => graph);
    }

    /// <summary>The modes on these rows as QR: Q column by column, R row by row.</summary>
    [MethodImpl(Jit.Hot)]
    private static (double[] Q, double[] R) Factor(NearNullspace modes, ReadOnlySpan<int> rows)
    {
        double[] block = new double[rows.Length * modes.Count], r = new double[modes.Count * modes.Count];
        for (int i = 0; i < rows.Length; i++)
        {
            Multivector.Insert(modes[rows[i]], i, rows.Length, block);
        }

        int rank = DenseBlocks.Orthonormalize(block, rows.Length, modes.Count, r, 1e-10);
        return rank == modes.Count ? (block, r) : (block[..(rank * rows.Length)], r[..(rank * modes.Count)]);
    }
}
