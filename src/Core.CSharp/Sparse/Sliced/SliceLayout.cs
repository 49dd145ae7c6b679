using System.Numerics;
using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>How one slice of rows finds its columns.</summary>
internal enum SliceKind
{
    /// <summary>Neighbouring rows have neighbouring columns, so one index and one vector load serve them all.</summary>
    Diagonals,

    /// <summary>A base column, then a 16-bit offset to each entry.</summary>
    Narrow,

    /// <summary>A 32-bit column to each entry.</summary>
    Wide,

    /// <summary>Rows too unequal to pad, or a last partial slice: the lengths, then the columns row by row.</summary>
    Ragged,
}

/// <summary>The pattern of a matrix in sliced ELLPACK form: one row to a SIMD lane, each slice padded to its longest row.</summary>
/// <remarks>Slices are grouped into tiles, the unit in which a product is handed to an <see cref="Update{T}"/>.</remarks>
internal sealed class SliceLayout
{
    public SliceLayout(IndexLists rows, int columnCount, int height)
    {
        Height = height;
        RowCount = rows.Count;
        Tiles = new Tiling(RowCount, rows.Starts[^1], height);
        Shapes = Arrays.Uninitialized<int>(Loop.Chunks(RowCount, height));
        ValueStarts = new int[Tiles.Count + 1];
        IndexStarts = new int[Tiles.Count + 1];
        Loop.Ranges(Tiles.Count, (first, end) => Measure(rows, columnCount, first, end), Tiles.PerTask);
        Arrays.CountsToStarts(ValueStarts);
        Indices = Pool.Rent<int>(Arrays.CountsToStarts(IndexStarts));
        Loop.Ranges(Tiles.Count, (first, end) => WriteIndices(rows, first, end), Tiles.PerTask);
    }

    public int Height { get; }

    public int RowCount { get; }

    public Tiling Tiles { get; }

    /// <summary>For each slice, four times its values in SIMD vectors, plus its kind.</summary>
    public int[] Shapes { get; }

    public int[] ValueStarts { get; }

    public int[] IndexStarts { get; }

    /// <summary>Kept for the layout's life and left to the collector.</summary>
    public Rented<int> Indices { get; }

    [MethodImpl(Jit.Inline)]
    public static SliceKind Kind(int shape) => (SliceKind)(shape & 3);

    [MethodImpl(Jit.Inline)]
    public static int Width(int shape) => shape >> 2;

    /// <summary>The indices that a slice takes. A ragged slice's columns are padded like its values.</summary>
    [MethodImpl(Jit.Inline)]
    public static int IndexCount(int shape, int height) => Kind(shape) switch
    {
        SliceKind.Diagonals => Width(shape),
        SliceKind.Narrow => 1 + (Width(shape) * height / 2),
        SliceKind.Wide => Width(shape) * height,
        _ => (Width(shape) + 1) * height,
    };

    [MethodImpl(Jit.Inline)]
    public int FirstRow(int tile) => Tiles.FirstRow(tile);

    /// <summary>Whether every entry of the slice lies on a diagonal through an entry of its longest row.</summary>
    [MethodImpl(Jit.Hot)]
    private bool LiesOnDiagonals(IndexLists rows, int first, int longest, int columnCount)
    {
        ReadOnlySpan<int> model = rows[longest];
        if (model[0] < longest - first || model[^1] + (first + Height - longest) > columnCount)
        {
            return false;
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
                    return false;
                }
            }
        }

        return true;
    }

    [MethodImpl(Jit.Inline)]
    private (int Longest, int Lowest, int Highest) Extent(IndexLists rows, int first)
    {
        int[] starts = rows.Starts, items = rows.Items;
        int longest = first, width = 0, lowest = int.MaxValue, highest = 0;
        for (int row = first; row < first + Height; row++)
        {
            int length = starts[row + 1] - starts[row];
            if (length > 0)
            {
                lowest = Math.Min(lowest, items[starts[row]]);
                highest = Math.Max(highest, items[starts[row + 1] - 1]);
                longest = length > width ? row : longest;
                width = Math.Max(width, length);
            }
        }

        return (longest, lowest, highest);
    }

    [MethodImpl(Jit.Hot)]
    private int Classify(IndexLists rows, int first, int columnCount)
    {
        int entries = rows.Starts[Math.Min(RowCount, first + Height)] - rows.Starts[first];
        int ragged = (Loop.Chunks(entries, Height) << 2) | (int)SliceKind.Ragged;
        if (first + Height > RowCount)
        {
            return ragged;
        }

        (int longest, int lowest, int highest) = Extent(rows, first);
        int width = rows[longest].Length;
        if ((width - 3L) * Height > 2L * entries)
        {
            return ragged;
        }

        SliceKind kind = width == 0 || LiesOnDiagonals(rows, first, longest, columnCount) ? SliceKind.Diagonals
            : highest - lowest <= ushort.MaxValue ? SliceKind.Narrow : SliceKind.Wide;
        return (width << 2) | (int)kind;
    }

    [MethodImpl(Jit.Hot)]
    private void Measure(IndexLists rows, int columnCount, int firstTile, int endTile)
    {
        for (int tile = firstTile; tile < endTile; tile++)
        {
            for (int first = FirstRow(tile), slice = first / Height, end = FirstRow(tile + 1); first < end; first += Height)
            {
                int shape = Shapes[slice++] = Classify(rows, first, columnCount);
                ValueStarts[tile + 1] += Width(shape) * Height;
                IndexStarts[tile + 1] += IndexCount(shape, Height);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WriteIndices(IndexLists rows, int firstTile, int endTile)
    {
        Span<int> rest = Indices.Span[IndexStarts[firstTile]..];
        for (int first = FirstRow(firstTile), slice = first / Height, end = FirstRow(endTile); first < end; first += Height)
        {
            int shape = Shapes[slice++];
            Span<int> indices = rest[..IndexCount(shape, Height)];
            rest = rest[indices.Length..];
            if (Kind(shape) == SliceKind.Ragged)
            {
                WriteRagged(rows, first, indices);
                continue;
            }

            (int longest, int lowest, _) = Extent(rows, first);
            if (Kind(shape) == SliceKind.Diagonals)
            {
                ReadOnlySpan<int> model = rows[longest];
                for (int j = 0; j < indices.Length; j++)
                {
                    indices[j] = model[j] - (longest - first);
                }
            }
            else if (Kind(shape) == SliceKind.Narrow)
            {
                indices[0] = lowest;
                WritePadded(rows, first, lowest, MemoryMarshal.Cast<int, ushort>(indices[1..]));
            }
            else
            {
                WritePadded(rows, first, 0, indices);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void WritePadded<TIndex>(IndexLists rows, int first, int origin, Span<TIndex> indices)
        where TIndex : IBinaryInteger<TIndex>
    {
        // Padding multiplies the entry at the origin by 0.
        indices.Clear();
        for (int lane = 0; lane < Height; lane++)
        {
            int place = lane;
            foreach (int column in rows[first + lane])
            {
                indices[place] = TIndex.CreateTruncating(column - origin);
                place += Height;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WriteRagged(IndexLists rows, int first, Span<int> indices)
    {
        int end = Math.Min(RowCount, first + Height);
        indices.Clear();
        for (int row = first; row < end; row++)
        {
            indices[row - first] = rows[row].Length;
        }

        rows.Items.AsSpan(rows.Starts[first]..rows.Starts[end]).CopyTo(indices[Height..]);
    }
}
