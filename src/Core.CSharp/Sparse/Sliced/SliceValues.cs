namespace Coarsen.Core;

/// <summary>Writes diag(left) · matrix · diag(right) in the order of a <see cref="SliceLayout"/>.</summary>
/// <typeparam name="TValue">double or float.</typeparam>
internal sealed class SliceValues<TValue>(SliceLayout layout, CsrMatrix matrix, double[]? left, double[]? right)
    where TValue : unmanaged
{
    private readonly Rented<TValue> values = Pool.Rent<TValue>(layout.ValueStarts[^1]);

    public Rented<TValue> Write()
    {
        Loop.Ranges(layout.Tiles.Count, WriteTiles, layout.Tiles.PerTask);
        return values;
    }

    [MethodImpl(Jit.Inline)]
    private static TValue Rounded(double value) =>
        typeof(TValue) == typeof(double) ? (TValue)(object)value : (TValue)(object)(float)value;

    [MethodImpl(Jit.Hot)]
    private void WriteTiles(int firstTile, int endTile)
    {
        int height = layout.Height;
        Span<TValue> output = values.Span[layout.ValueStarts[firstTile]..layout.ValueStarts[endTile]];
        ReadOnlySpan<int> indices = layout.Indices.Span[layout.IndexStarts[firstTile]..];
        output.Clear();
        for (int tile = firstTile, slice = layout.FirstRow(tile) / height; tile < endTile; tile++)
        {
            ReadOnlySpan<byte> order = layout.OrderOf(tile);
            for (int place = 0, first = layout.FirstRow(tile); place < order.Length; place += height)
            {
                int shape = layout.Shapes[slice++], width = SliceLayout.Width(shape);
                SliceKind kind = SliceLayout.Kind(shape);
                ReadOnlySpan<int> diagonals = kind == SliceKind.Diagonals ? indices[..width] : default;
                WriteSlice(first, layout.Members(order, place), kind == SliceKind.Ragged, diagonals, output);
                output = output[(width * height)..];
                indices = indices[SliceLayout.IndexCount(shape, height)..];
            }
        }
    }

    /// <summary>The layout was made from this pattern, so every place lies inside the slice.</summary>
    [MethodImpl(Jit.Hot)]
    private unsafe void WriteSlice(
        int first, ReadOnlySpan<byte> members, bool isRagged, ReadOnlySpan<int> diagonals, Span<TValue> output)
    {
        fixed (int* starts = matrix.Starts, columns = matrix.Indices)
        fixed (double* entries = matrix.Entries, rowScale = left, columnScale = right)
        fixed (TValue* slice = output)
        {
            nint stride = isRagged ? 1 : members.Length;
            TValue* place = slice;
            for (int lane = 0; lane < members.Length; lane++)
            {
                nint row = first + members[lane], k = starts[row], end = starts[row + 1];
                double factor = rowScale is null ? 1 : rowScale[row];
                place = isRagged ? place : slice + lane;
                if (columnScale is null || end - k < diagonals.Length)
                {
                    for (int j = 0; k < end; k++, j++, place += stride)
                    {
                        for (; !diagonals.IsEmpty && diagonals[j] + lane != columns[k]; j++)
                        {
                            place += stride;
                        }

                        *place = Rounded(factor * entries[k] * (columnScale is null ? 1 : columnScale[columns[k]]));
                    }
                }

                for (; k < end; k++, place += stride)
                {
                    *place = Rounded(factor * entries[k] * columnScale[(uint)columns[k]]);
                }
            }
        }
    }
}
