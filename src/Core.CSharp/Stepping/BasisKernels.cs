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
            for (int index = 0; index < count; index++)
            {
                ReadOnlySpan<double> vector = basis[index][start..end];
                sums[index] = DenseVectors.Dot(vector, x[start..end]);
                sums[count + index] = DenseVectors.Dot(vector, y[start..end]);
            }

            return 0;
        }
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
