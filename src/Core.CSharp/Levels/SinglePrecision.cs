namespace Coarsen.Core;

/// <summary>How the operators of a level are kept in single precision, and how vectors pass to them and back.</summary>
/// <remarks>
/// A float32 level works in the scaling SAS whose weighted ℓ1 diagonal is the identity, which keeps it within the range
/// of floats. Coarse matrices are still formed in double precision.
/// </remarks>
internal static class SinglePrecision
{
    /// <summary>The most that a level's scales may differ, so that they fit a float with room for a vector.</summary>
    private const double WidestRange = 1e20;

    // With its scaling inside this range, a residual that has shrunk to rounding still fits a float.
    private const double ModerateScale = 1e9;

    // Where the rows' scales differ by more, the error may decide, and the residual then falls far below rounding.
    private const double ModerateRange = 1e4;

    /// <summary>Whether a level's scales fit, with a margin for its coarse levels, whose scales spread further.</summary>
    public static bool Fits(LevelMatrix a)
    {
        (_, double lowest, double highest) = a.Equilibration();
        return highest / lowest < 1e-6 * WidestRange;
    }

    /// <summary>An operator of the scaled level, for the vectors of the level itself.</summary>
    public static Operator<double> ForDoubles(LevelMatrix a, Operator<float> scaled)
    {
        (double[] scale, double lowest, double highest) = a.Equilibration();
        bool moderate = lowest > 1 / ModerateScale && highest < ModerateScale && highest < ModerateRange * lowest;
        return new InSingle(scaled, scale, moderate && a.RowSpace.IsShared ? new InRange() : a.RowSpace);
    }

    /// <summary>An approximate inverse of a level, for the vectors of the scaled level.</summary>
    public static Operator<float> ForSingles(LevelMatrix a, Operator<double> inverse) =>
        new InDouble(inverse, Diagonals.Invert([.. a.Equilibration().Own]));

    /// <summary>S⁻¹PS_c and its transpose, between two scaled levels.</summary>
    /// <remarks>P stays unscaled for the Galerkin product. Both diagonal scalings are fused into the kernels.</remarks>
    public static (Operator<float> Prolong, Operator<float> Restrict) Between(
        LevelMatrix fine, LevelMatrix coarse, (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) transfer)
    {
        (double[] scale, double lowest, double highest) = RequireRange(fine);
        double middle = Math.Sqrt(lowest) * Math.Sqrt(highest);
        float[] unscale = Rounded(scale, middle, invert: true);
        float[] coarseScale = Rounded(coarse.Equilibration().Own, middle, invert: false);
        var prolong = new Scaled(unscale, transfer.Prolong, coarseScale);
        return (prolong, new Scaled(coarseScale, transfer.Restrict, unscale));
    }

    private static (double[] Own, double Lowest, double Highest) RequireRange(LevelMatrix a)
    {
        (double[] Own, double Lowest, double Highest) scale = a.Equilibration();
        return scale.Highest <= WidestRange * scale.Lowest ? scale : throw new CoarsenException(
            "The matrix's diagonal spans more than 40 orders of magnitude, which is too many for single precision. "
            + "Use double precision.");
    }

    /// <summary>A scale, or its inverse, in units of a middle value that keeps it within the range of floats.</summary>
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

    /// <summary>diag(left) · matrix · diag(right).</summary>
    private sealed class Scaled(float[] left, MatrixOperator<float> matrix, float[] right)
        : Operator<float>(left.Length, right.Length)
    {
        [MethodImpl(Jit.Hot)]
        public override void Apply(ReadOnlySpan<float> x, Span<float> y) => AddTo(x, default, y);

        [MethodImpl(Jit.Hot)]
        public override void AddTo(ReadOnlySpan<float> x, ReadOnlySpan<float> start, Span<float> y)
        {
            using var input = Pool.Rent<float>(x.Length);
            new Update<float>(input.Span) { Rhs = new(1, x), Scale = right }.Run();
            matrix.Pass(1, input.Span, new Update<float>(y) { Scale = left, First = new(1, start) });
        }

        [MethodImpl(Jit.Hot)]
        public override void ApplyToResidual(
            MatrixOperator<float> a, ReadOnlySpan<float> b, ReadOnlySpan<float> x, Span<float> y)
        {
            using var residual = Pool.Rent<float>(b.Length);
            a.Pass(-1, x, new Update<float>(residual.Span) { Rhs = new(1, b), Scale = right });
            matrix.Pass(1, residual.Span, new Update<float>(y) { Scale = left });
        }
    }

    /// <summary>Takes every vector to be of a size that floats hold, which saves a reduction in each cycle.</summary>
    private sealed class InRange : RowSpace
    {
        public override double CompleteMaximum(double maximum) => 1;
    }
}
