namespace Coarsen.Core;

/// <summary>One thread's finished rows, in pooled pages, until the size of their matrix is known.</summary>
/// <param name="pageLength">The entries of each page, or 0 for pages that grow.</param>
internal sealed class RowBuffer(int pageLength) : IDisposable
{
    private const int FirstPage = 1 << 10;
    private const int LargestPage = 1 << 19;
    private readonly List<(Rented<int> Columns, Rented<double> Values)> pages = [];
    private Rented<int> columns;
    private Rented<double> values;
    private int capacity;
    private int used;

    /// <summary>The stretches of rows that are consecutive both here and in the matrix.</summary>
    private readonly List<(int FirstRow, int EndRow, int Page, int Offset)> runs = [];
    private int firstRow = -1;
    private int endRow = -1;
    private int runOffset;

    /// <summary>Room for the next row. <see cref="Commit"/> says how much of it was used.</summary>
    [MethodImpl(Jit.Inline)]
    public void Reserve(int row, int length, out Span<int> rowColumns, out Span<double> rowValues)
    {
        if (row != endRow || length > capacity - used)
        {
            BeginRun(row, length);
        }

        rowColumns = columns.Span.Slice(used, length);
        rowValues = values.Span.Slice(used, length);
    }

    [MethodImpl(Jit.Inline)]
    public void Commit(int length)
    {
        used += length;
        endRow++;
    }

    [MethodImpl(Jit.Hot)]
    public void CopyTo(CsrMatrix matrix)
    {
        EndRun();
        foreach ((int first, int end, int page, int offset) in runs)
        {
            int start = matrix.Starts[first], length = matrix.Starts[end] - start;
            pages[page].Columns.Span.Slice(offset, length).CopyTo(matrix.Indices.AsSpan(start));
            pages[page].Values.Span.Slice(offset, length).CopyTo(matrix.Entries.AsSpan(start));
        }
    }

    public void Dispose()
    {
        foreach ((Rented<int> pageColumns, Rented<double> pageValues) in pages)
        {
            pageColumns.Dispose();
            pageValues.Dispose();
        }

        pages.Clear();
    }

    private void EndRun()
    {
        if (endRow > firstRow)
        {
            runs.Add((firstRow, endRow, pages.Count - 1, runOffset));
        }
    }

    private void BeginRun(int row, int length)
    {
        EndRun();
        if (pages.Count == 0 || length > capacity - used)
        {
            capacity = Math.Max(length, pageLength > FirstPage ? pageLength : (int)Math.Clamp(8L * capacity, FirstPage, LargestPage));
            (columns, values, used) = (Pool.Rent<int>(capacity), Pool.Rent<double>(capacity), 0);
            pages.Add((columns, values));
        }

        (firstRow, endRow, runOffset) = (row, row, used);
    }
}
