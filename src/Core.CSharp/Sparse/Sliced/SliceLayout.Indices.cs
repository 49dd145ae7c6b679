namespace Coarsen.Core;

/// <content>The writing of each slice's columns.</content>
internal sealed partial class SliceLayout
{
    [MethodImpl(Jit.Hot)]
    private void WriteIndices(IndexLists rows, int firstTile, int endTile)
    {
        Span<int> rest = Indices.Span[IndexStarts[firstTile]..IndexStarts[endTile]];

        // Padding multiplies the entry at a slice's origin by 0.
        rest.Clear();
        for (int tile = firstTile, slice = FirstRow(tile) / Height; tile < endTile; tile++)
        {
            ReadOnlySpan<byte> own = OrderOf(tile);
            for (int place = 0, first = FirstRow(tile); place < own.Length; place += Height)
            {
                int shape = Shapes[slice++];
                Span<int> indices = rest[..IndexCount(shape, Height)];
                rest = rest[indices.Length..];
                if (Kind(shape) == SliceKind.Diagonals)
                {
                    WriteDiagonals(rows, first + place, indices);
                }
                else if (Kind(shape) == SliceKind.Narrow)
                {
                    WriteNarrow(rows, first, Members(own, place), indices);
                }
                else
                {
                    WriteWhole(rows, first, Members(own, place), Kind(shape) == SliceKind.Ragged, indices);
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void WriteDiagonals(IndexLists rows, int first, Span<int> indices)
    {
        int longest = rows[first].Length == indices.Length ? first : Longest(rows.Starts, first);
        ReadOnlySpan<int> model = rows[longest];
        for (int j = 0; j < indices.Length; j++)
        {
            indices[j] = model[j] - (longest - first);
        }
    }

    [MethodImpl(Jit.Hot)]
    private static unsafe void WriteNarrow(IndexLists rows, int first, ReadOnlySpan<byte> members, Span<int> indices)
    {
        int origin = indices[0] = Extent(rows, first, members).Lowest;
        nint height = members.Length;
        fixed (int* slice = indices, starts = &rows.Starts[first], items = rows.Items)
        {
            for (int lane = 0; lane < height; lane++)
            {
                ushort* place = (ushort*)(slice + 1) + lane;
                int* column = items + starts[members[lane]], end = items + starts[members[lane] + 1];
                for (Prefetch.Ahead(column); column < end; column++, place += height)
                {
                    *place = (ushort)(*column - origin);
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WriteWhole(IndexLists rows, int first, ReadOnlySpan<byte> members, bool isRagged, Span<int> indices)
    {
        for (int lane = 0, place = Height, stride = isRagged ? 1 : Height; lane < members.Length; lane++)
        {
            ReadOnlySpan<int> columns = rows[first + members[lane]];
            if (isRagged)
            {
                indices[lane] = columns.Length;
            }

            place = isRagged ? place : lane;
            foreach (int column in columns)
            {
                indices[place] = column;
                place += stride;
            }
        }
    }
}
