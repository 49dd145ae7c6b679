using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <content>The choice of each tile's order and each slice's kind.</content>
internal sealed partial class SliceLayout
{
    // A tile is sorted as soon as its other slices outnumber those on diagonals by this many.
    private const int Lead = 4;

    // Longer rows count as equally long in the sort.
    private const int LongestSorted = 255;

    /// <summary>Counting sort, the longest row first.</summary>
    [MethodImpl(Jit.Hot)]
    private static void SortByLength(ReadOnlySpan<int> starts, Span<byte> sorted)
    {
        Span<short> places = stackalloc short[LongestSorted + 1];
        int longest = 0;
        for (int row = 0; row < sorted.Length; row++)
        {
            int length = Math.Min(LongestSorted, starts[row + 1] - starts[row]);
            places[length]++;
            longest = Math.Max(longest, length);
        }

        for (int length = longest, place = 0; length >= 0; length--)
        {
            (places[length], place) = ((short)place, place + places[length]);
        }

        for (int row = 0; row < sorted.Length; row++)
        {
            sorted[places[Math.Min(LongestSorted, starts[row + 1] - starts[row])]++] = (byte)row;
        }
    }

    /// <summary>Whether each of the columns is one more than that a row of this length before it.</summary>
    [MethodImpl(Jit.Inline)]
    private static bool AreShifted(ReadOnlySpan<int> columns, int length)
    {
        int last = columns.Length - length - Vector128<int>.Count;
        Vector128<int> differences = last < 0 ? Vector128<int>.One : default;
        for (int k = 0; last >= 0 && k < last + Vector128<int>.Count; k += Vector128<int>.Count)
        {
            ReadOnlySpan<int> rest = columns[Math.Min(k, last)..];
            differences |= Vector128.Create(rest[length..]) - Vector128.Create(rest) - Vector128<int>.One;
        }

        return differences == Vector128<int>.Zero;
    }

    /// <summary>The first of the longest rows in a slice of consecutive rows.</summary>
    [MethodImpl(Jit.Inline)]
    private int Longest(int[] starts, int first)
    {
        int longest = first, width = 0;
        for (int row = first; row < first + Height; row++)
        {
            if (starts[row + 1] - starts[row] > width)
            {
                (longest, width) = (row, starts[row + 1] - starts[row]);
            }
        }

        return longest;
    }

    /// <summary>
    /// The width of a slice of consecutive rows; −1 unless all lie on the diagonals through its longest row.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private int WidthOnDiagonals(IndexLists rows, int first, int columnCount)
    {
        int longest = Longest(rows.Starts, first);
        ReadOnlySpan<int> model = rows[longest];
        ReadOnlySpan<int> all = rows.Items.AsSpan(rows.Starts[first]..rows.Starts[first + Height]);
        if (model.IsEmpty || (all.Length == (long)Height * model.Length && AreShifted(all, model.Length)))
        {
            return model.Length;
        }

        if (IsUneven(model.Length, all.Length)
            || model[0] < longest - first || model[^1] + (first + Height - longest) > columnCount)
        {
            return -1;
        }

        for (int row = first; row < first + Height; row++)
        {
            int j = 0;
            foreach (int column in rows[row])
            {
                int wanted = column + longest - row;
                while (j < model.Length && model[j] < wanted)
                {
                    j++;
                }

                if (j == model.Length || model[j++] != wanted)
                {
                    return -1;
                }
            }
        }

        return model.Length;
    }

    [MethodImpl(Jit.Inline)]
    private bool IsUneven(int width, int entries) => (width - 3L) * Height > 2L * entries;

    [MethodImpl(Jit.Inline)]
    private static (int Width, int Entries, int Lowest, int Highest) Extent(
        IndexLists rows, int first, ReadOnlySpan<byte> members)
    {
        int[] starts = rows.Starts, items = rows.Items;
        int width = 0, entries = 0, lowest = int.MaxValue, highest = 0;
        foreach (int member in members)
        {
            int start = starts[first + member], end = starts[first + member + 1];
            if (end > start)
            {
                (lowest, highest) = (Math.Min(lowest, items[start]), Math.Max(highest, items[end - 1]));
                (width, entries) = (Math.Max(width, end - start), entries + (end - start));
            }
        }

        return (width, entries, lowest, highest);
    }

    /// <summary>The shape of a slice whose entries each have their own column.</summary>
    [MethodImpl(Jit.Hot)]
    private int ScatteredShape(IndexLists rows, int first, ReadOnlySpan<byte> members)
    {
        (int width, int entries, int lowest, int highest) = Extent(rows, first, members);
        return members.Length < Height || IsUneven(width, entries)
            ? (Loop.Chunks(entries, Height) << 2) | (int)SliceKind.Ragged
            : (width << 2) | (int)(width == 0 ? SliceKind.Diagonals
                : highest - lowest <= ushort.MaxValue ? SliceKind.Narrow : SliceKind.Wide);
    }

    [MethodImpl(Jit.Hot)]
    private void Measure(IndexLists rows, int columnCount, int firstTile, int endTile)
    {
        for (int tile = firstTile; tile < endTile; tile++)
        {
            Span<byte> own = OrderOf(tile);
            int first = FirstRow(tile), excess = 0;
            Span<int> shapes = Shapes.AsSpan(first / Height, Loop.Chunks(own.Length, Height));
            shapes.Fill(-1);
            for (int place = 0, slice = 0; place + Height <= own.Length && excess < Lead; place += Height)
            {
                int width = WidthOnDiagonals(rows, first + place, columnCount);
                shapes[slice++] = width << 2;
                excess += width < 0 && sorts ? 1 : -1;
            }

            IsSorted[tile] = excess > 0;
            if (IsSorted[tile])
            {
                SortByLength(rows.Starts.AsSpan(first), own);
                shapes.Fill(-1);
            }

            for (int row = 0; !IsSorted[tile] && row < own.Length; row++)
            {
                own[row] = (byte)row;
            }

            int values = 0, indices = 0;
            for (int slice = 0; slice < shapes.Length; slice++)
            {
                ref int shape = ref shapes[slice];
                shape = shape < 0 ? ScatteredShape(rows, first, Members(own, slice * Height)) : shape;
                (values, indices) = (values + (Width(shape) * Height), indices + IndexCount(shape, Height));
            }

            (ValueStarts[tile + 1], IndexStarts[tile + 1]) = (values, indices);
        }
    }
}
