using System.Numerics;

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

    public static (IndexLists Lists, double[] Values) Of(IndexLists rows, int columnCount, double[]? values) => Of(rows.Count, rows.Starts, rows.Items, values, columnCount);

    /// <summary>Without starts, the rows are <see cref="Ellpack"/>, whose zeros are left out.</summary>
    public static (IndexLists Lists, T[] Values) Of<T>(int rowCount, int[]? rowStarts, int[] columns, T[]? values, int columnCount)
        where T : unmanaged, INumber<T>
    {
        int entries = Start(rowStarts, rowCount);
        int blocks = Math.Clamp(entries / Math.Max(columnCount, EntriesPerBlock), 1, Math.Min(Threads.Count, MostBlocks));
        int FirstRow(int block) => (int)((long)rowCount * block / blocks);

        var cursors = new Rented<int>[blocks];
        Loop.Each(blocks, block =>
        {
            cursors[block] = Pool.Rent<int>(columnCount);
            Range own = Start(rowStarts, FirstRow(block))..Start(rowStarts, FirstRow(block + 1));
            Count<T>(columns.AsSpan(own), rowStarts is null ? values.AsSpan(own) : default, cursors[block].Span);
        });

        int[] starts = Arrays.Uninitialized<int>(columnCount + 1);
        Loop.Ranges(columnCount, (start, end) => OffsetBlocks(cursors, start, starts.AsSpan(start + 1, end - start)));
        entries = Arrays.CountsToStarts(starts);

        var result = new IndexLists(starts, Arrays.Uninitialized<int>(entries));
        T[] moved = values is null ? [] : Arrays.Uninitialized<T>(entries);
        Loop.Each(blocks, block =>
        {
            using Rented<int> cursor = cursors[block];
            Fill(rowStarts, columns, values, FirstRow(block), FirstRow(block + 1), cursor.Span, result, moved);
        });
        return (result, moved);
    }

    [MethodImpl(Jit.Inline)]
    private static int Start(int[]? starts, int row) => starts is null ? Ellpack.Width * row : starts[row];

    [MethodImpl(Jit.Hot)]
    private static void Count<T>(ReadOnlySpan<int> columns, ReadOnlySpan<T> unlessZero, Span<int> counts)
        where T : unmanaged, INumber<T>
    {
        counts.Clear();
        for (int k = 0; k < columns.Length && counts.Length > 0; k++)
        {
            if (unlessZero.IsEmpty || unlessZero[k] != T.Zero)
            {
                counts[columns[k]]++;
            }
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
    private static void Fill<T>(int[]? rowStarts, int[] columns, T[]? values, int first, int end, Span<int> cursor, IndexLists result, T[] moved)
        where T : unmanaged, INumber<T>
    {
        int[] starts = result.Starts, items = result.Items;
        for (int column = 0; column < cursor.Length; column++)
        {
            cursor[column] += starts[column];
        }

        for (int row = first; row < end; row++)
        {
            for (int k = Start(rowStarts, row), last = Start(rowStarts, row + 1); k < last; k++)
            {
                if (rowStarts is null && values![k] == T.Zero)
                {
                    continue;
                }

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
