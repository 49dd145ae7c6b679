namespace Coarsen.Core;

/// <summary>A square matrix with its rows and columns in another order.</summary>
/// <remarks>Fetching rows, renaming columns and sorting are separate loops over a task's rows, so that their cache misses overlap.</remarks>
internal static class Permutation
{
    private const int Ahead = 12;

    /// <summary>Row i of the result is row order[i] of the matrix.</summary>
    public static CsrMatrix Apply(CsrMatrix a, int[] order)
    {
        int[] starts = Arrays.Uninitialized<int>(order.Length + 1);
        using Rented<int> sources = Pool.Rent<int>(order.Length), position = Pool.Rent<int>(order.Length);
        Loop.Ranges(order.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            Span<int> source = sources.Span, place = position.Span;
            for (int i = start; i < end; i++)
            {
                (source[i], starts[i + 1]) = (a.Starts[order[i]], a.Starts[order[i] + 1] - a.Starts[order[i]]);
            }

            for (int i = start; i < end; i++)
            {
                place[order[i]] = i;
            }
        });
        int total = Arrays.CountsToStarts(starts);
        var result = new CsrMatrix(a.ColumnCount, starts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        Loop.Ranges(order.Length, (start, end) => Fill(a, sources.Span[start..end], position.Span, start, result), a.RowsPerTask / 4);
        return result;
    }

    [MethodImpl(Jit.Hot)]
    private static unsafe void Fill(CsrMatrix a, ReadOnlySpan<int> sources, ReadOnlySpan<int> position, int firstRow, CsrMatrix result)
    {
        ReadOnlySpan<int> starts = result.Starts.AsSpan(firstRow, sources.Length + 1);
        int offset = starts[0], length = starts[^1] - offset;
        using var rentedColumns = Pool.Rent<int>(length + RowSorting.Slack);
        using var rentedValues = Pool.Rent<double>(length);
        Span<int> columns = rentedColumns.Span;
        Span<double> values = rentedValues.Span;
        fixed (int* indices = a.Indices)
        fixed (double* entries = a.Entries)
        {
            for (int i = 0; i < sources.Length; i++)
            {
                if (i + Ahead < sources.Length)
                {
                    Prefetch.At(indices + sources[i + Ahead]);
                    Prefetch.At(indices + sources[i + Ahead] + 12);
                    Prefetch.At(entries + sources[i + Ahead]);
                    Prefetch.At(entries + sources[i + Ahead] + 8);
                    Prefetch.At(entries + sources[i + Ahead] + 14);
                }

                a.Indices.AsSpan(sources[i], starts[i + 1] - starts[i]).CopyTo(columns[(starts[i] - offset)..]);
                a.Entries.AsSpan(sources[i], starts[i + 1] - starts[i]).CopyTo(values[(starts[i] - offset)..]);
            }
        }

        foreach (ref int column in columns[..length])
        {
            column = position[column];
        }

        for (int i = 0; i < sources.Length; i++)
        {
            int first = starts[i], count = starts[i + 1] - first;
            RowSorting.SortDistinct(columns[(first - offset)..], values[(first - offset)..], result.Indices.AsSpan(first, count), result.Entries.AsSpan(first, count));
        }
    }
}
