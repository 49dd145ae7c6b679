using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>The entries of a matrix file as it stores them, with 0-based indices that are in range.</summary>
/// <param name="rowCount">The number of rows.</param>
/// <param name="columnCount">The number of columns.</param>
/// <param name="mirror">1 where one triangle stands for a symmetric matrix, −1 for a skew-symmetric one, else 0.</param>
/// <param name="isPattern">Whether the file holds positions alone.</param>
internal sealed class StoredMatrix(int rowCount, int columnCount, int mirror, bool isPattern)
{
    // An empty row costs memory but no space in the file, so a few bytes could otherwise ask for gigabytes.
    private const int FreeRows = 10_000_000;
    private const int RowsPerEntry = 16;
    private readonly Growable<int> rows = new();
    private readonly Growable<int> columns = new();
    private readonly Growable<double> values = new();

    public int RowCount => rowCount;

    public int ColumnCount => columnCount;

    public int Mirror => mirror;

    public bool IsPattern => isPattern;

    /// <summary>Whether every row stores its diagonal entry.</summary>
    public bool HasFullDiagonal
    {
        [MethodImpl(Jit.Hot)]
        get
        {
            bool[] seen = new bool[rowCount];
            ReadOnlySpan<int> i = rows.Span, j = columns.Span;
            for (int k = 0; k < i.Length; k++)
            {
                seen[i[k]] |= i[k] == j[k];
            }

            return !seen.AsSpan().Contains(false);
        }
    }

    /// <summary>What the user should know about how the file was read.</summary>
    public List<string> Notices { get; } = [];

    /// <summary>Where a column of a dense array begins: at the top, at the diagonal, or below it if the matrix is skew.</summary>
    public int FirstStoredRow(int column) => mirror switch { 0 => 0, 1 => column, _ => column + 1 };

    /// <summary>Refuses a declared size that the entries do not bear out, at the line that declares both.</summary>
    public static void CheckSize(long line, long rowCount, long columnCount, int mirror, long entries)
    {
        if (SizeFault(rowCount, columnCount, entries) is string fault)
        {
            throw Scanner.Error(line, $"{fault}");
        }

        if (mirror != 0 && rowCount != columnCount)
        {
            throw Scanner.Error(
                line, $"a symmetric matrix must be square, but this one is rectangular, {rowCount} × {columnCount}.");
        }
    }

    /// <summary>Refuses a declared size that the entries of a binary file do not bear out.</summary>
    public static void CheckSize(long rowCount, long columnCount, int entries)
    {
        if (SizeFault(rowCount, columnCount, entries) is string fault)
        {
            throw new CoarsenException(fault);
        }

        if (Math.Max(rowCount, columnCount) >= Array.MaxLength)
        {
            throw Require.Error($"the size {rowCount} × {columnCount} is above the limit of {Array.MaxLength - 1}.");
        }
    }

    /// <summary>The most rows or columns that a file of this many entries may declare.</summary>
    public static long SizeLimit(long entries) =>
        FreeRows + (RowsPerEntry * Math.Min(entries, long.MaxValue / (2 * RowsPerEntry)));

    public static CoarsenException NoVector(int rowCount, int columnCount) =>
        Require.Error($"a vector has one column or one row, but this is a {rowCount} × {columnCount} matrix.");

    /// <summary>The error for a symmetric file that stores an entry, counted from 0, and its mirror image.</summary>
    public static CoarsenException BothTriangles(long row, long column) => new(
        Invariant($"a file marked symmetric stores one triangle, but this one has both ({row + 1}, {column + 1}) ")
        + Invariant($"and ({column + 1}, {row + 1}). If it holds the whole matrix, mark it general."));

    public void CheckSize(long line, long entries) => CheckSize(line, rowCount, columnCount, mirror, entries);

    public void Reserve(int entries)
    {
        rows.Reserve(entries);
        columns.Reserve(entries);
        values.Reserve(entries);
    }

    [MethodImpl(Jit.Inline)]
    public void Add(int row, int column, double value)
    {
        rows.Add(row);
        columns.Add(column);
        values.Add(value);
    }

    public CsrMatrix ToMatrix()
    {
        CsrMatrix matrix = mirror == 0 ? AsStored() : Mirrored();
        RequireFiniteSums(matrix.Entries);
        return matrix;
    }

