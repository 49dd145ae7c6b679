namespace Coarsen.Core;

/// <summary>A transfer whose prolongator is a sparse matrix. An update keeps it for a Galerkin product.</summary>
internal sealed class StoredTransfer : Transfer
{
    private readonly WholeMatrix fine;
    private readonly StoredProlongator p;
    private readonly bool isSparsified;

    /// <param name="fine">The matrix A.</param>
    /// <param name="p">The prolongator.</param>
    /// <param name="modes">The coarse near-nullspace.</param>
    /// <param name="pattern">The pattern of PᵀAP, if it is known from a matrix with the pattern of A.</param>
    public StoredTransfer(WholeMatrix fine, StoredProlongator p, NearNullspace? modes, IndexLists? pattern = null)
    {
        (this.fine, this.p) = (fine, p);
        Coarse = new WholeMatrix(p.Galerkin(fine.Local, pattern)) { NearNullspace = modes };
    }

    private StoredTransfer(WholeMatrix fine, StoredProlongator p, Tentative constants)
    {
        (this.fine, this.p, isSparsified) = (fine, p, true);
        Coarse = new WholeMatrix(SparsifiedMatrix.Of(fine.Local, fine.RowCount, constants));
    }

    public override LevelMatrix Coarse { get; }

    public CsrMatrix Prolongator => p.P;

    public override (Operator<double> Prolong, Operator<double> Restrict) InDouble => p.InDouble;

    public override (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) InSingle => p.InSingle;

    /// <summary>The smoothed constants of aggregates, with a <see cref="SparsifiedMatrix"/> below them.</summary>
    public static StoredTransfer Sparsified(WholeMatrix fine, Tentative constants)
    {
        Ellpack smoothed;
        using (Setup.Begin(SetupStep.Smoothing))
        {
            smoothed =
                FilteredJacobi.SmoothConstants(fine.Local, constants.AggregateOf!, constants.Size, isGalerkin: false);
        }

        return new(fine, StoredProlongator.Of(smoothed), constants);
    }

    public override Transfer? For(LevelMatrix a)
    {
        WholeMatrix whole = WholeMatrix.Of(a);
        IndexLists? pattern = whole.TakesPatternOf(fine) ? Coarse.Local.Pattern : null;

        // The weights of a sparsified matrix stand for the P of the same A, so the two are made again together.
        return isSparsified ? null : new StoredTransfer(whole, p, Coarse.NearNullspace, pattern);
    }
}
