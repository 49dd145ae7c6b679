using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>S·B·S on double-precision vectors, where B works in single precision and S is diagonal.</summary>
internal sealed class InSingle(Operator<float> inner, double[] scale, RowSpace rows) : Operator<double>(inner.Rows, inner.Rows)
{
    // Far enough inside the range of floats that a cycle can neither overflow nor sink to slow subnormal numbers.
    private const double Smallest = 1e-18;
    private const double Largest = 1e12;

    public double[] Scale => scale;

    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        using Rented<float> input = Pool.Rent<float>(x.Length), output = Pool.Rent<float>(x.Length);
        double factor = ApplyInSingle(x, null, input.Span, output.Span);
        PrecisionChange.Widen(output.Span, scale, factor, y);
    }

    /// <summary>input = Sx/c and output = B·input. Returns c, a power of two that keeps them in range.</summary>
    /// <param name="x">The vector.</param>
    /// <param name="knownSize">‖Sx‖₁ over the rows held here, if the input holds Sx already.</param>
    /// <param name="input">B's input.</param>
    /// <param name="output">B's output.</param>
    [MethodImpl(Jit.Hot)]
    public double ApplyInSingle(ReadOnlySpan<double> x, double? knownSize, Span<float> input, Span<float> output)
    {
        double factor = 1, size = rows.CompleteMaximum(knownSize ?? PrecisionChange.Narrow(x, scale, factor, input));
        if (size is > 0 and (< Smallest or > Largest))
        {
            factor = RowSpace.Normalizer(size);
            PrecisionChange.Narrow(x, scale, factor, input);
        }

        inner.Apply(input, output);
        return 1 / factor;
    }
}

/// <summary>S·B·S on single-precision vectors, where B works in double precision and S is diagonal.</summary>
internal sealed class InDouble(Operator<double> inner, double[] scale) : Operator<float>(inner.Rows, inner.Rows)
{
    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<float> x, Span<float> y)
    {
        using Rented<double> input = Pool.Rent<double>(x.Length), output = Pool.Rent<double>(x.Length);
        PrecisionChange.Widen(x, scale, 1, input.Span);
        inner.Apply(input.Span, output.Span);
        PrecisionChange.Narrow(output.Span, scale, 1, y);
    }
}

/// <summary>Scaled copies between the precisions, of one vector or of interleaved ones.</summary>
internal static class PrecisionChange
{
    /// <summary>narrow = factor · scale ∘ wide. Returns the sum of the magnitudes before rounding.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Narrow(ReadOnlySpan<double> wide, double[] scale, double factor, Span<float> narrow) =>
        Loop.Sum(wide.Length, 2 * Loop.Grain, new NarrowJob(wide, scale, factor, narrow));

    /// <summary>wide = factor · scale ∘ narrow.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Widen(ReadOnlySpan<float> narrow, double[] scale, double factor, Span<double> wide) =>
        Loop.Run(wide.Length, 2 * Loop.Grain, new WidenJob(narrow, scale, factor, wide));

    /// <summary>The factors of eight entries, which are eight rows of one vector or one row of eight.</summary>
    [MethodImpl(Jit.Inline)]
    private static (Vector256<double> Lower, Vector256<double> Upper) Scales(ReadOnlySpan<double> scale, int i, bool interleaved) => interleaved
        ? (Vector256.Create(scale[i / Multivector.Width]), Vector256.Create(scale[i / Multivector.Width]))
        : (Vector256.Create(scale[i..]), Vector256.Create(scale[(i + 4)..]));

    private readonly ref struct NarrowJob(ReadOnlySpan<double> wide, double[] scale, double factor, Span<float> narrow) : IRangeJob
    {
        private readonly ReadOnlySpan<double> wide = wide;
        private readonly Span<float> narrow = narrow;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            Vector256<double> sizes = default, common = Vector256.Create(factor);
            bool interleaved = scale.Length != wide.Length;
            int i = start;
            for (; i + 8 <= end; i += 8)
            {
                (Vector256<double> lower, Vector256<double> upper) = Scales(scale, i, interleaved);
                lower *= common * Vector256.Create(wide[i..]);
                upper *= common * Vector256.Create(wide[(i + 4)..]);
                sizes += Vector256.Abs(lower) + Vector256.Abs(upper);
                Vector256.Narrow(lower, upper).CopyTo(narrow[i..]);
            }

            double size = Vector256.Sum(sizes);
            for (; i < end; i++)
            {
                double value = factor * wide[i] * scale[i];
                (narrow[i], size) = ((float)value, size + Math.Abs(value));
            }

            return size;
        }
    }

    private readonly ref struct WidenJob(ReadOnlySpan<float> narrow, double[] scale, double factor, Span<double> wide) : IRangeJob
    {
        private readonly ReadOnlySpan<float> narrow = narrow;
        private readonly Span<double> wide = wide;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            Vector256<double> common = Vector256.Create(factor);
            bool interleaved = scale.Length != wide.Length;
            int i = start;
            for (; i + 8 <= end; i += 8)
            {
                (Vector256<double> lower, Vector256<double> upper) = Scales(scale, i, interleaved);
                var values = Vector256.Create(narrow[i..]);
                (lower * Vector256.WidenLower(values) * common).CopyTo(wide[i..]);
                (upper * Vector256.WidenUpper(values) * common).CopyTo(wide[(i + 4)..]);
            }

            for (; i < end; i++)
            {
                wide[i] = scale[i] * narrow[i] * factor;
            }

            return 0;
        }
    }
}
