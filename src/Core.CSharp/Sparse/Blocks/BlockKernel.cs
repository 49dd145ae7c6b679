using System.Numerics;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>The product of some nodes' rows with one vector or eight. The matrix has checked the lengths.</summary>
/// <remarks>
/// A column of a block is one SIMD vector, whose spare lanes hold the next column's entries. Their sums land beyond
/// the node's rows, where the next node overwrites them.
/// </remarks>
internal readonly unsafe ref struct BlockKernel<T>(
    BlockMatrix<T> matrix, int first, int end, int lanes, ReadOnlySpan<T> vector, Span<T> product) : IBlockWork
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ReadOnlySpan<T> vector = vector;
    private readonly Span<T> product = product;

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    public void Run<TRows, TColumns>()
        where TRows : struct, IBlockSize
        where TColumns : struct, IBlockSize
    {
        BlockPattern pattern = matrix.Pattern;
        fixed (T* values = matrix.Values, x = vector, y = product)
        fixed (int* starts = &pattern.Nodes.Starts[first], rows = &pattern.Rows.Starts[first])
        fixed (int* columns = pattern.FirstColumns)
        {
            if (lanes == 1)
            {
                MultiplyOne<TRows, TColumns>(end - first, starts, rows, (uint*)columns, values, x, y);
                return;
            }

            for (int lane = 0; lane < Multivector.Width; lane += Vector256<T>.Count)
            {
                MultiplyLanes<TRows, TColumns>(end - first, starts, rows, (uint*)columns, values, x + lane, y + lane);
            }
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyOne<TRows, TColumns>(int count, int* starts, int* rows, uint* columns, T* a, T* x, T* y)
        where TRows : struct, IBlockSize
        where TColumns : struct, IBlockSize
    {
        uint* column = columns + *starts;
        a += (nint)(*starts) * TRows.Value * TColumns.Value;
        y -= *rows;
        for (int node = 0; node < count; node++)
        {
            ShortVector<T, TRows> s0 = default, s1 = default, s2 = default;
            for (uint* last = columns + starts[node + 1]; column < last; column++, a += TRows.Value * TColumns.Value)
            {
                PrefetchBlock(a, TRows.Value * TColumns.Value);
                T* from = x + *column;
                s0.Add(from, a);
                s1.Add(from + 1, a + TRows.Value);
                if (TColumns.Value > 2)
                {
                    s2.Add(from + 2, a + (2 * TRows.Value));
                }

                if (TColumns.Value > 3)
                {
                    s0.Add(from + 3, a + (3 * TRows.Value));
                    s1.Add(from + 4, a + (4 * TRows.Value));
                    s2.Add(from + 5, a + (5 * TRows.Value));
                }
            }

            s0.Add(s1);
            s0.Add(s2);
            s0.Store(y + rows[node]);
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void MultiplyLanes<TRows, TColumns>(
        int count, int* starts, int* rows, uint* columns, T* a, T* x, T* y)
        where TRows : struct, IBlockSize
        where TColumns : struct, IBlockSize
    {
        const int width = Multivector.Width;
        uint* column = columns + *starts;
        a += (nint)(*starts) * TRows.Value * TColumns.Value;
        for (int node = 0; node < count; node++)
        {
            Vector256<T> s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default;
            for (uint* last = columns + starts[node + 1]; column < last; column++)
            {
                PrefetchBlock(a, TRows.Value * TColumns.Value);
                T* from = x + (*column * (nuint)width);
                for (int k = 0; k < TColumns.Value; k++, a += TRows.Value)
                {
                    var entries = Vector256.Load(from + (k * width));
                    s0 = Fused.Add(s0, Vector256.Create(a[0]), entries);
                    s1 = Fused.Add(s1, Vector256.Create(a[1]), entries);
                    if (TRows.Value > 2)
                    {
                        s2 = Fused.Add(s2, Vector256.Create(a[2]), entries);
                    }

                    if (TRows.Value > 3)
                    {
                        s3 = Fused.Add(s3, Vector256.Create(a[3]), entries);
                        s4 = Fused.Add(s4, Vector256.Create(a[4]), entries);
                        s5 = Fused.Add(s5, Vector256.Create(a[5]), entries);
                    }
                }
            }

            T* to = y + ((rows[node] - *rows) * width);
            s0.Store(to);
            s1.Store(to + width);
            if (TRows.Value > 2)
            {
                s2.Store(to + (2 * width));
            }

            if (TRows.Value > 3)
            {
                s3.Store(to + (3 * width));
                s4.Store(to + (4 * width));
                s5.Store(to + (5 * width));
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void PrefetchBlock(T* block, int area)
    {
        Prefetch.Ahead(block);
        if (area * sizeof(T) > 80)
        {
            Prefetch.Ahead((byte*)block + 64);
        }
    }
}
