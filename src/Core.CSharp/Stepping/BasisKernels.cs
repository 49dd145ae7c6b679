using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Work on all vectors of a basis that reads each from memory once.</summary>
internal static class BasisKernels
{
    // The rows of each vector that are recombined at a time, so that all of them fit the first-level cache.
    private const int Piece = 256;
    private const int Unrolled = 4;

    /// <summary>The products of x, and of y, with as many of the first vectors as there are sums.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Dots(
        KrylovBasis basis, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> ofX, Span<double> ofY)
    {
        int count = ofX.Length, chunks = Loop.Chunks(x.Length, Loop.Grain);
        using var partial = Pool.Rent<double>(2 * count * chunks);
        Loop.Run(x.Length, Loop.Grain, new DotsJob(basis, count, x, y, partial.Span));
        ofX.Clear();
        ofY.Clear();
        for (int chunk = 0; chunk < chunks; chunk++)
        {
            DenseVectors.AddScaled(1, partial.Span.Slice(2 * chunk * count, count), ofX);
            DenseVectors.AddScaled(1, partial.Span.Slice(((2 * chunk) + 1) * count, count), ofY);
        }
    }

    /// <summary>Overwrites the first vectors with combinations of this many, each with one row of weights.</summary>
    public static void Recombine(KrylovBasis basis, int count, ReadOnlySpan<double> weights) =>
        Loop.Run(basis[0].Length, Loop.Grain, new RecombineJob(basis, count, weights));

    /// <summary>Writes the combination of the first vectors to x, and to a copy that is none of those.</summary>
    public static void Combine(KrylovBasis basis, ReadOnlySpan<double> weights, Span<double> x, Span<double> copy) =>
        Loop.Run(x.Length, Loop.Grain, new CombineJob(basis, weights, x, copy));

    [MethodImpl(Jit.Inline)]
    private static ReadOnlySpan<Vector256<double>> Wide(ReadOnlySpan<double> x) =>
        MemoryMarshal.Cast<double, Vector256<double>>(x);

    private readonly ref struct DotsJob(
        KrylovBasis basis, int count, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> partial) : IRangeJob
    {
        private readonly ReadOnlySpan<double> x = x;
        private readonly ReadOnlySpan<double> y = y;
        private readonly Span<double> partial = partial;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            Span<double> sums = partial[(2 * count * (start / Loop.Grain))..];
            ReadOnlySpan<Vector256<double>> xs = Wide(x[start..end]), ys = Wide(y[start..end])[..xs.Length];
            for (int index = 0; index < count; index += 2)
            {
                int next = Math.Min(index + 1, count - 1), tail = start + (xs.Length * Vector256<double>.Count);
                ReadOnlySpan<double> u = basis[index], v = basis[next];
                ReadOnlySpan<Vector256<double>> us = Wide(u[start..])[..xs.Length], vs = Wide(v[start..])[..xs.Length];
                Vector256<double> ux = default, uy = default, vx = default, vy = default;
                for (int i = 0; i < xs.Length; i++)
                {
                    (ux, uy) = (ux + (us[i] * xs[i]), uy + (us[i] * ys[i]));
                    (vx, vy) = (vx + (vs[i] * xs[i]), vy + (vs[i] * ys[i]));
                }

                sums[index] = Vector256.Sum(ux) + DenseVectors.Dot(u[tail..end], x[tail..end]);
                sums[count + index] = Vector256.Sum(uy) + DenseVectors.Dot(u[tail..end], y[tail..end]);
                sums[next] = Vector256.Sum(vx) + DenseVectors.Dot(v[tail..end], x[tail..end]);
                sums[count + next] = Vector256.Sum(vy) + DenseVectors.Dot(v[tail..end], y[tail..end]);
            }

            return 0;
        }
    }

    private readonly ref struct CombineJob(
        KrylovBasis basis, ReadOnlySpan<double> weights, Span<double> x, Span<double> copy) : IRangeJob
    {
        private readonly ReadOnlySpan<double> weights = weights;
        private readonly Span<double> x = x;
        private readonly Span<double> copy = copy;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            // Each update adds three vectors, while this range of x stays in the cache.
            for (int index = 0; index == 0 || index < weights.Length; index += 3)
            {
                new Update<double>(x)
                {
                    Rhs = new(index == 0 ? 0 : 1, x),
                    First = TermAt(index),
                    Second = TermAt(index + 1),
                    Third = TermAt(index + 2),
                }.Run(start, end, default);
            }

            x[start..end].CopyTo(copy[start..]);
            return 0;
        }

        private Term<double> TermAt(int index) => index < weights.Length ? new(weights[index], basis[index]) : default;
    }

    private readonly ref struct RecombineJob(KrylovBasis basis, int count, ReadOnlySpan<double> weights) : IRangeJob
    {
        private readonly ReadOnlySpan<double> weights = weights;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            Span<double> tile = stackalloc double[count * Piece], sums = stackalloc double[Piece];
            tile.Clear();
            for (int first = start; first < end; first += Piece)
            {
                int size = Math.Min(Piece, end - first);
                for (int index = 0; index < count; index++)
                {
                    basis[index].Slice(first, size).CopyTo(tile[(index * Piece)..]);
                }

                for (int index = 0; index < weights.Length / count; index++)
                {
                    Sum(tile, weights.Slice(index * count, count), sums);
                    sums[..size].CopyTo(basis[index][first..]);
                }
            }

            return 0;
        }

        [MethodImpl(Jit.Hot)]
        private static void Sum(ReadOnlySpan<double> tile, ReadOnlySpan<double> weights, Span<double> sums)
        {
            ReadOnlySpan<Vector256<double>> pieces = MemoryMarshal.Cast<double, Vector256<double>>(tile);
            Span<Vector256<double>> results = MemoryMarshal.Cast<double, Vector256<double>>(sums);
            for (int i = 0; i < results.Length; i += Unrolled)
            {
                Vector256<double> first = default, second = default, third = default, fourth = default;
                for (int index = 0; index < weights.Length; index++)
                {
                    ReadOnlySpan<Vector256<double>> terms = pieces.Slice((index * results.Length) + i, Unrolled);
                    var weight = Vector256.Create(weights[index]);
                    first += weight * terms[0];
                    second += weight * terms[1];
                    third += weight * terms[2];
                    fourth += weight * terms[3];
                }

                (results[i], results[i + 1], results[i + 2], results[i + 3]) = (first, second, third, fourth);
            }
        }
    }
}
