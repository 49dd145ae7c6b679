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
    public static CsrMatrix Add(double alpha, CsrMatrix x, double beta, CsrMatrix y) =>
        RowBuilder.Accumulate(x.RowCount, x.ColumnCount, () => [MethodImpl(Jit.Hot)] (row, sums) =>
        {
            sums.Add(alpha, x, row);
            sums.Add(beta, y, row);
        });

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
