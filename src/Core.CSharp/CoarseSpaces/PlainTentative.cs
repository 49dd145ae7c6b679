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
    private static (CsrMatrix Prolongator, NearNullspace Coarse) Orthonormal(
        int[] labels, int count, NearNullspace modes)
    {
        var bases = new AggregateBases(labels, count, modes);
        return (bases.ToCsr(), bases.Coarse);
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
}
