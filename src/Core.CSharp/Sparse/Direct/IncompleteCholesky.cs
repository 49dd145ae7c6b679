namespace Coarsen.Core;

/// <summary>The inverse of LDLᵀ on the matrix's own pattern, IC(0).</summary>
/// <remarks>Where a pivot fails, as it may unless A is an M-matrix, the diagonal is enlarged until none does (Manteuffel's shift).</remarks>
internal sealed class IncompleteCholesky : SingleVectorOperator
{
    private readonly CsrMatrix a;
    private readonly int[] diagonalAt;
    private readonly double[] values;

    public IncompleteCholesky(CsrMatrix a)
        : base(a.RowCount)
    {
        this.a = a;
        using IDisposable? step = Setup.Begin(SetupStep.Factorisation);
        diagonalAt = [.. Enumerable.Range(0, Rows).Select(row => Diagonals.PlaceOf(a, row))];
        values = new double[a.NonZeros];
        for (double shift = 0; !TryFactor(shift); shift = Math.Max(1e-3, 4 * shift))
        {
            Setup.ThrowIfCancelled();
        }
    }

    [MethodImpl(Jit.Hot)]
    protected override void ApplyOne(ReadOnlySpan<double> x, Span<double> y)
    {
        (int[] starts, int[] columns) = (a.Starts, a.Indices);
        for (int row = 0; row < y.Length; row++)
        {
            double sum = x[row];
            for (int k = starts[row]; k < diagonalAt[row]; k++)
            {
                sum -= values[k] * y[columns[k]];
            }

            y[row] = sum;
        }

        for (int row = 0; row < y.Length; row++)
        {
            y[row] /= values[diagonalAt[row]];
        }

        for (int row = y.Length - 1; row >= 0; row--)
        {
            for (int k = starts[row]; k < diagonalAt[row]; k++)
            {
                y[columns[k]] -= values[k] * y[row];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private bool TryFactor(double shift)
    {
        // The current row of LD, spread out.
        double[] scaled = new double[Rows];
        for (int row = 0; row < Rows; row++)
        {
            double pivot = (1 + shift) * a.Entries[diagonalAt[row]];
            for (int k = a.Starts[row]; k < diagonalAt[row]; k++)
            {
                int column = a.Indices[k];
                double sum = a.Entries[k];
                for (int m = a.Starts[column]; k > a.Starts[row] && m < diagonalAt[column]; m++)
                {
                    sum -= values[m] * scaled[a.Indices[m]];
                }

                scaled[column] = sum;
                values[k] = sum / values[diagonalAt[column]];
                pivot -= values[k] * sum;
            }

            if (!(pivot > 1e-10 * a.Entries[diagonalAt[row]]))
            {
                return false;
            }

            values[diagonalAt[row]] = pivot;
            foreach (int column in a.ColumnsOf(row))
            {
                scaled[column] = 0;
            }
        }

        return true;
    }
}
