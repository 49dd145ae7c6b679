namespace Coarsen.Core;

/// <summary>S⁻¹PS_c · coarseInverse · S_cPᵀS⁻¹ in single precision, from the diagonals of S⁻¹ and S_c.</summary>
/// <remarks>P stays unscaled, as the Galerkin product and every update need it. The scalings ride on the passes.</remarks>
internal sealed class ScaledCorrection((MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) transfer, float[] unscale, float[] coarseScale, Operator<float> coarseInverse)
    : Operator<float>(unscale.Length, unscale.Length)
{
    /// <summary>A scale, or its inverse, in units of a middle value that keeps it within the range of floats.</summary>
    public static float[] Rounded(double[] scale, double middle, bool invert)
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

    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<float> x, Span<float> y)
    {
        new Update<float>(y) { Rhs = new(1, x), Scale = unscale }.Run();
        Correct(y, default, y);
    }

    [MethodImpl(Jit.Hot)]
    public override void Improve(MatrixOperator<float> a, ReadOnlySpan<float> b, ReadOnlySpan<float> start, Span<float> x)
    {
        using var residual = Pool.Rent<float>(b.Length);
        a.Pass(-1, start, new Update<float>(residual.Span) { Rhs = new(1, b), Scale = unscale });
        Correct(residual.Span, start, x);
    }

    [MethodImpl(Jit.Hot)]
    private void Correct(ReadOnlySpan<float> residual, ReadOnlySpan<float> start, Span<float> x)
    {
        int length = coarseInverse.Rows * Multivector.WidthOf(x.Length, Rows);
        using Rented<float> down = Pool.Rent<float>(length), up = Pool.Rent<float>(length);
        transfer.Restrict.Pass(1, residual, new Update<float>(down.Span) { Scale = coarseScale });
        coarseInverse.Apply(down.Span, up.Span);
        new Update<float>(up.Span) { Rhs = new(1, up.Span), Scale = coarseScale }.Run();
        transfer.Prolong.Pass(1, up.Span, new Update<float>(x) { Scale = unscale, First = new(1, start) });
    }
}
