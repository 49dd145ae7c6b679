using System.Numerics;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>The product of one tile with one vector. <see cref="SlicedMatrix{T}"/> has checked the lengths.</summary>
/// <remarks>Vector256 is portable: on Arm64 it compiles to pairs of 128-bit instructions.</remarks>
internal static unsafe class SliceKernel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private static int Height => Vector256<T>.Count;

    [MethodImpl(Jit.Hot)]
    public static void Multiply(SliceLayout layout, int tile, ReadOnlySpan<T> values, ReadOnlySpan<T> vector, Span<T> product)
    {
        fixed (T* allValues = values, x = vector, result = product)
        fixed (int* allIndices = layout.Indices.Span, shapes = layout.Shapes)
        {
            T* value = allValues + layout.ValueStarts[tile];
            int* index = allIndices + layout.IndexStarts[tile];
            int* shape = shapes + (layout.FirstRow(tile) / Height);
            for (T* y = result, end = result + product.Length; y < end; y += Height, shape++)
            {
                T* last = value + (SliceLayout.Width(*shape) * (nint)Height);
                SliceKind kind = SliceLayout.Kind(*shape);
                Vector256<T> sum = default;
                if (kind == SliceKind.Diagonals)
                {
                    for (; value < last; value += Height, index++)
                    {
                        Prefetch.Ahead(value);
                        sum += Vector256.Load(value) * Vector256.Load(x + (uint)*index);
                    }
                }
                else if (kind == SliceKind.Narrow)
                {
                    for (T* origin = x + (uint)*index++; value < last; value += Height, index += Height / 2)
                    {
                        Prefetch.Ahead(value);
                        Prefetch.Ahead(index);
                        sum += Vector256.Load(value) * Gather.At(origin, (ushort*)index);
                    }
                }
                else if (kind == SliceKind.Wide)
                {
                    for (; value < last; value += Height, index += Height)
                    {
                        Prefetch.Ahead(value);
                        sum += Vector256.Load(value) * Gather.At(x, (uint*)index);
                    }
                }
                else
                {
                    MultiplyRagged(value, index, x, y, (int)Math.Min(Height, end - y));
                    index += Height + (last - value);
                    value = last;
                    continue;
                }

                sum.Store(y);
            }
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyRagged(T* value, int* lengths, T* x, T* y, int rows)
    {
        uint* column = (uint*)(lengths + Height);
        for (int row = 0; row < rows; row++)
        {
            y[row] = PlainRows<T>.SumInRuns(column, value, value + lengths[row], x);
            value += lengths[row];
            column += lengths[row];
        }
    }
}
