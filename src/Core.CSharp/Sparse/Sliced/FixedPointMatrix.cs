using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>An equilibrated matrix SAS in slices of 16-bit fixed-point entries, plus a diagonal of floats.</summary>
/// <remarks>
/// No entry of SAS exceeds 1 in magnitude. Each is rounded towards zero, alike in both triangles, and the diagonal
/// restores the row sums of A. That weakens each coupling a little, so an M-matrix stays semidefinite and its spectrum
/// still ends at 1. The constant vector keeps its energy, however small that is.
/// </remarks>
internal sealed class FixedPointMatrix : TiledMatrix<float>
{
    /// <summary>The stored integer of an entry 1.</summary>
    public const int One = short.MaxValue - 1;

    // A larger change of the diagonal shows a coupling that matters in a light row, and is lost beside a heavy one.
    private const float LargestCorrection = 1f / 64;

    private readonly SliceLayout layout;
    private readonly Rented<short> values; // Kept for the matrix's life and left to the collector.
    private readonly float[] diagonal;

    private FixedPointMatrix(SliceLayout layout, Rented<short> values, float[] diagonal)
        : base(diagonal.Length, diagonal.Length)
    {
        (this.layout, this.values, this.diagonal) = (layout, values, diagonal);
        Cut(layout.Tiles);
    }

    /// <summary>SAS for the weighted ℓ1 equilibration S; null if 16 bits are too few for some row.</summary>
    public static FixedPointMatrix? Of(CsrMatrix a, double[] scale, SliceLayout layout)
    {
        float[] diagonal = Arrays.Uninitialized<float>(a.RowCount);
        var writer = new SliceValues<short>(layout, a, scale, scale) { Corrections = diagonal };
        Rented<short> values = writer.Write();
        if (writer.HasFailed)
        {
            values.Dispose();
            return null;
        }

        return new(layout, values, diagonal);
    }

    /// <summary>Whether 16 bits are enough for the rows whose diagonals need these corrections.</summary>
    [MethodImpl(Jit.Hot)]
    public static bool Allows(ReadOnlySpan<float> corrections)
    {
        foreach (float correction in corrections)
        {
            if (!(Math.Abs(correction) <= LargestCorrection))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    protected override unsafe void Multiply(int tile, int lanes, ReadOnlySpan<float> vector, Span<float> product)
    {
        SliceKernel<float, short>.Multiply(layout, tile, lanes, values.Span, vector, product);
        fixed (float* d = &diagonal[FirstRow(tile)], x = &vector[FirstRow(tile) * lanes], y = product)
        {
            const float unit = 1f / One;
            nint i = 0;
            for (; i + Vector256<float>.Count <= product.Length; i += Vector256<float>.Count)
            {
                Prefetch.Ahead(d + (lanes == 1 ? i : 0));
                Vector256<float> factors = lanes == 1 ? Vector256.Load(d + i) : Vector256.Create(d[i >> 3]);
                ((unit * Vector256.Load(y + i)) + (factors * Vector256.Load(x + i))).Store(y + i);
            }

            for (; i < product.Length; i++)
            {
                y[i] = (unit * y[i]) + (d[i] * x[i]);
            }
        }
    }
}
