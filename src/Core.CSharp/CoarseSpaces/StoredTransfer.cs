namespace Coarsen.Core;

/// <summary>A transfer whose prolongator is a sparse matrix, which an update keeps.</summary>
internal sealed class StoredTransfer : Transfer
{
    private readonly WholeMatrix fine;
    private readonly StoredProlongator p;

    /// <param name="fine">The matrix A.</param>
    /// <param name="p">The prolongator.</param>
    /// <param name="modes">The coarse near-nullspace.</param>
    /// <param name="pattern">The pattern of PᵀAP, if it is known from a matrix with the pattern of A.</param>
    public StoredTransfer(WholeMatrix fine, StoredProlongator p, NearNullspace? modes, IndexLists? pattern = null)
    {
        (this.fine, this.p) = (fine, p);
        Coarse = new WholeMatrix(p.Galerkin(fine.Local, pattern)) { NearNullspace = modes };
    }

    public override LevelMatrix Coarse { get; }

    public override (Operator<double> Prolong, Operator<double> Restrict) InDouble => p.InDouble;

    public override (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) InSingle => p.InSingle;

    public override Transfer For(LevelMatrix a)
    {
        WholeMatrix whole = WholeMatrix.Of(a);
        IndexLists? pattern = whole.TakesPatternOf(fine) ? Coarse.Local.Pattern : null;
        return new StoredTransfer(whole, p, Coarse.NearNullspace, pattern);
    }
}
