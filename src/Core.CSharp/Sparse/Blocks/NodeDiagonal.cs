namespace Coarsen.Core;

/// <summary>The diagonal blocks of a symmetric matrix of blocks.</summary>
internal static class NodeDiagonal
{
    // A pivot that has cancelled to this fraction of its diagonal entry is rounding, and its row is left out.
    private const double Noise = 1e-12;

    /// <summary>The inverse of each, with zeros in its padding.</summary>
    public static double[] Inverse(BlockMatrix<double> a)
    {
        BlockPattern pattern = a.Pattern;
        double[] inverses = Arrays.Uninitialized<double>(pattern.Rows.Count * pattern.Area);
        (int size, int[] places) = (pattern.Rows.Size, pattern.Diagonal);
        Loop.Ranges(
            pattern.Rows.Count,
            (start, end) => BlockSizes.Dispatch(size, size, new Inversion(a, places, inverses, start, end)),
            512);
        return inverses;
    }

    /// <summary>Inverts a block in place, by Gauss–Jordan elimination without pivoting.</summary>
    /// <param name="block">Its entries.</param>
    /// <param name="size">Its rows.</param>
    /// <param name="given">A copy of the block.</param>
    /// <param name="noise">A row is left out if its pivot has cancelled to this fraction of its diagonal entry.</param>
    [MethodImpl(Jit.Inline)]
    public static void Invert(Span<double> block, int size, ReadOnlySpan<double> given, double noise)
    {
        for (int k = 0; k < size; k++)
        {
            Span<double> pivotRow = block.Slice(k * size, size);
            double reciprocal = pivotRow[k] > noise * Math.Abs(given[k * (size + 1)]) ? 1 / pivotRow[k] : 0;
            pivotRow[k] = 1;
            for (int j = 0; j < size; j++)
            {
                pivotRow[j] *= reciprocal;
            }

            for (int i = 0; i < size; i++)
            {
                if (i != k)
                {
                    Span<double> other = block.Slice(i * size, size);
                    (double factor, other[k]) = (other[k], 0);
                    for (int j = 0; j < size; j++)
                    {
                        other[j] -= factor * pivotRow[j];
                    }
                }
            }
        }
    }

    private readonly struct Inversion(BlockMatrix<double> a, int[] places, double[] inverses, int start, int end)
        : IBlockWork
    {
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        public void Run<TRows, TColumns>()
            where TRows : struct, IBlockSize
            where TColumns : struct, IBlockSize
        {
            int area = TRows.Value * TRows.Value;
            ReadOnlySpan<double> values = a.Values;

            // All blocks are fetched first, in one loop whose cache misses overlap.
            for (int node = start; node < end; node++)
            {
                values.Slice(places[node] * area, area).CopyTo(inverses.AsSpan(node * area));
            }

            for (int node = start; node < end; node++)
            {
                Invert(inverses.AsSpan(node * area, area), TRows.Value, values.Slice(places[node] * area, area), Noise);
            }
        }
    }
}
