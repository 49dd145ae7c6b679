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
        (double lowest, double highest) = a.Scales.UnitScaleRange;
        if (highest > WidestRange * lowest)
        {
            throw Require.Error($"The matrix's diagonal spans more than 40 orders of magnitude, which is too many for single precision. Use double precision.");
        }

        known = known?.Fine.SameAs(a.Pattern) == true ? known : null;
        (Prolongator, Coarse) = (prolongator, prolongator.Galerkin(a, known?.Coarse));
        double middle = Math.Sqrt(lowest) * Math.Sqrt(highest);
        unscale = Rounded(a.Scales.UnitScale, middle, invert: true);
        coarseScale = Rounded(Coarse.Scales.UnitScale, middle, invert: false);
        Matrix = new(a, a.Scales.UnitScale, a.Scales.UnitScale, known?.Layout);
        Patterns = new(a.Pattern, Matrix.Layout, Coarse.Pattern);
        _ = prolongator.InSingle;
    }

    public SlicedMatrix<float> Matrix { get; }

    public StoredProlongator Prolongator { get; }

    public CsrMatrix Coarse { get; }

    public LevelPatterns Patterns { get; }

    /// <summary>S⁻¹PS_c · coarseInverse · S_cPᵀS⁻¹.</summary>
    public Operator<float> Correction(Operator<float> coarseInverse) => new ScaledCorrection(this, coarseInverse);

    private static float[] Rounded(double[] scale, double middle, bool invert)
    {
        float[] result = Arrays.Uninitialized<float>(scale.Length);
        Loop.Ranges(scale.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int i = start; i < end; i++)
            {
                result[i] = (float)(invert && scale[i] > 0 ? middle / scale[i] : scale[i] / middle);
            }
        });
        return result;
    }

    /// <summary>P stays unscaled, as the Galerkin product and every update need it. The scalings ride on the passes.</summary>
    private sealed class ScaledCorrection(SingleLevel level, Operator<float> coarseInverse) : Operator<float>(level.Matrix.Rows, level.Matrix.Rows)
    {
        [MethodImpl(Jit.Hot)]
        public override void Apply(ReadOnlySpan<float> x, Span<float> y)
        {
            new Update<float>(y) { Rhs = new(1, x), Scale = level.unscale }.Run();
            Correct(y, default, y);
        }

        [MethodImpl(Jit.Hot)]
        public override void Improve(MatrixOperator<float> a, ReadOnlySpan<float> b, ReadOnlySpan<float> start, Span<float> x)
        {
            using var residual = Pool.Rent<float>(b.Length);
            a.Pass(-1, start, new Update<float>(residual.Span) { Rhs = new(1, b), Scale = level.unscale });
            Correct(residual.Span, start, x);
        }

        [MethodImpl(Jit.Hot)]
        private void Correct(ReadOnlySpan<float> residual, ReadOnlySpan<float> start, Span<float> x)
        {
            (MatrixOperator<float> prolong, MatrixOperator<float> restrict) = level.Prolongator.InSingle;
            int length = coarseInverse.Rows * Lanes.In(x.Length, Rows);
            using Rented<float> down = Pool.Rent<float>(length), up = Pool.Rent<float>(length);
            restrict.Pass(1, residual, new Update<float>(down.Span) { Scale = level.coarseScale });
            coarseInverse.Apply(down.Span, up.Span);
            new Update<float>(up.Span) { Rhs = new(1, up.Span), Scale = level.coarseScale }.Run();
            prolong.Pass(1, up.Span, new Update<float>(x) { Scale = level.unscale, First = new(1, start) });
        }
    }
}
