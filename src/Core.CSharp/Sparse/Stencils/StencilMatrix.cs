using System.Numerics;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>A matrix most of whose rows repeat the row before, one column further, as on a uniform grid.</summary>
/// <remarks>Each run of such rows refers to one stencil, so a product reads little more than the vectors.</remarks>
internal sealed class StencilMatrix<T> : TiledMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Tiles share their stencils in groups of this many.
    private const int TilesPerGroup = 64;
    private const int RowsPerGroup = TilesPerGroup * Tiling.MostRows;

    // Smaller matrices stay in the cache in any form.
    private const int FewestRows = 4096;
    private const int Samples = 128;

    // The rows outside long runs are multiplied without SIMD, which only pays if they are few.
    private const int MostMisses = Samples / 4;

    private readonly StencilRuns<T>[] groups;

    private StencilMatrix(CsrMatrix matrix, double[]? scale)
        : base(matrix.RowCount, matrix.ColumnCount)
    {
        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Storage);
        Cut(matrix.NonZeros, Tiling.MostRows);
        StencilRuns<double>[]? unscaled = scale is null ? null : matrix.Stencils?.groups;
        groups = Loop.Map(
            Rows,
            (start, end) => new StencilRuns<T>(matrix, scale, unscaled?[start / RowsPerGroup], start, end),
            RowsPerGroup);
    }

    /// <summary>A matrix in doubles, or diag(scale) · matrix · diag(scale) in floats.</summary>
    /// <returns>Null unless most rows of a sample lie in long runs.</returns>
    public static StencilMatrix<T>? Of(CsrMatrix matrix, double[]? scale = null)
    {
        if (matrix.RowCount < FewestRows)
        {
            return null;
        }

        var random = new SeededRandom(1);
        int misses = 0, reach = Vector256<T>.Count / 2;
        for (int sample = 0; sample < Samples && misses <= MostMisses; sample++)
        {
            int row = random.Next(matrix.RowCount - reach - 1), end = row + reach + 1;
            int next = scale is null
                ? RepeatedRows.Exactly(matrix, row, end)
                : RepeatedRows.InSingle(matrix, scale, row, end);
            misses += next < end ? 1 : 0;
        }

        return misses <= MostMisses ? new(matrix, scale) : null;
    }

    [MethodImpl(Jit.Hot)]
    protected override unsafe void Multiply(int tile, int lanes, ReadOnlySpan<T> vector, Span<T> product)
    {
        StencilRuns<T> group = groups[tile / TilesPerGroup];
        fixed (T* input = vector, result = product)
        fixed (StencilEntry<T>* entries = group.Entries)
        {
            T* x = input + ((nint)FirstRow(tile) * lanes), y = result;
            foreach (StencilRun run in group.RunsOf(tile % TilesPerGroup))
            {
                nint length = run.Rows * lanes;
                StencilEntry<T>* first = entries + run.Start, end = first + run.Length;
                if (run.Length > RepeatedRows.Longest && lanes == 1)
                {
                    *y = SumInParts(first, end, x);
                }
                else if (length >= Vector256<T>.Count)
                {
                    MultiplyLong(first, end, lanes, x, y, length);
                }
                else
                {
                    MultiplyShort(first, end, x, y, length);
                }

                x += length;
                y += length;
            }
        }
    }

    /// <summary>Four SIMD vectors at a time, then two. One that would pass the run's end is moved back.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static unsafe void MultiplyLong(
        StencilEntry<T>* first, StencilEntry<T>* end, nint lanes, T* x, T* y, nint length)
    {
        nint height = Vector256<T>.Count, last = length - height, i = 0;
        for (; i + (2 * height) < length; i += 4 * height)
        {
            nint c = Math.Min(i + (2 * height), last), d = Math.Min(i + (3 * height), last);
            Vector256<T> sumA = default, sumB = default, sumC = default, sumD = default;
            T* source = x;
            for (StencilEntry<T>* entry = first; entry < end; entry++)
            {
                var weight = Vector256.Create(entry->Weight);
                source = x + (entry->Offset * lanes);
                sumA += weight * Vector256.Load(source + i);
                sumB += weight * Vector256.Load(source + i + height);
                sumC += weight * Vector256.Load(source + c);
                sumD += weight * Vector256.Load(source + d);
            }

            // Only the last diagonal reaches entries of x that no earlier row has read.
            Prefetch.Ahead(source + i);
            Prefetch.Ahead(source + c);
            sumA.Store(y + i);
            sumB.Store(y + i + height);
            sumC.Store(y + c);
            sumD.Store(y + d);
        }

        if (i < length)
        {
            Vector256<T> sumA = default, sumB = default;
            i = Math.Min(i, last);
            for (StencilEntry<T>* entry = first; entry < end; entry++)
            {
                var weight = Vector256.Create(entry->Weight);
                T* source = x + (entry->Offset * lanes);
                sumA += weight * Vector256.Load(source + i);
                sumB += weight * Vector256.Load(source + last);
            }

            sumA.Store(y + i);
            sumB.Store(y + last);
        }
    }

    /// <summary>In one long sum, rounding would falsify the residual of a dense row.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static unsafe T SumInParts(StencilEntry<T>* first, StencilEntry<T>* end, T* x)
    {
        T sum = T.Zero, part = T.Zero;
        for (; first < end; first += RepeatedRows.Longest, sum += part)
        {
            MultiplyShort(first, first + Math.Min(RepeatedRows.Longest, end - first), x, &part, 1);
        }

        return sum;
    }

    [MethodImpl(Jit.Inline)]
    private static unsafe void MultiplyShort(StencilEntry<T>* first, StencilEntry<T>* end, T* x, T* y, nint length)
    {
        for (nint i = 0; i < length; i++, x++)
        {
            T even = T.Zero, odd = T.Zero;
            StencilEntry<T>* entry = first;
            for (; entry + 1 < end; entry += 2)
            {
                even += entry[0].Weight * x[entry[0].Offset];
                odd += entry[1].Weight * x[entry[1].Offset];
            }

            y[i] = (entry < end ? even + (entry->Weight * x[entry->Offset]) : even) + odd;
        }
    }
}
