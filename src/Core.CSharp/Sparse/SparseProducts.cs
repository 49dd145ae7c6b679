namespace Coarsen.Core;

/// <summary>Parallel products and sums of sparse matrices, by Gustavson's row-wise method. Cancelled entries stay stored.</summary>
internal static class SparseProducts
{
    public static CsrMatrix Multiply(CsrMatrix left, CsrMatrix right)
    {
        RequireFit(left, right);
        return RowBuilder.AccumulateGuarded(
            left.RowCount,
            right.ColumnCount,
            () => [MethodImpl(Jit.Hot)] (row, sums) => sums.AddProduct(left.ColumnsOf(row), left.ValuesOf(row), 1, right),
            "The sparse product",
            "Multiply sparser matrices.");
    }

    /// <summary>RAP. Each row of RA is used as soon as it is made, so neither RA nor AP is ever stored.</summary>
    public static CsrMatrix Triple(CsrMatrix r, CsrMatrix a, CsrMatrix p)
    {
        RequireFit(r, a);
        RequireFit(a, p);
        return RowBuilder.AccumulateGuarded(
            r.RowCount,
            p.ColumnCount,
            () => new TripleRows(r, a, p).Add,
            "The coarse matrix",
            "Lower the degree of the prolongator's smoother or the number of aggregates, or set a drop tolerance. "
                + "In a spectral space, lower the threshold θ.");
    }

    /// <summary>αX + βY.</summary>
    public static CsrMatrix Add(double alpha, CsrMatrix x, double beta, CsrMatrix y)
    {
        int[] starts = Arrays.Uninitialized<int>(x.RowCount + 1);
        Loop.Ranges(x.RowCount, (start, end) => Merge(alpha, x, beta, y, start, end, starts, null), x.RowsPerTask);
        int total = Arrays.CountsToStarts(starts);
        int[] indices = Arrays.Uninitialized<int>(total);
        var sum = new CsrMatrix(x.ColumnCount, starts, indices, Arrays.Uninitialized<double>(total));
        Loop.Ranges(x.RowCount, (start, end) => Merge(alpha, x, beta, y, start, end, starts, sum), x.RowsPerTask);
        return sum;
    }

    /// <summary>Merges sorted rows into the sum. Without one it writes their lengths to starts[row + 1].</summary>
    [MethodImpl(Jit.Hot)]
    private static void Merge(
        double alpha, CsrMatrix x, double beta, CsrMatrix y, int start, int end, int[] starts, CsrMatrix? sum)
    {
        for (int row = start; row < end; row++)
        {
            (int k, int xEnd, int m, int yEnd) = (x.Starts[row], x.Starts[row + 1], y.Starts[row], y.Starts[row + 1]);
            if (sum is null && m == yEnd)
            {
                starts[row + 1] = xEnd - k;
                continue;
            }

            int place = sum is null ? 0 : starts[row];
            if (m == yEnd && alpha == 1)
            {
                x.ColumnsOf(row).CopyTo(sum!.Indices.AsSpan(place));
                x.ValuesOf(row).CopyTo(sum.Entries.AsSpan(place));
                continue;
            }

            for (; k < xEnd || m < yEnd; place++)
            {
                int left = k < xEnd ? x.Indices[k] : int.MaxValue, right = m < yEnd ? y.Indices[m] : int.MaxValue;
                double value = left <= right ? alpha * x.Entries[k++] : 0;
                value += right <= left ? beta * y.Entries[m++] : 0;
                sum?.Indices[place] = Math.Min(left, right);
                sum?.Entries[place] = value;
            }

            if (sum is null)
            {
                starts[row + 1] = place;
            }
        }
    }

    private static void RequireFit(CsrMatrix left, CsrMatrix right)
    {
        if (left.ColumnCount != right.RowCount)
        {
            throw Require.Error($"A {left.RowCount} × {left.ColumnCount} matrix cannot multiply a {right.RowCount} × {right.ColumnCount} one.");
        }
    }

    private sealed class TripleRows(CsrMatrix r, CsrMatrix a, CsrMatrix p)
    {
        private readonly RowAccumulator middle = new(a.ColumnCount);
        private int[] columns = [];
        private double[] values = [];

        [MethodImpl(Jit.Hot)]
        public void Add(int row, RowAccumulator sums)
        {
            middle.AddProduct(r.ColumnsOf(row), r.ValuesOf(row), 1, a);
            int count = middle.Count;
            if (count > columns.Length)
            {
                (columns, values) = (new int[2 * count], new double[2 * count]);
            }

            middle.Drain(columns, values, sorted: false);
            sums.AddProduct(columns.AsSpan(0, count), values, 1, p);
        }
    }
}
