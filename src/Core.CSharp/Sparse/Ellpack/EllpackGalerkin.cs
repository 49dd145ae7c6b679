using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>One thread's part of RAP, in double precision, for a P with short rows and its transpose R.</summary>
/// <remarks>Each row of RA is used as soon as it is made. The invariants of the three matrices keep every access in range.</remarks>
internal sealed unsafe class EllpackGalerkin(PlainRows<float> r, CsrMatrix a, Ellpack p)
{
    private const int Width = GroupSums.Width;

    // The next coarse rows mostly need the fine rows just after this one's: a cache line or two further on.
    private const int Ahead = 24;
    private readonly GroupSums sums = new();
    private int[] columns = [];
    private double[] values = [];
    private (int Start, int End)[] extents = [];

    /// <summary>The product. A pattern, if given, must be that of an earlier product with the same patterns.</summary>
    public static CsrMatrix Of(PlainRows<float> r, CsrMatrix a, Ellpack p, IndexLists? pattern = null)
    {
        Require.Length(a.RowCount, r.Columns, "A column of the matrix");
        Require.Length(a.ColumnCount, p.Rows, "A row of the matrix");
        int grain = Math.Clamp(r.Rows / 64, 4, 1024);
        if (pattern is not null)
        {
            var known = new CsrMatrix(p.Columns, pattern.Starts, pattern.Items, Arrays.Uninitialized<double>(pattern.Starts[^1]));
            Loop.Ranges(r.Rows, () => new EllpackGalerkin(r, a, p), (start, end, own) => own.WriteValues(start, end, known), grain);
            return known;
        }

        // Pages as long as a vector serve the solve afterwards, which then touches no new memory for them.
        return RowBuilder.Build(r.Rows, p.Columns, grain, () => new EllpackGalerkin(r, a, p), (start, end, own, buffer, lengths) => own.Write(start, end, buffer, lengths), a.RowCount);
    }

    [MethodImpl(Jit.Hot)]
    private void Write(int start, int end, RowBuffer buffer, int[] lengths)
    {
        for (int row = start; row < end; row++)
        {
            sums.Sum(WriteTerms(row, end));
            buffer.Reserve(row, sums.Count, out Span<int> rowColumns, out Span<double> rowValues);
            sums.Drain(rowColumns, rowValues, sorted: true);
            buffer.Commit(lengths[row + 1] = sums.Count);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WriteValues(int start, int end, CsrMatrix product)
    {
        for (int row = start; row < end; row++)
        {
            sums.SumInto(WriteTerms(row, end), product.ColumnsOf(row), product.Entries.AsSpan(product.Starts[row]));
        }
    }

    /// <summary>Forms a row of RA, and writes the terms of its product with P. Returns their groups.</summary>
    [MethodImpl(Jit.Hot)]
    private int WriteTerms(int row, int end)
    {
        int first = r.Pattern.Starts[row], length = r.Pattern.Starts[row + 1] - first;
        sums.Sum(WriteRowsOfA(r.Pattern.Items.AsSpan(first, length), r.Entries.AsSpan(first, length)));
        int count = sums.Count;
        a.Fetch(r.Pattern[Math.Min(row + 1, end - 1)]);
        if (count > columns.Length)
        {
            (columns, values) = (new int[2 * count], new double[2 * count]);
        }

        sums.Drain(columns, values, sorted: false);
        WriteRowsOfP(count);
        return count;
    }

    [MethodImpl(Jit.Hot)]
    private int WriteRowsOfA(ReadOnlySpan<int> rows, ReadOnlySpan<float> weights)
    {
        extents = rows.Length <= extents.Length ? extents : new (int, int)[2 * rows.Length];
        Span<(int Start, int End)> extent = extents.AsSpan(0, rows.Length);
        int[] starts = a.Starts;
        int groups = 0;
        for (int i = 0; i < extent.Length; i++)
        {
            (int start, int end) = extent[i] = (starts[rows[i]], starts[rows[i] + 1]);
            groups += (end - start + Width - 1) >> 2;
        }

        sums.Reserve(groups, out Span<int> termColumns, out Span<double> termValues);
        int lastWhole = a.NonZeros - Width;
        fixed (int* indices = a.Indices, firstColumn = termColumns)
        fixed (double* entries = a.Entries, firstValue = termValues)
        {
            nint place = 0;
            for (int i = 0; i < extent.Length; i++)
            {
                var weight = Vector256.Create((double)weights[i]);
                Vector128<int> left = Vector128.Create(extent[i].End - extent[i].Start - 1) - Vector128<int>.Indices;
                for (nint k = extent[i].Start, end = extent[i].End; k < end; k += Width, place += Width, left -= Vector128.Create(Width))
                {
                    // What is read beyond the row's end goes to the padding's place.
                    if (k <= lastWhole)
                    {
                        (Vector128.Load(indices + k) | (left >> 31)).Store(firstColumn + place);
                        (weight * Vector256.Load(entries + k)).Store(firstValue + place);
                        continue;
                    }

                    for (int lane = 0; lane < Width; lane++)
                    {
                        firstColumn[place + lane] = k + lane < end ? indices[k + lane] : -1;
                        firstValue[place + lane] = k + lane < end ? weights[i] * entries[k + lane] : 0;
                    }
                }
            }
        }

        return groups;
    }

    [MethodImpl(Jit.Hot)]
    private void WriteRowsOfP(int count)
    {
        sums.Reserve(count, out Span<int> termColumns, out Span<double> termValues);
        fixed (int* rows = columns, indices = p.Indices, toColumns = termColumns)
        fixed (float* entries = p.Entries)
        fixed (double* weights = values, toValues = termValues)
        {
            for (nint i = 0; i < count; i++)
            {
                nint k = Width * (nint)rows[i];
                Prefetch.At(entries + k + Ahead);
                Prefetch.At(indices + k + Ahead);
                var row = Vector128.Load(entries + k);
                (Vector128.Load(indices + k) | Vector128.Equals(row, Vector128<float>.Zero).AsInt32()).Store(toColumns + (Width * i));
                (weights[i] * Vector256.WidenLower(row.ToVector256Unsafe())).Store(toValues + (Width * i));
            }
        }
    }
}
