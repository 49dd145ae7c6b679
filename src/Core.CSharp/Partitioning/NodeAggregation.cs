namespace Coarsen.Core;

/// <content>Aggregation of a level that is stored in dense blocks.</content>
public sealed partial class Aggregation
{
    /// <summary>The aggregate of each row. A matrix of blocks is aggregated by the norms of its blocks.</summary>
    internal int[] Label(WholeMatrix a)
    {
        if (a.Blocks is null || a.NearNullspace is not { NodeOf: { } nodeOf } modes)
        {
            return Label(a.Local, a.NearNullspace);
        }

        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Aggregation);
        CsrMatrix nodes = a.BlockScales.Couplings;
        int[] labels = Label(nodes, null);
        if (Threshold > 0 && 2L * Labels.Count(labels) * modes.Count > a.RowCount)
        {
            labels = ByStrength(0).Label(nodes, null);
        }

        return Arrays.Gather(labels, nodeOf);
    }
}
