using System.Numerics;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Compressed rows, multiplied as they are: for a matrix that is used too seldom to repay a sliced copy.</summary>
internal sealed class PlainRows<T> : TiledMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A dense row is summed in runs of this length. In one long sum, rounding would falsify the residual.</summary>
    public const int RunLength = 256;

    public PlainRows(int columns, IndexLists pattern, T[] entries)
        : base(pattern.Count, columns)
    {
        (Pattern, Entries) = (pattern, entries);
        Cut(pattern.Starts[^1], 1);
    }

    public IndexLists Pattern { get; }

    public T[] Entries { get; }

    [MethodImpl(Jit.Hot)]
    protected override unsafe void Multiply(int tile, int lanes, ReadOnlySpan<T> vector, Span<T> product)
    {
        fixed (int* firstStart = &Pattern.Starts[FirstRow(tile)], indices = Pattern.Items)
        fixed (T* value = Entries, x = vector, result = product)
        {
            uint* column = (uint*)indices, start = (uint*)firstStart;
            T* y = result, end = result + product.Length;
            nuint k = *start;
            for (; lanes == 1 && y < end; y++)
            {
                T even = T.Zero, odd = T.Zero;
                nuint last = *++start;
                for (; k + RunLength < last; even += odd, odd = T.Zero)
                {
                    for (nuint stop = k + RunLength; k < stop; k++)
                    {
                        odd += value[k] * x[column[k]];
                    }
                }

                for (; k + 1 < last; k += 2)
                {
                    even += value[k] * x[column[k]];
                    odd += value[k + 1] * x[column[k + 1]];
                }

                if (k < last)
                {
                    even += value[k] * x[column[k]];
                    k++;
                }

                *y = even + odd;
            }

            for (; y < end; y += Multivector.Width)
            {
                LaneSums<T> sums = default;
                for (nuint last = *++start; k < last; k++)
                {
                    sums.Add(value[k], x + (column[k] * (nuint)Multivector.Width));
                }

                sums.Store(y);
            }
        }
    }
}

/// <summary>Eight running sums: one SIMD vector of floats, or two of doubles.</summary>
internal unsafe struct LaneSums<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private Vector256<T> low;
    private Vector256<T> high;

    [MethodImpl(Jit.Inline)]
    public void Add(T value, T* x)
    {
        var factor = Vector256.Create(value);
        low += factor * Vector256.Load(x);
        if (typeof(T) == typeof(double))
        {
            high += factor * Vector256.Load(x + Vector256<T>.Count);
        }
    }

    [MethodImpl(Jit.Inline)]
    public readonly void Store(T* y)
    {
        low.Store(y);
        if (typeof(T) == typeof(double))
        {
            high.Store(y + Vector256<T>.Count);
        }
    }
}
