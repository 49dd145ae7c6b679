namespace Coarsen.Mpi;

/// <summary>Adds entries that came from other ranks to a rank's rows.</summary>
internal static class RowMerging
{
    /// <summary>The matrix's own rows plus the entries, in the local numbers of two halos. The columns' one includes the matrix's.</summary>
    [MethodImpl(Jit.Hot)]
    public static CsrMatrix Merge(DistributedMatrix matrix, Entry[] entries, Halo rows, Halo columns)
    {
        if (entries.Length == 0 && matrix.Local.RowCount == rows.Size && rows.Size == rows.Own && matrix.Columns.Size == columns.Size)
        {
            return matrix.Local;
        }

        CsrMatrix own = matrix.Local, added = InLocalNumbers(entries, rows, columns);
        if (matrix.NonZeros == 0)
        {
            return added;
        }

        // Both halos are in the global order, so renumbering keeps each row sorted.
        var merger = new Merger(own, rows.Own, columns.Own, Array.ConvertAll(matrix.Columns.Ghosts, columns.LocalOf), added);
        int[] starts = Arrays.Uninitialized<int>(rows.Size + 1);
        Loop.Ranges(rows.Size, (start, end) => merger.Count(start, end, starts));
        int total = Arrays.CountsToStarts(starts);
        var result = new CsrMatrix(columns.Size, starts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        Loop.Ranges(rows.Size, (start, end) => merger.Fill(start, end, result));
        return result;
    }

    [MethodImpl(Jit.Hot)]
    private static CsrMatrix InLocalNumbers(Entry[] entries, Halo rows, Halo columns)
    {
        int[] i = Arrays.Uninitialized<int>(entries.Length), j = Arrays.Uninitialized<int>(entries.Length);
        double[] values = Arrays.Uninitialized<double>(entries.Length);
        Loop.Ranges(entries.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int k = start; k < end; k++)
            {
                i[k] = k > start && entries[k].Row == entries[k - 1].Row ? i[k - 1] : rows.LocalOf(entries[k].Row);
                (j[k], values[k]) = (columns.LocalOf(entries[k].Column), entries[k].Value);
            }
        });
        return CsrImport.FromTriplets(rows.Size, columns.Size, i, j, values);
    }

    private sealed class Merger(CsrMatrix own, int ownRows, int ownColumns, int[] ghostColumns, CsrMatrix added)
    {
        [MethodImpl(Jit.Hot)]
        public void Count(int start, int end, int[] lengths)
        {
            for (int row = start; row < end; row++)
            {
                lengths[row + 1] = IsUntouched(row) ? own.ColumnsOf(row).Length : Join(row, default, default);
            }
        }

        /// <summary>Most rows have neither a ghost nor an addition, and are copied in runs.</summary>
        [MethodImpl(Jit.Hot)]
        public void Fill(int start, int end, CsrMatrix result)
        {
            for (int row = start; row < end; row++)
            {
                int first = row;
                while (row < end && IsUntouched(row))
                {
                    row++;
                }

                if (row > first)
                {
                    own.Indices.AsSpan(own.Starts[first]..own.Starts[row]).CopyTo(result.Indices.AsSpan(result.Starts[first]));
                    own.Entries.AsSpan(own.Starts[first]..own.Starts[row]).CopyTo(result.Entries.AsSpan(result.Starts[first]));
                }

                if (row < end)
                {
                    Join(row, result.Indices.AsSpan(result.Starts[row]), result.Entries.AsSpan(result.Starts[row]));
                }
            }
        }

        [MethodImpl(Jit.Inline)]
        private bool IsUntouched(int row) => row < ownRows && added.Starts[row] == added.Starts[row + 1]
            && (own.Starts[row] == own.Starts[row + 1] || own.Indices[own.Starts[row + 1] - 1] < ownColumns);

        /// <summary>The length of the merged row, which is also written if there is room.</summary>
        [MethodImpl(Jit.Hot)]
        private int Join(int row, Span<int> columns, Span<double> values)
        {
            (int k, int ownEnd) = row < ownRows ? (own.Starts[row], own.Starts[row + 1]) : (0, 0);
            int length = 0;
            for (int m = added.Starts[row], addedEnd = added.Starts[row + 1]; k < ownEnd || m < addedEnd; length++)
            {
                int left = k == ownEnd ? int.MaxValue : own.Indices[k] < ownColumns ? own.Indices[k] : ghostColumns[own.Indices[k] - ownColumns];
                int right = m == addedEnd ? int.MaxValue : added.Indices[m];
                double value = (left <= right ? own.Entries[k++] : 0) + (right <= left ? added.Entries[m++] : 0);
                if (!columns.IsEmpty)
                {
                    (columns[length], values[length]) = (Math.Min(left, right), value);
                }
            }

            return length;
        }
    }
}
