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

    /// <summary>Gauss–Jordan elimination without pivoting.</summary>
    private readonly unsafe struct Inversion(
        BlockMatrix<double> a, int[] places, double[] inverses, int start, int end) : IBlockWork
    {
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        public void Run<TRows, TColumns>()
            where TRows : struct, IBlockSize
            where TColumns : struct, IBlockSize
        {
            int area = TRows.Value * TRows.Value;
            fixed (double* values = a.Values, all = inverses)
            {
                // All blocks are fetched first, in one loop whose cache misses overlap.
                for (int node = start; node < end; node++)
                {
                    new Span<double>(values + (places[node] * area), area)
                        .CopyTo(new Span<double>(all + (node * area), area));
                }

                for (int node = start; node < end; node++)
                {
                    Invert<TRows>(values + (places[node] * area), all + (node * area));
                }
            }
        }

        [MethodImpl(Jit.Inline)]
        private static void Invert<TSize>(double* block, double* inverse)
            where TSize : struct, IBlockSize
        {
            for (int k = 0; k < TSize.Value; k++)
            {
                double* pivotRow = inverse + (k * TSize.Value);
                double reciprocal = pivotRow[k] > Noise * Math.Abs(block[k * (TSize.Value + 1)]) ? 1 / pivotRow[k] : 0;
                pivotRow[k] = 1;
                for (int j = 0; j < TSize.Value; j++)
                {
                    pivotRow[j] *= reciprocal;
                }

                for (double* other = inverse; other < inverse + (TSize.Value * TSize.Value); other += TSize.Value)
                {
                    if (other != pivotRow)
                    {
                        double factor = other[k];
                        other[k] = 0;
                        for (int j = 0; j < TSize.Value; j++)
                        {
                            other[j] -= factor * pivotRow[j];
                        }
                    }
                }
            }
        }
    }
}
