namespace Coarsen.Core;

/// <summary>An entry of a stencil: its column less its row, and its value.</summary>
internal readonly record struct StencilEntry<T>(int Offset, T Weight)
    where T : unmanaged;

/// <summary>Consecutive rows of one tile that share a stencil, and where its entries lie.</summary>
internal readonly record struct StencilRun(int Rows, int Start, int Length);

/// <summary>Some tiles of diag(scale) · matrix · diag(scale), as runs of rows that are equal in type T.</summary>
internal sealed class StencilRuns<T>
    where T : unmanaged
{
    // A stencil is remembered by its hash, until another takes its place.
    private const int Remembered = 256;

    private readonly int[] tileStarts;
    private readonly StencilRun[] runs = new StencilRun[256];
    private StencilEntry<T>[] entries = new StencilEntry<T>[256];
    private int entryCount;

    /// <param name="matrix">The matrix.</param>
    /// <param name="scale">The scale; null for the matrix itself in double precision.</param>
    /// <param name="unscaled">The runs of the same rows without the scale, if there are any.</param>
    /// <param name="start">The first row.</param>
    /// <param name="end">The row after the last.</param>
    [MethodImpl(Jit.Hot)]
    public StencilRuns(CsrMatrix matrix, double[]? scale, StencilRuns<double>? unscaled, int start, int end)
    {
        tileStarts = new int[Loop.Chunks(end - start, Tiling.MostRows) + 1];
        Span<int> known = stackalloc int[Remembered];
        for (int tile = 1, row = start, count = 0, whole = 0, wholeEnd = start; row < end; tileStarts[tile++] = count)
        {
            for (int stop = (int)Math.Min(end, (long)row + Tiling.MostRows), next; row < stop; row = next)
            {
                wholeEnd += unscaled is not null && row == wholeEnd ? unscaled.runs[whole++].Rows : 0;
                next = scale is null ? RepeatedRows.Exactly(matrix, row, stop)
                    : unscaled is null ? RepeatedRows.InSingle(matrix, scale, row, stop)
                    : RepeatedRows.InScales(matrix, scale, row, wholeEnd);
                runs = count < runs.Length ? runs : Arrays.Resized(runs, 2 * count);
                runs[count++] = new(next - row, Store(matrix, scale, row, known), matrix.ColumnsOf(row).Length);
            }
        }
    }

    public StencilEntry<T>[] Entries => entries;

    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<StencilRun> RunsOf(int tile) => runs.AsSpan(tileStarts[tile]..tileStarts[tile + 1]);

    [MethodImpl(Jit.Inline)]
    private static T Rounded(double value) => typeof(T) == typeof(double) ? (T)(object)value : (T)(object)(float)value;

    [MethodImpl(Jit.Inline)]
    private static long Bits(T value) =>
        typeof(T) == typeof(double) ? Unsafe.BitCast<T, long>(value) : Unsafe.BitCast<T, int>(value);

    [MethodImpl(Jit.Inline)]
    private static void Write(CsrMatrix matrix, double[]? scale, int row, Span<StencilEntry<T>> stencil)
    {
        ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
        ReadOnlySpan<double> values = matrix.ValuesOf(row);
        for (int k = 0; k < stencil.Length; k++)
        {
            double value = scale is null ? values[k] : scale[row] * values[k] * scale[columns[k]];
            stencil[k] = new(columns[k] - row, Rounded(value));
        }
    }

    /// <summary>Where the stencil of a row begins among the entries. It is added unless it is remembered.</summary>
    [MethodImpl(Jit.Hot)]
    private int Store(CsrMatrix matrix, double[]? scale, int row, Span<int> known)
    {
        int length = matrix.ColumnsOf(row).Length;
        entries = entryCount + length <= entries.Length ? entries : Arrays.Resized(entries, 2 * (entryCount + length));
        Span<StencilEntry<T>> stencil = entries.AsSpan(entryCount, length);
        Write(matrix, scale, row, stencil);
        long hash = 0;
        foreach (StencilEntry<T> entry in stencil)
        {
            hash = (31 * hash) + entry.Offset + Bits(entry.Weight);
        }

        ref int place = ref known[(int)(SeededRandom.Hash((ulong)hash) % Remembered)];
        bool same = place + length <= entryCount;
        for (int k = 0; same && k < length; k++)
        {
            StencilEntry<T> earlier = entries[place + k];
            same = earlier.Offset == stencil[k].Offset && Bits(earlier.Weight) == Bits(stencil[k].Weight);
        }

        (place, entryCount) = same ? (place, entryCount) : (entryCount, entryCount + length);
        return place;
    }
}
