using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Coarsen.Core;

/// <summary>The product of one tile of a sliced matrix. <see cref="TiledMatrix{T}"/> has checked the lengths.</summary>
/// <remarks>Vector256 is portable: on Arm64 it compiles to pairs of 128-bit instructions.</remarks>
/// <typeparam name="T">The type of the vectors.</typeparam>
/// <typeparam name="TValue">The type of the stored entries: the same, or short beside float.</typeparam>
internal static unsafe class SliceKernel<T, TValue>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TValue : unmanaged
{
    private static int Height => Vector256<T>.Count;

    /// <summary>The product with one vector or eight interleaved ones, in the matrix's order of rows.</summary>
    [MethodImpl(Jit.Hot)]
    [SkipLocalsInit]
    public static void Multiply(
        SliceLayout layout, int tile, int lanes, ReadOnlySpan<TValue> values, ReadOnlySpan<T> vector, Span<T> product)
    {
        bool isSorted = layout.IsSorted[tile];
        Span<T> sums = isSorted ? stackalloc T[product.Length] : product;
        values = values[layout.ValueStarts[tile]..layout.ValueStarts[tile + 1]];
        if (lanes == 1)
        {
            MultiplyOne(layout, tile, values, vector, sums);
        }
        else
        {
            using Rented<T> widened = typeof(TValue) == typeof(T) ? default : Widened(values);
            ReadOnlySpan<T> entries = widened.IsRented ? widened.Span : MemoryMarshal.Cast<TValue, T>(values);
            SliceBlockKernel<T>.Multiply(layout, tile, entries, vector, sums);
        }

        if (isSorted && lanes == 1)
        {
            Scatter<T>(sums, layout.OrderOf(tile), product);
        }
        else if (isSorted)
        {
            // Only floats are sorted, and eight of them are one SIMD vector.
            Span<Vector256<float>> rows = MemoryMarshal.Cast<T, Vector256<float>>(product);
            Scatter(MemoryMarshal.Cast<T, Vector256<float>>(sums), layout.OrderOf(tile), rows);
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyOne(
        SliceLayout layout, int tile, ReadOnlySpan<TValue> values, ReadOnlySpan<T> vector, Span<T> product)
    {
        fixed (TValue* first = values)
        fixed (T* x = vector, result = product)
        fixed (int* allIndices = layout.Indices.Span, shapes = layout.Shapes)
        {
            TValue* value = first;
            int* index = allIndices + layout.IndexStarts[tile];
            int* shape = shapes + (layout.FirstRow(tile) / Height);
            for (T* y = result, end = result + product.Length; y < end; y += Height, shape++)
            {
                TValue* last = value + (SliceLayout.Width(*shape) * (nint)Height);
                SliceKind kind = SliceLayout.Kind(*shape);
                Vector256<T> sum = default;
                if (kind == SliceKind.Diagonals)
                {
                    // These loops are bound by their number of instructions, so two steps share their prefetches.
                    Prefetch.Ahead(index);
                    for (; value + Height < last; value += 2 * Height, index += 2)
                    {
                        Prefetch.Ahead(value);
                        sum += Load(value) * Vector256.Load(x + (uint)index[0]);
                        sum += Load(value + Height) * Vector256.Load(x + (uint)index[1]);
                    }

                    if (value < last)
                    {
                        Prefetch.Ahead(value);
                        sum += Load(value) * Vector256.Load(x + (uint)*index++);
                        value += Height;
                    }
                }
                else if (kind == SliceKind.Narrow)
                {
                    T* origin = x + (uint)*index++;
                    for (; value + Height < last; value += 2 * Height, index += Height)
                    {
                        Prefetch.Ahead(value);
                        Prefetch.Ahead(index);
                        sum += Load(value) * Gather.At(origin, (ushort*)index);
                        sum += Load(value + Height) * Gather.At(origin, (ushort*)index + Height);
                    }

                    if (value < last)
                    {
                        sum += Load(value) * Gather.At(origin, (ushort*)index);
                        value += Height;
                        index += Height / 2;
                    }
                }
                else if (kind == SliceKind.Wide)
                {
                    for (; value < last; value += Height, index += Height)
                    {
                        Prefetch.Ahead(value);
                        Prefetch.Ahead(index);
                        sum += Load(value) * Gather.At(x, (uint*)index);
                    }
                }
                else
                {
                    MultiplyRagged(new(value, (int)(last - value)), index, x, y, (int)Math.Min(Height, end - y));
                    index += Height + (last - value);
                    value = last;
                    continue;
                }

                sum.Store(y);
            }
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyRagged(ReadOnlySpan<TValue> values, int* lengths, T* x, T* y, int rows)
    {
        using Rented<T> widened = typeof(TValue) == typeof(T) ? default : Widened(values);
        fixed (T* first = widened.IsRented ? widened.Span : MemoryMarshal.Cast<TValue, T>(values))
        {
            uint* column = (uint*)(lengths + Height);
            T* value = first;
            for (int row = 0; row < rows; value += lengths[row], column += lengths[row], row++)
            {
                y[row] = PlainRows<T>.SumInRuns(column, value, value + lengths[row], x);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Vector256<T> Load(TValue* value) => typeof(TValue) == typeof(T)
        ? Vector256.Load((T*)value)
        : Vector256.ConvertToSingle(Avx2.IsSupported
            ? Avx2.ConvertToVector256Int32((short*)value)
            : Vector256.WidenLower(Vector128.Load((short*)value).ToVector256Unsafe())).As<float, T>();

    /// <summary>Whole slices' values in the type of the vectors.</summary>
    [MethodImpl(Jit.Hot)]
    private static Rented<T> Widened(ReadOnlySpan<TValue> values)
    {
        var widened = Pool.Rent<T>(values.Length);
        fixed (TValue* value = values)
        fixed (T* wide = widened.Span)
        {
            for (nint k = 0; k < values.Length; k += Height)
            {
                Prefetch.Ahead(value + k);
                Load(value + k).Store(wide + k);
            }
        }

        return widened;
    }

    [MethodImpl(Jit.Hot)]
    private static void Scatter<TRow>(ReadOnlySpan<TRow> sorted, ReadOnlySpan<byte> order, Span<TRow> rows)
        where TRow : unmanaged
    {
        fixed (TRow* first = sorted[..order.Length], to = rows[..order.Length])
        fixed (byte* places = order)
        {
            TRow* from = first;
            byte* row = places, end = places + order.Length;
            for (; row + 4 <= end; row += 4, from += 4)
            {
                (nuint a, nuint b, nuint c, nuint d) = (row[0], row[1], row[2], row[3]);
                (to[a], to[b], to[c], to[d]) = (from[0], from[1], from[2], from[3]);
            }

            for (; row < end; row++, from++)
            {
                to[*row] = *from;
            }
        }
    }
}
