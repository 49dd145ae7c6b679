using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>
/// The vector loops of conjugate gradients around S·B·S, where B works in single precision. They read and write
/// B's own vectors, so the change of precision and the diagonal scaling S take no passes of their own.
/// </summary>
/// <remarks>As in <see cref="KrylovKernels"/>, the number of scalars is that of the interleaved vectors.</remarks>
internal static unsafe class MixedKernels
{
    private const int Grain = 2 * Loop.Grain;
    private const int Width = Multivector.Width;
    private const int Half = Width / 2;

    /// <summary>r −= αq, sums = r · r, and narrow = scale ∘ r. Returns the sum of the magnitudes of that.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Descend(
        ReadOnlySpan<double> alpha,
        ReadOnlySpan<double> q,
        Span<double> r,
        double[] scale,
        Span<float> narrow,
        Span<double> sums)
    {
        int length = scale.Length * sums.Length;

        // Unlike Loop.Run, Loop.Sum runs its job once where there are no rows.
        using var partial = Pool.Rent<Eight>(Math.Max(1, Loop.Chunks(length, Grain)));
        fixed (double* image = q[..length], residual = r[..length], scales = scale)
        fixed (float* rounded = narrow[..length])
        fixed (Eight* parts = partial.Span)
        {
            var job = new DescendJob(Eight.Of(alpha), image, residual, new(scales, sums.Length), rounded, parts);
            double size = Loop.Sum(length, Grain, job);
            Total(partial.Span, sums);
            return size;
        }
    }

    /// <summary>sums = x · y, summed in double precision.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Dot(ReadOnlySpan<float> x, ReadOnlySpan<float> y, Span<double> sums)
    {
        using var partial = Pool.Rent<Eight>(Loop.Chunks(x.Length, Grain));
        fixed (float* left = x, right = y[..x.Length])
        fixed (Eight* parts = partial.Span)
        {
            Loop.Run(x.Length, Grain, new DotJob(left, right, parts));
        }

        Total(partial.Span, sums);
    }

    /// <summary>x += αp, then p = factor · scale ∘ z + βp.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Advance(
        ReadOnlySpan<double> alpha,
        ReadOnlySpan<double> beta,
        (double[] Rows, double Factor) scale,
        ReadOnlySpan<float> z,
        Span<double> x,
        Span<double> p)
    {
        int length = scale.Rows.Length * alpha.Length;
        fixed (double* iterate = x[..length], direction = p[..length], scales = scale.Rows)
        fixed (float* image = z[..length])
        {
            Loop.Run(length, Grain, new AdvanceJob(
                Eight.Of(alpha), Eight.Of(beta), new(scales, alpha.Length), scale.Factor, image, iterate, direction));
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void Total(ReadOnlySpan<Eight> partial, Span<double> sums)
    {
        Vector256<double> lower = default, upper = default;
        foreach (Eight part in partial)
        {
            (lower, upper) = (lower + part.Lower, upper + part.Upper);
        }

        if (sums.Length == 1)
        {
            sums[0] = Vector256.Sum(lower + upper);
            return;
        }

        lower.CopyTo(sums);
        upper.CopyTo(sums[Half..]);
    }

    [MethodImpl(Jit.Inline)]
    private static Vector256<double> Widened(float* x) => Vector256.WidenLower(Vector128.Load(x).ToVector256Unsafe());

    /// <summary>One number to each of eight vectors, or to each of eight rows of one.</summary>
    private readonly record struct Eight(Vector256<double> Lower, Vector256<double> Upper)
    {
        [MethodImpl(Jit.Inline)]
        public static Eight Of(ReadOnlySpan<double> scalars) => scalars.Length == 1
            ? new(Vector256.Create(scalars[0]), Vector256.Create(scalars[0]))
            : new(Vector256.Create(scalars), Vector256.Create(scalars[Half..]));
    }

    private readonly struct Scales(double* rows, int lanes)
    {
        /// <summary>Only a single vector has a tail, whose entries are rows.</summary>
        public double this[nint row] => rows[row];

        /// <summary>The factors of four entries.</summary>
        [MethodImpl(Jit.Inline)]
        public Vector256<double> At(nint i) => lanes == 1 ? Vector256.Load(rows + i) : Vector256.Create(rows[i >> 3]);
    }

    private readonly struct DescendJob(Eight alpha, double* q, double* r, Scales scale, float* narrow, Eight* partial)
        : IRangeJob
    {
        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            Vector256<double> lowerSum = default, upperSum = default, sizes = default;
            nint i = start;
            for (; i + Width <= end; i += Width)
            {
                Vector256<double> lower = Vector256.Load(r + i) - (alpha.Lower * Vector256.Load(q + i));
                Vector256<double> upper = Vector256.Load(r + i + Half) - (alpha.Upper * Vector256.Load(q + i + Half));
                Vector256<double> low = lower * scale.At(i), high = upper * scale.At(i + Half);
                lower.Store(r + i);
                upper.Store(r + i + Half);
                Vector256.Narrow(low, high).Store(narrow + i);
                lowerSum += lower * lower;
                upperSum += upper * upper;
                sizes += Vector256.Abs(low) + Vector256.Abs(high);
            }

            for (; i < end; i++)
            {
                double value = r[i] -= alpha.Lower[0] * q[i], scaled = value * scale[i];
                narrow[i] = (float)scaled;
                lowerSum += Vector256.CreateScalar(value * value);
                sizes += Vector256.CreateScalar(Math.Abs(scaled));
            }

            partial[start / Grain] = new(lowerSum, upperSum);
            return Vector256.Sum(sizes);
        }
    }

    private readonly struct DotJob(float* x, float* y, Eight* partial) : IRangeJob
    {
        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            Vector256<double> lower = default, upper = default;
            nint i = start;
            for (; i + Width <= end; i += Width)
            {
                lower += Widened(x + i) * Widened(y + i);
                upper += Widened(x + i + Half) * Widened(y + i + Half);
            }

            for (; i < end; i++)
            {
                lower += Vector256.CreateScalar((double)x[i] * y[i]);
            }

            partial[start / Grain] = new(lower, upper);
            return 0;
        }
    }

    private readonly struct AdvanceJob(
        Eight alpha, Eight beta, Scales scale, double factor, float* z, double* x, double* p) : IRangeJob
    {
        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            var common = Vector256.Create(factor);
            nint i = start;
            for (; i + Width <= end; i += Width)
            {
                Vector256<double> lower = Vector256.Load(p + i), upper = Vector256.Load(p + i + Half);
                Vector256<double> lowerX = Vector256.Load(x + i) + (alpha.Lower * lower);
                Vector256<double> upperX = Vector256.Load(x + i + Half) + (alpha.Upper * upper);
                lower = (scale.At(i) * Widened(z + i) * common) + (beta.Lower * lower);
                upper = (scale.At(i + Half) * Widened(z + i + Half) * common) + (beta.Upper * upper);
                lowerX.Store(x + i);
                upperX.Store(x + i + Half);
                lower.Store(p + i);
                upper.Store(p + i + Half);
            }

            for (; i < end; i++)
            {
                x[i] += alpha.Lower[0] * p[i];
                p[i] = (scale[i] * z[i] * factor) + (beta.Lower[0] * p[i]);
            }

            return 0;
        }
    }
}
