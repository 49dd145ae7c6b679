using CSparse.Double;
using CSparse.Storage;

namespace Coarsen.Core;

/// <summary>Matrices to and from CSparse.NET.</summary>
public static class CSparseInterop
{
    /// <summary>A copy of a CSparse.NET matrix of any shape.</summary>
    /// <remarks>
    /// Its arrays may be longer than its entries need, and a column may be unsorted. Repeated entries are summed, and
    /// zeros are dropped.
    /// </remarks>
    public static CsrMatrix ToCsr(this CompressedColumnStorage<double> matrix)
    {
        int[] starts = ColumnStarts(Require.NotNull(matrix));
        int[] columns = Arrays.Uninitialized<int>(starts[^1]);
        for (int column = 0; column < matrix.ColumnCount; column++)
        {
            columns.AsSpan(starts[column]..starts[column + 1]).Fill(column);
        }

        return CsrMatrix.FromTriplets(
            matrix.RowCount,
            matrix.ColumnCount,
            matrix.RowIndices.AsSpan(0, columns.Length),
            columns,
            matrix.Values.AsSpan(0, columns.Length));
    }

    /// <summary>A copy as a CSparse.NET matrix, with sorted columns and no spare capacity.</summary>
    public static SparseMatrix ToCSparse(this CsrMatrix matrix)
    {
        // The rows of the transpose are the columns.
        CsrMatrix columns = Require.NotNull(matrix).Transpose();
        return new SparseMatrix(matrix.RowCount, matrix.ColumnCount)
        {
            ColumnPointers = [.. columns.RowStarts],
            RowIndices = [.. columns.Columns],
            Values = [.. columns.Values],
        };
    }

    /// <summary>The column pointers that are in use, unless they contradict each other or the other arrays.</summary>
    private static int[] ColumnStarts(CompressedColumnStorage<double> matrix)
    {
        (int count, int given) = (matrix.ColumnCount, matrix.ColumnPointers?.Length ?? 0);
        if (given <= count)
        {
            throw Malformed($"it has {given} column pointers, where {count + 1L} are needed");
        }

        int[] starts = matrix.ColumnPointers![..(count + 1)];
        if (starts[0] != 0)
        {
            throw Malformed($"its first column pointer is {starts[0]}, but indices count from 0");
        }

        for (int column = 0; column < count; column++)
        {
            if (starts[column + 1] < starts[column])
            {
                throw Malformed($"column {column} runs from {starts[column]} back to {starts[column + 1]}");
            }
        }

        (int indices, int values) = (matrix.RowIndices?.Length ?? 0, matrix.Values?.Length ?? 0);
        return starts[^1] <= Math.Min(indices, values)
            ? starts
            : throw Malformed($"it has {starts[^1]} entries, but only {indices} row indices and {values} values");
    }

    private static CoarsenException Malformed(FormattableString fault) =>
        new($"The CSparse matrix is malformed: {Invariant(fault)}. Check how its arrays were filled.");
}
