using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Coarsen.Core;

/// <summary>Writes diag(left) · matrix · diag(right) in the order of a <see cref="SliceLayout"/>.</summary>
/// <remarks>
/// The entries of a slice are first transposed as they are, and then scaled and rounded four rows at a time. The layout
/// was made from this pattern, so every place lies inside its slice.
/// </remarks>
/// <typeparam name="TValue">double, float, or short for a <see cref="FixedPointMatrix"/>.</typeparam>
internal sealed unsafe class SliceValues<TValue>(SliceLayout layout, CsrMatrix matrix, double[]? left, double[]? right)
    where TValue : unmanaged
{
    private const int Lanes = 4;

    private readonly Rented<TValue> values = Pool.Rent<TValue>(layout.ValueStarts[^1]);

    /// <summary>For fixed point: receives the diagonal that restores each row's sum in the unscaled matrix.</summary>
    public float[] Corrections { get; init; } = [];

    /// <summary>Whether a correction was too large, which ends the writing.</summary>
    public bool HasFailed { get; private set; }

    public Rented<TValue> Write()
    {
        Loop.Ranges(layout.Tiles.Count, WriteTiles, layout.Tiles.PerTask);
        return values;
    }

    /// <summary>Stores four scaled entries. In fixed point, returns their errors over their columns' scales.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector256<double> Store(
        Vector256<double> rowScale, Vector256<double> entries, Vector256<double> columnScale, TValue* place)
    {
        if (typeof(TValue) == typeof(double))
        {
            (rowScale * entries * columnScale).Store((double*)place);
            return default;
        }

        if (typeof(TValue) == typeof(float))
        {
            Vector256.Narrow(rowScale * entries * columnScale, default).GetLower().Store((float*)place);
            return default;
        }

        // The scales are multiplied first, so that both triangles get the same bits.
        Vector256<double> exact = rowScale * columnScale * entries * FixedPointMatrix.One;
        Vector256<double> rounded = Vector256.Truncate(exact);
        Vector128<int> whole = Avx.IsSupported
            ? Avx.ConvertToVector128Int32(rounded)
            : Vector128.ConvertToInt32(Vector256.Narrow(rounded, rounded).GetLower());
        *(long*)place = Vector128.Narrow(whole, whole).AsInt64().ToScalar();
        return Vector256.AndNot((exact - rounded) / columnScale, Vector256.Equals(columnScale, default));
    }

    [MethodImpl(Jit.Hot)]
    private void WriteTiles(int firstTile, int endTile)
    {
        int height = layout.Height, slice = layout.FirstRow(firstTile) / height, widest = 0;
        foreach (int shape in layout.Shapes.AsSpan(slice..Loop.Chunks(layout.FirstRow(endTile), height)))
        {
            widest = Math.Max(widest, SliceLayout.Kind(shape) == SliceKind.Ragged ? 0 : SliceLayout.Width(shape));
        }

        using var scratch = Pool.Rent<double>(widest * height);
        fixed (TValue* firstValue = values.Span)
        fixed (int* firstIndex = layout.Indices.Span)
        fixed (double* entries = scratch.Span)
        {
            TValue* output = firstValue + layout.ValueStarts[firstTile];
            int* index = firstIndex + layout.IndexStarts[firstTile];
            for (int tile = firstTile; tile < endTile && !HasFailed; tile++)
            {
                ReadOnlySpan<byte> order = layout.OrderOf(tile);
                for (int place = 0, first = layout.FirstRow(tile); place < order.Length; place += height)
                {
                    int shape = layout.Shapes[slice++], count = SliceLayout.Width(shape) * height;
                    ReadOnlySpan<byte> members = layout.Members(order, place);
                    if (SliceLayout.Kind(shape) == SliceKind.Ragged)
                    {
                        WriteRagged(first, members, new(output, count));
                    }
                    else
                    {
                        Transpose(first, members, shape, index, entries);
                        Scale(first, members, shape, index, entries, output);
                    }

                    output += count;
                    index += SliceLayout.IndexCount(shape, height);
                }

                if (typeof(TValue) == typeof(short)
                    && !FixedPointMatrix.Allows(Corrections.AsSpan(layout.FirstRow(tile), order.Length)))
                {
                    HasFailed = true;
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Transpose(int first, ReadOnlySpan<byte> members, int shape, int* index, double* entries)
    {
        nint width = SliceLayout.Width(shape), height = members.Length;
        fixed (int* starts = &matrix.Starts[first], columns = matrix.Indices)
        fixed (double* source = matrix.Entries)
        {
            for (nint lane = 0; lane < height; lane++)
            {
                nint k = starts[members[(int)lane]], end = starts[members[(int)lane] + 1];
                double* place = entries + lane, last = entries + (width * height);
                Prefetch.Ahead(source + k);
                if (end - k < width && SliceLayout.Kind(shape) == SliceKind.Diagonals)
                {
                    for (int* diagonal = index; k < end; diagonal++, place += height)
                    {
                        *place = *diagonal + lane == columns[k] ? source[k++] : 0;
                    }
                }

                for (; k < end; k++, place += height)
                {
                    *place = source[k];
                }

                for (; place < last; place += height)
                {
                    *place = 0;
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Scale(int first, ReadOnlySpan<byte> members, int shape, int* index, double* entries, TValue* output)
    {
        nint width = SliceLayout.Width(shape), height = members.Length;
        SliceKind kind = SliceLayout.Kind(shape);
        fixed (double* scale = right)
        {
            for (int lane = 0; lane < height; lane += Lanes)
            {
                ReadOnlySpan<byte> rows = members.Slice(lane, Lanes);
                Vector256<double> errors = default, rowScale = left is null ? Vector256<double>.One : Vector256.Create(
                    left[first + rows[0]], left[first + rows[1]], left[first + rows[2]], left[first + rows[3]]);
                for (nint j = 0, k = lane; j < width; j++, k += height)
                {
                    Vector256<double> columnScale = scale is null ? Vector256<double>.One
                        : kind == SliceKind.Narrow ? Gather.At(scale + *index, (ushort*)(index + 1) + k)
                        : kind == SliceKind.Wide ? Gather.At(scale, (uint*)index + k)
                        : Vector256.Load(scale + index[j] + lane);
                    errors += Store(rowScale, Vector256.Load(entries + k), columnScale, output + k);
                }

                if (typeof(TValue) == typeof(short))
                {
                    errors *= rowScale * (1.0 / FixedPointMatrix.One);
                    float[] corrections = Corrections;
                    (corrections[first + rows[0]], corrections[first + rows[1]]) = ((float)errors[0], (float)errors[1]);
                    (corrections[first + rows[2]], corrections[first + rows[3]]) = ((float)errors[2], (float)errors[3]);
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WriteRagged(int first, ReadOnlySpan<byte> members, Span<TValue> output)
    {
        TValue* four = stackalloc TValue[Lanes];
        int place = 0;
        foreach (int member in members)
        {
            int row = first + member;
            double factor = left is null ? 1 : left[row], errors = 0;
            for (int k = matrix.Starts[row]; k < matrix.Starts[row + 1]; k++)
            {
                var columnScale = Vector256.Create(right is null ? 1 : right[matrix.Indices[k]]);
                errors += Store(Vector256.Create(factor), Vector256.Create(matrix.Entries[k]), columnScale, four)[0];
                output[place++] = *four;
            }

            if (typeof(TValue) == typeof(short))
            {
                Corrections[row] = (float)(errors * factor / FixedPointMatrix.One);
            }
        }

        output[place..].Clear();
    }
}
