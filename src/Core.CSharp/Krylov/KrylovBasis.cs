using System.Buffers;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>
/// Vectors of one length, each rented when it is first used, and the kernels that take several at once.
/// </summary>
/// <remarks>
/// Each vector may be eight interleaved ones. Scalars are then interleaved too: vector i has those from i · lanes on.
/// A kernel works through the vectors chunk by chunk, so the one vector that they share is read from memory once.
/// </remarks>
internal readonly struct KrylovBasis : IDisposable
{
    private const int Grain = Loop.Grain;
    private const int Simd = Multivector.Width;

    private readonly Rented<double>[] vectors;
    private readonly int length;
    private readonly int lanes;

    public KrylovBasis(int capacity, int length, int lanes)
    {
        (vectors, this.length, this.lanes) = (ArrayPool<Rented<double>>.Shared.Rent(capacity), length, lanes);
        Array.Clear(vectors);
    }

    public Span<double> this[int index]
    {
        [MethodImpl(Jit.Hot)]
        get
        {
            if (!vectors[index].IsRented)
            {
                vectors[index] = Pool.Rent<double>(length);
            }

            return vectors[index].Span;
        }
    }

    public void Swap(int first, int second) => (vectors[first], vectors[second]) = (vectors[second], vectors[first]);

    /// <summary>
    /// The products of x with as many of the first vectors as there are sums, over the rows held here.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public void Dots(ReadOnlySpan<double> x, Span<double> sums) => Dots(x, this[(sums.Length / lanes) - 1], sums);

    /// <summary>The same, with another vector in the place of the last.</summary>
    [MethodImpl(Jit.Hot)]
    public void Dots(ReadOnlySpan<double> x, ReadOnlySpan<double> last, Span<double> sums)
    {
        int count = sums.Length / lanes, chunks = Loop.Chunks(length, Grain);
        using var partial = Pool.Rent<Vector512<double>>(chunks * count);
        Loop.Run(length, Grain, new DotsJob(x, vectors.AsSpan(0, count - 1), last, partial.Span));
        for (int i = 0; i < count; i++)
        {
            Vector512<double> total = default;
            for (int chunk = 0; chunk < chunks; chunk++)
            {
                total += partial.Span[(chunk * count) + i];
            }

            for (int lane = 0; lane < lanes; lane++)
            {
                sums[(i * lanes) + lane] = lanes == 1 ? Vector512.Sum(total) : total[lane];
            }
        }
    }

    /// <summary>result = start + Σ weightᵢ·vᵢ. The start may be the result itself, or empty for zero.</summary>
    [MethodImpl(Jit.Hot)]
    public void Combine(ReadOnlySpan<double> start, ReadOnlySpan<double> weights, Span<double> result) =>
        Loop.Run(length, Grain, new CombineJob(start, vectors.AsSpan(0, weights.Length / lanes), weights, result));

    public void Dispose()
    {
        foreach (Rented<double> vector in vectors)
        {
            vector.Dispose();
        }

        ArrayPool<Rented<double>>.Shared.Return(vectors, clearArray: true);
    }

    [MethodImpl(Jit.Inline)]
    private static ReadOnlySpan<Vector512<double>> Wide(ReadOnlySpan<double> x) =>
        MemoryMarshal.Cast<double, Vector512<double>>(x);

    private readonly ref struct DotsJob(
        ReadOnlySpan<double> x,
        ReadOnlySpan<Rented<double>> vectors,
        ReadOnlySpan<double> last,
        Span<Vector512<double>> partial) : IRangeJob
    {
        private readonly ReadOnlySpan<double> x = x;
        private readonly ReadOnlySpan<Rented<double>> vectors = vectors;
        private readonly ReadOnlySpan<double> last = last;
        private readonly Span<Vector512<double>> partial = partial;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            ReadOnlySpan<double> u = x[start..end];
            ReadOnlySpan<Vector512<double>> us = Wide(u);
            for (int index = 0; index <= vectors.Length; index++)
            {
                ReadOnlySpan<double> v = (index < vectors.Length ? vectors[index].Span : last)[start..end];
                ReadOnlySpan<Vector512<double>> vs = Wide(v)[..us.Length];
                Vector512<double> sum = default;
                for (int i = 0; i < us.Length; i++)
                {
                    sum += us[i] * vs[i];
                }

                // Only a single vector has a tail.
                for (int i = us.Length * Simd; i < u.Length; i++)
                {
                    sum += Vector512.CreateScalar(u[i] * v[i]);
                }

                partial[(start / Grain * (vectors.Length + 1)) + index] = sum;
            }

            return 0;
        }
    }

    private readonly ref struct CombineJob(
        ReadOnlySpan<double> first,
        ReadOnlySpan<Rented<double>> vectors,
        ReadOnlySpan<double> weights,
        Span<double> result) : IRangeJob
    {
        private readonly ReadOnlySpan<double> first = first;
        private readonly ReadOnlySpan<Rented<double>> vectors = vectors;
        private readonly ReadOnlySpan<double> weights = weights;
        private readonly Span<double> result = result;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            Span<double> y = result[start..end];
            Span<Vector512<double>> ys = MemoryMarshal.Cast<double, Vector512<double>>(y);
            ReadOnlySpan<double> sum = first.IsEmpty ? default : first[start..end];
            for (int index = 0; index < vectors.Length; index++)
            {
                Vector512<double> weight = weights.Length == vectors.Length
                    ? Vector512.Create(weights[index])
                    : Vector512.Create(weights[(index * Simd)..]);
                ReadOnlySpan<double> v = vectors[index].Span[start..end];
                ReadOnlySpan<Vector512<double>> vs = Wide(v)[..ys.Length], sums = Wide(sum);
                for (int i = 0; i < ys.Length; i++)
                {
                    ys[i] = sums.IsEmpty ? weight * vs[i] : sums[i] + (weight * vs[i]);
                }

                for (int i = ys.Length * Simd; i < y.Length; i++)
                {
                    y[i] = (sum.IsEmpty ? 0 : sum[i]) + (weight[0] * v[i]);
                }

                sum = y;
            }

            return 0;
        }
    }
}
