using System.Numerics;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>The product of one tile, whose values are given, with eight interleaved vectors.</summary>
/// <remarks><see cref="TiledMatrix{T}"/> has checked the lengths.</remarks>
internal static unsafe class SliceBlockKernel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const nuint Stride = Multivector.Width;

    private static int Height => Vector256<T>.Count;

    [MethodImpl(Jit.Hot)]
    public static void Multiply(SliceLayout layout, int tile, ReadOnlySpan<T> values, ReadOnlySpan<T> block, Span<T> product)
    {
        fixed (T* first = values, x = block, result = product)
        fixed (int* allIndices = layout.Indices.Span, shapes = layout.Shapes)
        {
            T* value = first;
            int* index = allIndices + layout.IndexStarts[tile];
            int* shape = shapes + (layout.FirstRow(tile) / Height);
            for (T* y = result, end = result + product.Length; y < end; y += Height * Multivector.Width, shape++)
            {
                int width = SliceLayout.Width(*shape);
                SliceKind kind = SliceLayout.Kind(*shape);
                if (kind == SliceKind.Ragged)
                {
                    MultiplyRagged(value, index, x, y, (int)Math.Min(Height, (end - y) / Multivector.Width));
                }
                else
                {
                    for (int lane = 0; lane < Height; lane += 4)
                    {
                        MultiplyFourRows(kind, width, lane, value + lane, index, x, y + (lane * Multivector.Width));
                    }
                }

                value += width * (nint)Height;
                index += SliceLayout.IndexCount(*shape, Height);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void MultiplyFourRows(SliceKind kind, int width, int lane, T* value, int* index, T* x, T* y)
    {
        LaneSums<T> first = default, second = default, third = default, fourth = default;
        T* last = value + (width * (nint)Height);
        if (kind == SliceKind.Diagonals)
        {
            for (x += lane * Multivector.Width; value < last; value += Height, index++)
            {
                T* run = x + ((uint)*index * Stride);
                first.Add(value[0], run);
                second.Add(value[1], run + Stride);
                third.Add(value[2], run + (2 * Stride));
                fourth.Add(value[3], run + (3 * Stride));
            }
        }
        else if (kind == SliceKind.Narrow)
        {
            x += (uint)*index * Stride;
            for (ushort* offset = (ushort*)(index + 1) + lane; value < last; value += Height, offset += Height)
            {
                first.Add(value[0], x + (offset[0] * Stride));
                second.Add(value[1], x + (offset[1] * Stride));
                third.Add(value[2], x + (offset[2] * Stride));
                fourth.Add(value[3], x + (offset[3] * Stride));
            }
        }
        else
        {
            for (uint* column = (uint*)index + lane; value < last; value += Height, column += Height)
            {
                first.Add(value[0], x + (column[0] * Stride));
                second.Add(value[1], x + (column[1] * Stride));
                third.Add(value[2], x + (column[2] * Stride));
                fourth.Add(value[3], x + (column[3] * Stride));
            }
        }

        first.Store(y);
        second.Store(y + Stride);
        third.Store(y + (2 * Stride));
        fourth.Store(y + (3 * Stride));
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyRagged(T* value, int* lengths, T* x, T* y, int rows)
    {
        uint* column = (uint*)(lengths + Height);
        for (int row = 0; row < rows; row++, y += Stride)
        {
            LaneSums<T> sum = default;
            for (T* last = value + lengths[row]; value < last; value++, column++)
            {
                sum.Add(*value, x + (*column * Stride));
            }

            sum.Store(y);
        }
    }
}
