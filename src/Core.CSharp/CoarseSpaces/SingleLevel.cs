namespace Coarsen.Core;

/// <summary>One level of a hierarchy in single precision, in the scaling in which its weighted ℓ1 diagonal is the identity.</summary>
/// <remarks>The scaling keeps any matrix within the range of floats. The coarse matrix is formed in double precision.</remarks>
internal sealed class SingleLevel
{
    public SingleLevel(CsrMatrix a, KeptProlongator kept)
    {
        (Kept, Coarse) = (kept, kept.Galerkin(a));
        double[] scale = a.Scales.UnitScale, coarseScale = Coarse.Scales.UnitScale, unscale = Diagonals.Invert(Arrays.Copy<double>(scale));
        Matrix = new(a, scale, scale);
        Prolong = new(kept.P, unscale, coarseScale, kept.Layouts.P);
        Restrict = new(kept.R, coarseScale, unscale, kept.Layouts.R);
        kept.Layouts = (Prolong.Layout, Restrict.Layout);
    }

    public SlicedMatrix<float> Matrix { get; }

    public SlicedMatrix<float> Prolong { get; }

    public SlicedMatrix<float> Restrict { get; }

    public KeptProlongator Kept { get; }

    public CsrMatrix Coarse { get; }
}
