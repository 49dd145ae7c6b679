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

    // A SIMD vector that is loaded from lane k of these has ones in its last k lanes.
    private static ReadOnlySpan<long> Masks => [0, 0, 0, 0, -1, -1, -1, -1];

    [MethodImpl(Jit.Hot)]
    protected override unsafe void Multiply(int tile, int lanes, ReadOnlySpan<T> vector, Span<T> product)
    {
        fixed (int* starts = &Pattern.Starts[FirstRow(tile)], indices = Pattern.Items)
        fixed (T* values = Entries, x = vector, y = product)
        fixed (long* masks = Masks)
        {
            if (lanes == 1)
            {
                MultiplyOne((uint*)starts, (uint*)indices, values, (T*)masks, x, y, y + product.Length);
            }
            else
            {
                MultiplyEight((uint*)starts, (uint*)indices, values, x, y, y + product.Length);
            }
        }
    }

    /// <summary>The last SIMD vector of a row ends with the row, and the lanes that came before are masked.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static unsafe void MultiplyOne(uint* start, uint* column, T* value, T* masks, T* x, T* y, T* end)
    {
        for (nuint width = (nuint)Vector256<T>.Count; y < end; y++, start++)
        {
            nuint k = start[0], last = start[1];
            if (last < width || last - k > RunLength)
            {
                *y = SumInRuns(column + k, value + k, value + last, x);
                continue;
            }

            Vector256<T> sums = default;
            for (last -= width; k < last; k += width)
            {
                Prefetch.Ahead(value + k);
                Prefetch.Ahead(column + k);
                sums += Vector256.Load(value + k) * Gather.At(x, column + k);
            }

            Vector256<T> rest = Vector256.Load(value + last) * Gather.At(x, column + last);
            *y = Vector256.Sum(sums + (rest & Vector256.Load(masks + (last + width - k))));
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static unsafe void MultiplyEight(uint* start, uint* column, T* value, T* x, T* y, T* end)
    {
        for (nuint k = *start; y < end; y += Multivector.Width)
        {
            LaneSums<T> sums = default;
            Prefetch.Ahead(value + k);
            Prefetch.Ahead(column + k);
            for (nuint last = *++start; k < last; k++)
            {
                sums.Add(value[k], x + (column[k] * (nuint)Multivector.Width));
            }

            sums.Store(y);
        }
    }

    /// <summary>The product of one row of any length.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    public static unsafe T SumInRuns(uint* column, T* value, T* last, T* x)
    {
        int width = Vector256<T>.Count;
        Vector256<T> sums = default;
        while (value + RunLength < last)
        {
            Vector256<T> run = default;
            for (T* stop = value + RunLength; value < stop; value += width, column += width)
            {
                run += Vector256.Load(value) * Gather.At(x, column);
            }

            sums += run;
        }

        for (; value + width <= last; value += width, column += width)
        {
            sums += Vector256.Load(value) * Gather.At(x, column);
        }

        T sum = Vector256.Sum(sums);
        for (; value < last; value++, column++)
        {
            sum += *value * x[*column];
        }

        return sum;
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
