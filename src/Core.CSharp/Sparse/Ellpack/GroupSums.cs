using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>One thread's sparse row, summed from terms that come in groups of four. A column of −1 pads a group.</summary>
/// <remarks>
/// The terms are first written out end to end and then summed in one loop, so that short rows cost no mispredicted
/// branches. The sums span only the columns between the lowest and the highest, which keeps them in the first-level cache.
/// </remarks>
internal sealed unsafe class GroupSums
{
    public const int Width = 4;

    private int[] termColumns = [], list = [];
    private double[] termValues = [], sums = [];
    private byte[] unused = [];

    // Place 0 of the sums takes the padding, and place 1 this column.
    private int origin;

    /// <summary>The columns of the row that was summed last.</summary>
    public int Count { get; private set; }

    /// <summary>Room for this many groups. The real columns of a group must be distinct.</summary>
    [MethodImpl(Jit.Inline)]
    public void Reserve(int groups, out Span<int> columns, out Span<double> values)
    {
        int length = checked(Width * groups);
        if (length + (2 * RowSorting.Slack) > termColumns.Length)
        {
            int room = checked(length + (length / 2) + (4 * RowSorting.Slack));
            (termColumns, termValues, list) = (new int[room], new double[room], new int[room]);
        }

        columns = termColumns.AsSpan(0, length);
        values = termValues.AsSpan(0, length);
    }

    /// <summary>Sums the groups that were written.</summary>
    [MethodImpl(Jit.Hot)]
    public void Sum(int groups)
    {
        ToPlaces(termColumns.AsSpan(0, (Width * groups) + Width), Width * groups);
        fixed (int* places = termColumns, first = list)
        fixed (double* values = termValues, sum = sums)
        fixed (byte* isNew = unused)
        {
            uint* end = (uint*)places + (Width * groups);
            Add((uint*)places, end, values, sum);
            Count = (int)(List((uint*)places, end, isNew, (uint*)first) - (uint*)first);
        }
    }

    /// <summary>Sums the groups that were written, whose columns are known to be just these.</summary>
    [MethodImpl(Jit.Hot)]
    public void SumInto(int groups, ReadOnlySpan<int> columns, Span<double> values)
    {
        ToPlaces(termColumns.AsSpan(0, (Width * groups) + Width), Width * groups);
        fixed (int* places = termColumns)
        fixed (double* terms = termValues, sum = sums)
        {
            Add((uint*)places, (uint*)places + (Width * groups), terms, sum);
        }

        (double[] all, int shift) = (sums, origin - 1);
        for (int i = 0; i < columns.Length; i++)
        {
            ref double sum = ref all[columns[i] - shift];
            (values[i], sum) = (sum, 0);
        }
    }

    /// <summary>Moves the row out, sorted or in the order of the columns' first terms.</summary>
    [MethodImpl(Jit.Hot)]
    public void Drain(Span<int> columns, Span<double> values, bool sorted)
    {
        columns = columns[..Count];
        values = values[..columns.Length];
        if (sorted)
        {
            RowSorting.SortDistinct(list, columns);
        }

        int shift = origin - 1;
        fixed (int* places = sorted ? columns : list)
        fixed (double* sum = sums)
        fixed (byte* isNew = unused)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                nuint place = (uint)places[i];
                (columns[i], values[i]) = ((int)place + shift, sum[place]);
                sum[place] = 0;
                isNew[place] = 1;
            }
        }
    }

    // In both loops the loads come before the stores, and all values fit the registers: where the system forbids
    // speculation past a store, as many virtual machines do, every load waits for the address of the store before it.
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void Add(uint* place, uint* end, double* value, double* sum)
    {
        for (; place < end; place += Width, value += Width)
        {
            nuint p = place[0], q = place[1], r = place[2], s = place[3];
            double a = sum[p] + value[0], b = sum[q] + value[1], c = sum[r] + value[2], d = sum[s] + value[3];
            sum[p] = a;
            sum[q] = b;
            sum[r] = c;
            sum[s] = d;
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static uint* List(uint* place, uint* end, byte* isNew, uint* next)
    {
        for (; place < end; place += Width)
        {
            nuint p = place[0], q = place[1], r = place[2], s = place[3];
            nuint afterP = isNew[p], afterQ = afterP + isNew[q], afterR = afterQ + isNew[r], afterS = afterR + isNew[s];
            isNew[p] = isNew[q] = isNew[r] = isNew[s] = 0;
            next[0] = (uint)p;
            next[afterP] = (uint)q;
            next[afterQ] = (uint)r;
            next[afterR] = (uint)s;
            next += afterS;
        }

        return next;
    }

    /// <summary>Replaces the columns by their places among the sums, and makes room for those.</summary>
    [MethodImpl(Jit.Hot)]
    private void ToPlaces(Span<int> padded, int length)
    {
        Vector128.Create(-1).CopyTo(padded[length..]);
        fixed (int* columns = padded)
        {
            Vector256<uint> lowest = Vector256<uint>.AllBitsSet;
            Vector256<int> highest = default;
            for (int i = 0; i < length; i += Vector256<int>.Count)
            {
                var some = Vector256.Load(columns + i);
                (lowest, highest) = (Vector256.Min(lowest, some.AsUInt32()), Vector256.Max(highest, some));
            }

            Vector128<uint> low = Vector128.Min(lowest.GetLower(), lowest.GetUpper());
            Vector128<int> high = Vector128.Max(highest.GetLower(), highest.GetUpper());
            low = Vector128.Min(low, Vector128.Shuffle(low, Vector128.Create(2u, 3, 0, 1)));
            high = Vector128.Max(high, Vector128.Shuffle(high, Vector128.Create(2, 3, 0, 1)));
            origin = Math.Max(0, (int)Math.Min(low[0], low[1]));
            int span = Math.Max(high[0], high[1]) - origin + 2;
            if (span > sums.Length)
            {
                Grow(span);
            }

            var shift = Vector256.Create(origin - 1);
            for (int i = 0; i < length; i += Vector256<int>.Count)
            {
                Vector256.Max(Vector256.Load(columns + i) - shift, Vector256<int>.Zero).Store(columns + i);
            }
        }
    }

    private void Grow(int span)
    {
        int room = (int)Math.Min(Array.MaxLength, 2L * span);
        (sums, unused) = (new double[room], new byte[room]);
        unused.AsSpan(1).Fill(1);
    }
}
