namespace Coarsen.Core;

/// <summary>Parallel transposition by count, scan and fill.</summary>
/// <remarks>
/// Each block of rows counts its own columns, and fills its own stretch of every output row. The output is sorted
/// by row, so it does not depend on the number of blocks.
/// </remarks>
internal static class Transposition
{
    private const int MostBlocks = 8;
    private const int EntriesPerBlock = 1 << 15;

    public static (IndexLists Lists, double[] Values) Of(IndexLists rows, int columnCount, double[]? values)
    {
        int entries = rows.Starts[^1];
        int blocks = Math.Clamp(entries / Math.Max(columnCount, EntriesPerBlock), 1, Math.Min(Threads.Count, MostBlocks));
        int FirstRow(int block) => (int)((long)rows.Count * block / blocks);

        var cursors = new Rented<int>[blocks];
        Loop.Each(blocks, block =>
        {
            cursors[block] = Pool.Rent<int>(columnCount);
            Count(rows.Items.AsSpan(rows.Starts[FirstRow(block)]..rows.Starts[FirstRow(block + 1)]), cursors[block].Span);
        });

        int[] starts = Arrays.Uninitialized<int>(columnCount + 1);
        Loop.Ranges(columnCount, (start, end) => OffsetBlocks(cursors, start, starts.AsSpan(start + 1, end - start)));
        Arrays.CountsToStarts(starts);

        var result = new IndexLists(starts, Arrays.Uninitialized<int>(entries));
        double[] moved = values is null ? [] : Arrays.Uninitialized<double>(entries);
        Loop.Each(blocks, block =>
        {
            using Rented<int> cursor = cursors[block];
            Fill(rows, values, FirstRow(block), FirstRow(block + 1), cursor.Span, result, moved);
        });
        return (result, moved);
    }

    [MethodImpl(Jit.Hot)]
    private static void Count(ReadOnlySpan<int> columns, Span<int> counts)
    {
        counts.Clear();
        foreach (int column in columns)
        {
            counts[column]++;
        }
    }

    /// <summary>Replaces each block's count by the sum of the blocks before it.</summary>
    [MethodImpl(Jit.Hot)]
    private static void OffsetBlocks(Rented<int>[] cursors, int first, Span<int> totals)
    {
        totals.Clear();
        foreach (Rented<int> cursor in cursors)
        {
            Span<int> counts = cursor.Span.Slice(first, totals.Length);
            for (int i = 0; i < totals.Length; i++)
            {
                (counts[i], totals[i]) = (totals[i], totals[i] + counts[i]);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void Fill(IndexLists rows, double[]? values, int first, int end, Span<int> cursor, IndexLists result, double[] moved)
    {
        int[] rowStarts = rows.Starts, columns = rows.Items, starts = result.Starts, items = result.Items;
        for (int column = 0; column < cursor.Length; column++)
        {
            cursor[column] += starts[column];
        }

        for (int row = first; row < end; row++)
        {
            for (int k = rowStarts[row], last = rowStarts[row + 1]; k < last; k++)
            {
                int place = cursor[columns[k]]++;
                items[place] = row;
                if (values is not null)
                {
                    moved[place] = values[k];
                }
            }
        }
    }
}
