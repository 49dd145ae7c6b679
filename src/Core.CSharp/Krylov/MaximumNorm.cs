using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Maximum norms over all rows, of one vector or of eight interleaved ones.</summary>
/// <remarks>The number of results says which. An entry that is not a number makes the norm infinite.</remarks>
internal static class MaximumNorm
{
    private const int Grain = 2 * Loop.Grain;

    /// <summary>norms = max |xᵢ|.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Of(ReadOnlySpan<double> x, RowSpace inner, Span<double> norms) =>
        Unscaled(x, default, inner, norms);

    /// <summary>norms = max |xᵢ|/sᵢ², with one scale to a row; a scale of 0 leaves its row out.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Unscaled(
        ReadOnlySpan<double> x, ReadOnlySpan<double> scales, RowSpace inner, Span<double> norms)
    {
        using var partial = Pool.Rent<Vector512<long>>(Loop.Chunks(x.Length, Grain));
        Loop.Run(x.Length, Grain, new Job(x, scales, partial.Span));
        Vector512<long> largest = default;
        foreach (Vector512<long> part in partial.Span)
        {
            largest = Vector512.Max(largest, part);
        }

        norms.Clear();
        for (int place = 0; place < Multivector.Width; place++)
        {
            double norm = BitConverter.Int64BitsToDouble(largest[place]);
            ref double lane = ref norms[place % norms.Length];
            lane = Math.Max(lane, double.IsNaN(norm) ? double.PositiveInfinity : norm);
        }

        foreach (ref double norm in norms)
        {
            norm = inner.CompleteMaximum(norm);
        }
    }

    /// <summary>Magnitudes are compared as integers, which orders them alike and puts NaN above them all.</summary>
    private readonly ref struct Job(ReadOnlySpan<double> x, ReadOnlySpan<double> scales, Span<Vector512<long>> partial)
        : IRangeJob
    {
        private readonly ReadOnlySpan<double> x = x;
        private readonly ReadOnlySpan<double> scales = scales;
        private readonly Span<Vector512<long>> partial = partial;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            ReadOnlySpan<Vector512<double>> vectors = MemoryMarshal.Cast<double, Vector512<double>>(x[start..end]);
            bool interleaved = scales.Length != x.Length;
            Vector512<long> largest = default;
            int i = start;
            foreach (ref readonly Vector512<double> entries in vectors)
            {
                Vector512<double> weighted = scales.IsEmpty ? entries
                    : interleaved ? Divide(entries, Vector512.Create(scales[i / Multivector.Width]))
                    : Divide(entries, Vector512.Create(scales[i..]));
                largest = Vector512.Max(largest, Vector512.Abs(weighted).AsInt64());
                i += Multivector.Width;
            }

            // Only a single vector has a tail.
            for (; i < end; i++)
            {
                var entry = Vector512.Create(x[i]);
                entry = scales.IsEmpty ? entry : Divide(entry, Vector512.Create(scales[i]));
                largest = Vector512.Max(largest, Vector512.Abs(entry).AsInt64());
            }

            partial[start / Grain] = largest;
            return 0;
        }

        [MethodImpl(Jit.Inline)]
        private static Vector512<double> Divide(Vector512<double> entries, Vector512<double> scale) =>
            Vector512.AndNot(entries / (scale * scale), Vector512.Equals(scale, Vector512<double>.Zero));
    }
}
