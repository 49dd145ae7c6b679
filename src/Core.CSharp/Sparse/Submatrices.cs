namespace Coarsen.Core;

/// <summary>Matrices made of chosen rows and columns of another.</summary>
internal static class Submatrices
{
    /// <summary>The rows in the given order, with column j renamed newColumn[j] and dropped where that is negative.</summary>
    public static CsrMatrix Select(CsrMatrix matrix, int[] rows, int[] newColumn, int columnCount)
    {
        bool keepsAll = columnCount == matrix.ColumnCount && !newColumn.AsSpan().Contains(-1);
        int[] starts = Arrays.Uninitialized<int>(rows.Length + 1);
        Loop.Ranges(rows.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int i = start; i < end; i++)
            {
                starts[i + 1] = keepsAll ? matrix.ColumnsOf(rows[i]).Length : CountKept(matrix.ColumnsOf(rows[i]), newColumn);
            }
        });

        int total = Arrays.CountsToStarts(starts);
        var result = new CsrMatrix(columnCount, starts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        Loop.Ranges(rows.Length, (start, end) => Fill(matrix, rows, newColumn, start, end, result));
        return result;
    }

    /// <summary>The principal submatrix on the given rows, in their order.</summary>
    public static CsrMatrix Principal(CsrMatrix matrix, int[] rows) =>
        rows.Length == matrix.ColumnCount && rows.Length == matrix.RowCount ? Permutation.Apply(matrix, rows) : Select(matrix, rows, Positions(rows, matrix.ColumnCount), rows.Length);

    /// <summary>As <see cref="Principal(CsrMatrix, int[])"/>, with a scratch array of −1s that is handed back as it came.</summary>
    [MethodImpl(Jit.Hot)]
    public static CsrMatrix Principal(CsrMatrix matrix, int[] rows, int[] scratch)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            scratch[rows[i]] = i;
        }

        CsrMatrix result = Select(matrix, rows, scratch, rows.Length);
        foreach (int row in rows)
        {
            scratch[row] = -1;
        }

        return result;
    }

    /// <summary>The given rows and columns, in their order.</summary>
    public static CsrMatrix Select(CsrMatrix matrix, int[] rows, int[] columns) =>
        Select(matrix, rows, Positions(columns, matrix.ColumnCount), columns.Length);

    /// <summary>Those of the first rows that have entries from some column on, and the columns of these.</summary>
    [MethodImpl(Jit.Hot)]
    public static (int[] Rows, int[] Columns) Reaching(CsrMatrix matrix, int rowCount, int firstColumn)
    {
        List<int> rows = [];
        bool[] reached = new bool[matrix.ColumnCount - firstColumn];
        for (int row = 0; row < rowCount; row++)
        {
            ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
            int k = columns.Length - 1;
            for (; k >= 0 && columns[k] >= firstColumn; k--)
            {
                reached[columns[k] - firstColumn] = true;
            }

            if (k < columns.Length - 1)
            {
                rows.Add(row);
            }
        }

        return ([.. rows], [.. Enumerable.Range(firstColumn, reached.Length).Where(j => reached[j - firstColumn])]);
    }

    /// <summary>The principal submatrix on the first rows.</summary>
    public static CsrMatrix Leading(CsrMatrix matrix, int count)
    {
        int[] starts = Arrays.Uninitialized<int>(count + 1);
        Loop.Ranges(count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
                bool isCut = columns is [.., int last] && last >= count;
                starts[row + 1] = isCut ? columns.IndexOfAnyInRange(count, int.MaxValue) : columns.Length;
            }
        });
        int total = Arrays.CountsToStarts(starts);
        var result =
            new CsrMatrix(count, starts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        Loop.Ranges(count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            // Rows up to one that is cut lie end to end in both matrices, and are copied at once.
            for (int first = start, row = start + 1; row <= end; row++)
            {
                int from = matrix.Starts[first], length = starts[row] - starts[first];
                if (row == end || matrix.Starts[row] - from != length)
                {
                    Array.Copy(matrix.Indices, from, result.Indices, starts[first], length);
                    Array.Copy(matrix.Entries, from, result.Entries, starts[first], length);
                    first = row;
                }
            }
        });
        return result;
    }

    /// <summary>For each index below count, where it stands in the list, or −1.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] Positions(int[] list, int count)
    {
        int[] positions = list.Length == count ? Arrays.Uninitialized<int>(count) : Arrays.Filled(count, -1);
        for (int i = 0; i < list.Length; i++)
        {
            positions[list[i]] = i;
        }

        return positions;
    }

    [MethodImpl(Jit.Inline)]
    private static int CountKept(ReadOnlySpan<int> columns, int[] newColumn)
    {
        int count = 0;
        foreach (int column in columns)
        {
            count += newColumn[column] >= 0 ? 1 : 0;
        }

        return count;
    }

    [MethodImpl(Jit.Hot)]
    private static void Fill(CsrMatrix matrix, int[] rows, int[] newColumn, int start, int end, CsrMatrix result)
    {
        int[] indices = result.Indices;
        double[] entries = result.Entries;
        for (int i = start; i < end; i++)
        {
            ReadOnlySpan<int> columns = matrix.ColumnsOf(rows[i]);
            ReadOnlySpan<double> values = matrix.ValuesOf(rows[i]);
            int first = result.Starts[i], place = first;
            for (int k = 0; k < columns.Length; k++)
            {
                int column = newColumn[columns[k]];
                if (column >= 0)
                {
                    indices[place] = column;
                    entries[place++] = values[k];
                }
            }

            RowSorting.Sort(indices.AsSpan(first..place), entries.AsSpan(first..place));
        }
    }
}
