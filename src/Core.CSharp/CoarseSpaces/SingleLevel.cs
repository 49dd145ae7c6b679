namespace Coarsen.Core;

/// <summary>What a level lends to one with the same pattern and prolongator, but other values.</summary>
internal sealed record LevelPatterns(IndexLists Fine, SliceLayout Layout, IndexLists Coarse);

/// <summary>One level of a hierarchy in single precision, in the scaling SAS in which its weighted ℓ1 diagonal is the identity.</summary>
/// <remarks>The scaling keeps the matrix within the range of floats. The coarse matrix is formed in double precision.</remarks>
internal sealed class SingleLevel
{
    /// <summary>The most that a level's scales may differ, so that all fit a float with room for the vectors that they multiply.</summary>
    public const double WidestRange = 1e20;

    private readonly float[] unscale, coarseScale;

    public SingleLevel(CsrMatrix a, StoredProlongator prolongator, LevelPatterns? known)
    {
        (double lowest, double highest) = a.Scales.EquilibrationRange;
        if (highest > WidestRange * lowest)
        {
            throw Require.Error($"The matrix's diagonal spans more than 40 orders of magnitude, which is too many for single precision. Use double precision.");
        }

        known = known?.Fine.SameAs(a.Pattern) == true ? known : null;
        (Prolongator, Coarse) = (prolongator, prolongator.Galerkin(a, known?.Coarse));
        double middle = Math.Sqrt(lowest) * Math.Sqrt(highest);
        unscale = ScaledCorrection.Rounded(a.Scales.Equilibration, middle, invert: true);
        coarseScale = ScaledCorrection.Rounded(Coarse.Scales.Equilibration, middle, invert: false);
        Matrix = new(a, a.Scales.Equilibration, a.Scales.Equilibration, known?.Layout);
        Patterns = new(a.Pattern, Matrix.Layout, Coarse.Pattern);
        _ = prolongator.InSingle;
    }

    public SlicedMatrix<float> Matrix { get; }

    public StoredProlongator Prolongator { get; }

    public CsrMatrix Coarse { get; }

    public LevelPatterns Patterns { get; }

    /// <summary>S⁻¹PS_c · coarseInverse · S_cPᵀS⁻¹.</summary>
    public Operator<float> Correction(Operator<float> coarseInverse) => new ScaledCorrection(Prolongator.InSingle, unscale, coarseScale, coarseInverse);
}
