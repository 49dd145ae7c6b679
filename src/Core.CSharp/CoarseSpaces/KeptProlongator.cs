namespace Coarsen.Core;

/// <summary>A sparse prolongator and its transpose: what an update of the matrix's values keeps.</summary>
internal sealed class KeptProlongator(CsrMatrix p)
{
    public CsrMatrix P { get; } = p;

    public CsrMatrix R { get; } = p.Transpose();

    /// <summary>The layouts of the two in single precision, once they are known.</summary>
    public (SliceLayout? P, SliceLayout? R) Layouts { get; set; }

    public CsrMatrix Galerkin(CsrMatrix a) => Transfer.RequireFinite(SparseProducts.Triple(R, a, P));
}