    /// <summary>The graph whose weights are the absolute values off the diagonal, or all 1.</summary>
    public Graph ToGraph(bool ignoreWeights)
    {
        RequireSquareGraph(rowCount, columnCount);

        // Repeated entries add up before their sign goes. The mirror image would only name each edge again.
        return isPattern
            ? GraphBuilder.FromEdges(rowCount, rows.Span, columns.Span, default, notices: Notices)
            : GraphOf(AsStored(), ignoreWeights, Notices);
    }

    /// <summary>As <see cref="ToGraph"/>, for a matrix whose entries it may overwrite.</summary>
    public static Graph GraphOf(CsrMatrix matrix, bool ignoreWeights, List<string> notices)
    {
        RequireSquareGraph(matrix.RowCount, matrix.ColumnCount);
        RequireFiniteSums(matrix.Entries);
        TensorPrimitives.Abs<double>(matrix.Entries, matrix.Entries);
        int[] from = StoredArray.Expand(matrix.Starts);
        return GraphBuilder.FromEdges(
            matrix.RowCount, from, matrix.Indices, ignoreWeights ? [] : matrix.Entries, notices: notices);
    }

    /// <summary>The one column, or the one row.</summary>
    [MethodImpl(Jit.Hot)]
    public double[] ToVector()
    {
        if (rowCount != 1 && columnCount != 1)
        {
            throw NoVector(rowCount, columnCount);
        }

        double[] vector = new double[columnCount == 1 ? rowCount : columnCount];
        ReadOnlySpan<int> places = (columnCount == 1 ? rows : columns).Span;
        ReadOnlySpan<double> entries = values.Span;
        for (int k = 0; k < places.Length; k++)
        {
            ref double sum = ref vector[places[k]];
            sum = sum == 0 ? entries[k] : sum + entries[k]; // Keeps the sign of −0.
        }

        RequireFiniteSums(vector);
        return vector;
    }

    [MethodImpl(Jit.Hot)]
    public static void RequireFiniteSums(double[] sums)
    {
        foreach (double sum in sums)
        {
            if (!double.IsFinite(sum))
            {
                throw Require.Error($"entries that repeat one position add up to {sum}, and must be finite.");
            }
        }
    }

    private static string? SizeFault(long rowCount, long columnCount, long entries) =>
        Math.Max(rowCount, columnCount) <= SizeLimit(entries)
            ? null
            : Invariant($"the size {rowCount} × {columnCount} is above the limit of {SizeLimit(entries)} ")
                + Invariant($"rows and columns for a file of {entries} entries.");

    private static void RequireSquareGraph(int rowCount, int columnCount)
    {
        if (rowCount != columnCount)
        {
            throw Require.Error(
                $"the matrix of a graph must be square, but this one is rectangular, {rowCount} × {columnCount}.");
        }
    }

    private CsrMatrix AsStored() => CsrImport.FromTriplets(rowCount, columnCount, rows.Span, columns.Span, values.Span);

    [MethodImpl(Jit.Hot)]
    private CsrMatrix Mirrored()
    {
        ReadOnlySpan<int> i = rows.Span, j = columns.Span;
        ReadOnlySpan<double> stored = values.Span;
        int[] starts = new int[rowCount + 1];
        bool lower = false, upper = false;
        for (int k = 0; k < i.Length; k++)
        {
            starts[i[k] + 1]++;
            starts[j[k] + 1] += i[k] != j[k] ? 1 : 0;
            lower |= i[k] > j[k];
            upper |= i[k] < j[k];
        }

        if (lower && upper)
        {
            RefuseStoredMirrorImages();
        }

        int[] indices = Arrays.Uninitialized<int>(Arrays.CountsToStarts(starts));
        double[] entries = Arrays.Uninitialized<double>(indices.Length);
        int[] next = Arrays.Copy<int>(starts);
        for (int k = 0; k < i.Length; k++)
        {
            int place = next[i[k]]++;
            (indices[place], entries[place]) = (j[k], stored[k]);
            if (i[k] != j[k])
            {
                place = next[j[k]]++;
                (indices[place], entries[place]) = (i[k], mirror * stored[k]);
            }
        }

        return CsrImport.Canonicalize(columnCount, starts, indices, entries);
    }

    /// <summary>Mirroring a pair that the file already holds twice would double it, unseen.</summary>
    private void RefuseStoredMirrorImages()
    {
        CsrMatrix stored = AsStored();
        for (int row = 0; row < rowCount; row++)
        {
            foreach (int column in stored.ColumnsOf(row))
            {
                if (column > row && stored[column, row] != 0)
                {
                    throw BothTriangles(row, column);
                }
            }
        }
    }
}
