namespace Coarsen.Core;

/// <summary>Checks users' matrix arrays and brings them to the canonical form of <see cref="CsrMatrix"/>.</summary>
internal static class CsrImport
{
    [MethodImpl(Jit.Hot)]
    public static CsrMatrix FromTriplets(
        int rowCount, int columnCount, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        Require.AtLeast(rowCount, 0, "The number of rows");
        Require.AtLeast(columnCount, 0, "The number of columns");
        Require.Length(columns.Length, rows.Length, "The array of columns");
        Require.Length(values.Length, rows.Length, "The array of values");
        Arrays.RequireRoom(rowCount + 1.0, 2 * sizeof(int), "The rows of the matrix", "Check the matrix's size.");
        int[] starts = new int[rowCount + 1];
        for (int k = 0; k < rows.Length; k++)
        {
            if ((uint)rows[k] >= rowCount)
            {
                throw OutOfRange(rows[k], columns[k], rowCount, columnCount);
            }

            starts[rows[k] + 1]++;
        }

        Arrays.CountsToStarts(starts);
        int[] indices = Arrays.Uninitialized<int>(rows.Length);
        double[] entries = Arrays.Uninitialized<double>(rows.Length);
        using var rented = Pool.Rent<int>(rowCount);
        Span<int> next = rented.Span;
        starts.AsSpan(0, rowCount).CopyTo(next);
        for (int k = 0; k < rows.Length; k++)
        {
            int place = next[rows[k]]++;
            indices[place] = columns[k];
            entries[place] = values[k];
        }

        return Canonicalize(columnCount, starts, indices, entries);
    }

    [MethodImpl(Jit.Hot)]
    public static CsrMatrix FromCsr(int columnCount, ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        Require.AtLeast(columnCount, 0, "The number of columns");
        RequireRowStarts(rowStarts, columns.Length, values.Length);
        return Canonicalize(columnCount, Arrays.Copy(rowStarts), Arrays.Copy(columns), Arrays.Copy(values));
    }

    /// <summary>Refuses row starts that do not ascend from 0 to the lengths of the two other arrays.</summary>
    [MethodImpl(Jit.Hot)]
    public static void RequireRowStarts(ReadOnlySpan<int> rowStarts, int columns, int values)
    {
        if (rowStarts.IsEmpty || rowStarts[0] != 0)
        {
            throw Require.Error($"The row starts must begin with 0: indices count from 0, and there is one start more than there are rows.");
        }

        for (int row = 1; row < rowStarts.Length; row++)
        {
            if (rowStarts[row] < rowStarts[row - 1])
            {
                throw Require.Error($"The row starts must not decrease, but row {row - 1} runs from {rowStarts[row - 1]} to {rowStarts[row]}.");
            }
        }

        Require.Length(columns, rowStarts[^1], "The array of columns");
        Require.Length(values, rowStarts[^1], "The array of values");
    }

    /// <summary>Refuses a bad entry in some rows of a square matrix, which begin at this row.</summary>
    [MethodImpl(Jit.Hot)]
    public static void RequireEntries(int[] starts, long[] columns, double[] values, long first, long size)
    {
        for (int row = 0, k = 0; row + 1 < starts.Length; row++)
        {
            for (int end = starts[row + 1]; k < end; k++)
            {
                if ((ulong)columns[k] >= (ulong)size)
                {
                    throw OutOfRange(first + row, columns[k], size, size);
                }

                if (!double.IsFinite(values[k]))
                {
                    throw NotFinite(first + row, columns[k], values[k]);
                }
            }
        }
    }

    /// <summary>A copy of a process's rows, followed by rows of the identity up to a square of this size.</summary>
    public static CsrMatrix WithGhosts(int[] starts, int[] columns, double[] values, int size)
    {
        int own = starts.Length - 1, ghosts = size - own, total = checked(columns.Length + ghosts);
        (int[] indices, double[] entries) = (Arrays.Resized(columns, total), Arrays.Resized(values, total));
        Arrays.Identity(size).AsSpan(own).CopyTo(indices.AsSpan(columns.Length));
        entries.AsSpan(columns.Length).Fill(1);
        return Canonicalize(size, [.. starts, .. Enumerable.Range(columns.Length + 1, ghosts)], indices, entries);
    }

    /// <summary>Takes over arrays whose rows may be unsorted and hold repeats or zeros.</summary>
    public static CsrMatrix Canonicalize(int columnCount, int[] starts, int[] indices, double[] entries)
    {
        int rowCount = starts.Length - 1;
        using var lengths = Pool.Rent<int>(rowCount + 1);
        long removed = Loop.Map(rowCount, (start, end) => CleanRows(columnCount, starts, indices, entries, start, end, lengths.Span)).Sum();
        if (removed == 0)
        {
            return new CsrMatrix(columnCount, starts, indices, entries);
        }

        int[] newStarts = lengths.Span.ToArray();
        int total = Arrays.CountsToStarts(newStarts);
        var result = new CsrMatrix(columnCount, newStarts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        Loop.Ranges(rowCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                int length = newStarts[row + 1] - newStarts[row];
                indices.AsSpan(starts[row], length).CopyTo(result.Indices.AsSpan(newStarts[row]));
                entries.AsSpan(starts[row], length).CopyTo(result.Entries.AsSpan(newStarts[row]));
            }
        });
        return result;
    }

    public static CoarsenException OutOfRange(long row, long column, long rows, long columns) => Require.Error(
        $"The entry ({row}, {column}) is out of range for a {rows} × {columns} matrix, whose indices count from 0.");

    public static CoarsenException NotFinite(long row, long column, double value) => Require.Error(
        $"The matrix must be finite, but the entry in row {row}, column {column} (counting from 0) is {value}.");

    [MethodImpl(Jit.Hot)]
    private static long CleanRows(int columnCount, int[] starts, int[] indices, double[] entries, int first, int end, Span<int> lengths)
    {
        long removed = 0;
        for (int row = first; row < end; row++)
        {
            Span<int> columns = indices.AsSpan(starts[row]..starts[row + 1]);
            Span<double> values = entries.AsSpan(starts[row], columns.Length);
            bool clean = true;
            for (int k = 0, previous = -1; k < columns.Length; previous = columns[k++])
            {
                if ((uint)columns[k] >= columnCount)
                {
                    throw OutOfRange(row, columns[k], starts.Length - 1, columnCount);
                }

                if (!double.IsFinite(values[k]))
                {
                    throw NotFinite(row, columns[k], values[k]);
                }

                clean &= columns[k] > previous && values[k] != 0;
            }

            lengths[row + 1] = clean ? columns.Length : RowSorting.Canonicalize(columns, values);
            removed += columns.Length - lengths[row + 1];
        }

        return removed;
    }
}
