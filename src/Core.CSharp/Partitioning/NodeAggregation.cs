namespace Coarsen.Core;

/// <content>Aggregation of a level that is stored in dense blocks.</content>
public sealed partial class Aggregation
{
    /// <summary>The aggregate of each row. A matrix of blocks is aggregated by the norms of its blocks.</summary>
    /// <remarks>Only such a matrix may have ghosts, and they are left out.</remarks>
    internal int[] Label(LevelMatrix a)
    {
        if (a.InBlocks is not { } local || a.NearNullspace is not { NodeOf: { } nodeOf } modes)
        {
            return Label(a.Local, a.NearNullspace);
        }

        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Aggregation);
        CsrMatrix nodes = local.BlockScales.Couplings;
        nodes = local.RowCount == a.RowCount ? nodes : Submatrices.Leading(nodes, Labels.Count(nodeOf));
        int[] labels = Label(nodes, null);
        if (Threshold > 0 && 2L * Labels.Count(labels) * modes.Count > a.RowCount)
        {
            labels = ByStrength(0).Label(nodes, null);
        }

        return Arrays.Gather(labels, nodeOf);
    }
}
