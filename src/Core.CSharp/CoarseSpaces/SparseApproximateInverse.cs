namespace Coarsen.Core;

/// <summary>The M that minimises ‖I − MA‖ in the Frobenius norm on a given pattern. Each row is a small least-squares problem.</summary>
internal static class SparseApproximateInverse
{
    // A longer row keeps only its diagonal: its dense problem would cost more than the whole setup.
    private const int LongestRow = 512;

    /// <summary>mᵢ = aᵢᵢ / Σⱼ aᵢⱼ².</summary>
    [MethodImpl(Jit.Hot)]
    public static double[] OnDiagonal(CsrMatrix a)
    {
        double[] result = Diagonals.Invert(Diagonals.Of(a));
        for (int row = 0; row < result.Length; row++)
        {
            double sum = 0;
            foreach (double value in a.ValuesOf(row))
            {
                sum += value * result[row] * (value * result[row]);
            }

            result[row] = sum > 0 ? result[row] / sum : 0;
        }

        return result;
    }

    /// <summary>MA, for M on the pattern of A.</summary>
    public static CsrMatrix TimesMatrix(CsrMatrix a)
    {
        double[] fallback = OnDiagonal(a);
        Arrays.RequireRoom(
            RowBuilder.EstimateEntries(a.RowCount, a.RowCount, (row, sums) => sums.AddProduct(a.ColumnsOf(row), a.ValuesOf(row), 1, a)),
            36,
            "The sparse approximate inverse times the matrix",
            "Use the diagonal pattern.");
        return RowBuilder.Accumulate(a.RowCount, a.RowCount, () => (row, sums) =>
        {
            if (a.ColumnsOf(row).Length > LongestRow || fallback[row] == 0)
            {
                sums.Add(fallback[row], a, row);
            }
            else
            {
                AddProjection(a, row, sums);
            }
        });
    }

    /// <summary>The row of MA is the projection of the unit vector on the span of the rows of A that M's row may use.</summary>
    [MethodImpl(Jit.Hot)]
    private static void AddProjection(CsrMatrix a, int row, RowAccumulator sums)
    {
        ReadOnlySpan<int> used = a.ColumnsOf(row);
        sums.AddProduct(used, a.ValuesOf(row), 0, a);
        int[] reached = sums.Columns.ToArray();
        Array.Sort(reached);
        int size = reached.Length, own = Array.BinarySearch(reached, row);
        double[] block = new double[size * used.Length], projection = new double[size];
        for (int j = 0; j < used.Length; j++)
        {
            double diagonal = a[used[j], used[j]];
            for (int k = a.Starts[used[j]]; diagonal > 0 && k < a.Starts[used[j] + 1]; k++)
            {
                block[(j * size) + Array.BinarySearch(reached, a.Indices[k])] = a.Entries[k] / diagonal;
            }
        }

        int rank = DenseBlocks.Orthonormalize(block, size, used.Length, new double[used.Length * used.Length], 1e-12);
        for (int j = 0; j < rank; j++)
        {
            DenseVectors.AddScaled(block[(j * size) + own], block.AsSpan(j * size, size), projection);
        }

        sums.Add(reached, projection);
    }
}
