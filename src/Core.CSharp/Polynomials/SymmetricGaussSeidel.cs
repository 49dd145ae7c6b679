namespace Coarsen.Core;

/// <summary>The inverse of (D + L)D⁻¹(D + Lᵀ): one forward and one backward sweep from zero. The sweeps are sequential.</summary>
internal sealed class SymmetricGaussSeidel(CsrMatrix a) : SingleVectorOperator(a.RowCount)
{
    private readonly double[] inverse = Diagonals.Invert(Diagonals.Of(a));

    [MethodImpl(Jit.Hot)]
    protected override void ApplyOne(ReadOnlySpan<double> x, Span<double> y)
    {
        (int[] starts, int[] columns, double[] values) = (a.Starts, a.Indices, a.Entries);
        for (int row = 0; row < y.Length; row++)
        {
            double sum = x[row];
            for (int k = starts[row]; k < starts[row + 1] && columns[k] < row; k++)
            {
                sum -= values[k] * y[columns[k]];
            }

            y[row] = sum * inverse[row];
        }

        for (int row = y.Length - 1; row >= 0; row--)
        {
            double sum = 0;
            for (int k = starts[row + 1] - 1; k >= starts[row] && columns[k] > row; k--)
            {
                sum += values[k] * y[columns[k]];
            }

            y[row] -= sum * inverse[row];
        }
    }
}
