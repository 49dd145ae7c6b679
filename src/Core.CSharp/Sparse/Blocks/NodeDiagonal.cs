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
        Loop.Ranges(pattern.Rows.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int node = start; node < end; node++)
            {
                ReadOnlySpan<double> block = a.Values.Slice(pattern.PlaceOf(node, node) * pattern.Area, pattern.Area);
                Invert(block, pattern.Rows.Size, inverses.AsSpan(node * pattern.Area, pattern.Area));
            }
        }, 512);
        return inverses;
    }

    /// <summary>Gauss–Jordan elimination without pivoting.</summary>
    [MethodImpl(Jit.Hot)]
    private static void Invert(ReadOnlySpan<double> block, int size, Span<double> inverse)
    {
        block.CopyTo(inverse);
        for (int k = 0; k < size; k++)
        {
            Span<double> pivotRow = inverse.Slice(k * size, size);
            double reciprocal = pivotRow[k] > Noise * Math.Abs(block[k * (size + 1)]) ? 1 / pivotRow[k] : 0;
            pivotRow[k] = 1;
            foreach (ref double entry in pivotRow)
            {
                entry *= reciprocal;
            }

            for (int i = 0; i < size; i++)
            {
                if (i != k)
                {
                    Span<double> other = inverse.Slice(i * size, pivotRow.Length);
                    (double factor, other[k]) = (other[k], 0);
                    for (int j = 0; j < other.Length; j++)
                    {
                        other[j] -= factor * pivotRow[j];
                    }
                }
            }
        }
    }
}
