using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>A dense or sparse array from a file, which may serve as a matrix, a graph, a vector or columns.</summary>
internal sealed class StoredArray
{
    private readonly CsrMatrix? sparse;
    private readonly double[] dense = [];
    private readonly bool byColumns;

    /// <summary>Takes over a sparse matrix in canonical form.</summary>
    public StoredArray(CsrMatrix matrix)
    {
        StoredMatrix.RequireFiniteSums(matrix.Entries);
        (sparse, Rows, Columns) = (matrix, matrix.RowCount, matrix.ColumnCount);
    }

    /// <summary>Takes over all the entries of an array, which run along its rows or down its columns.</summary>
    public StoredArray(long rows, long columns, double[] values, bool byColumns)
    {
        if (values.Length == 0)
        {
            throw Require.Error($"the array is {rows} × {columns}, and holds no numbers.");
        }

        (Rows, Columns, dense, this.byColumns) = ((int)rows, (int)columns, values, byColumns);
        if (FirstNotFinite(values) is >= 0 and int k)
        {
            (int row, int column) = byColumns ? (k % Rows, k / Rows) : (k / Columns, k % Columns);
            throw CsrImport.NotFinite(row, column, values[k]);
        }
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>Whether the entries are truth values. A square array of them is a graph, as a pattern is.</summary>
    public bool IsLogical { get; set; }

    /// <summary>What the user should know about how the file was read.</summary>
    public List<string> Notices { get; } = [];

    /// <summary>Takes over compressed rows or columns, whose indices may be unsorted and repeated.</summary>
    /// <remarks>The arrays may be longer than the last start says, as MATLAB's and SciPy's spare room is.</remarks>
    public static StoredArray Compressed(
        long rows, long columns, int[] starts, int[] indices, double[] values, bool byColumns)
    {
        int count = CheckStarts(starts, byColumns ? columns : rows, Math.Min(indices.Length, values.Length));
        StoredMatrix.CheckSize(rows, columns, count);
        (indices, values) = (Leading(indices, count), Leading(values, count));
        return new(byColumns
            ? CsrImport.FromTriplets((int)rows, (int)columns, indices, Expand(starts), values)
            : CsrImport.Canonicalize((int)columns, starts, indices, values));
    }

    /// <summary>Refuses starts that do not ascend from 0 within the stored entries, and returns the last.</summary>
    [MethodImpl(Jit.Hot)]
    public static int CheckStarts(int[] starts, long lines, int stored)
    {
        if (starts.Length - 1 != lines || lines < 0)
        {
            throw Require.Error(
                $"the sparse matrix has {starts.Length} index pointers, where its shape calls for {lines + 1}.");
        }

        for (int k = 0; k < starts.Length; k++)
        {
            (int least, int most) = k == 0 ? (0, 0) : (starts[k - 1], stored);
            if (starts[k] < least || starts[k] > most)
            {
                throw Require.Error(
                    $"index pointer {k} of the sparse matrix is {starts[k]}, and must be from {least} to {most}.");
            }
        }

        return starts[^1];
    }

    /// <summary>The row of each entry in compressed rows.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] Expand(int[] starts)
    {
        int[] rows = Arrays.Uninitialized<int>(starts[^1]);
        for (int row = 0; row + 1 < starts.Length; row++)
        {
            rows.AsSpan(starts[row]..starts[row + 1]).Fill(row);
        }

        return rows;
    }

    /// <summary>Rounds the sums of repeated float32 entries to float32, which shows how precise they are.</summary>
    [MethodImpl(Jit.Hot)]
    public void RoundToSingle()
    {
        foreach (ref double value in sparse!.Entries.AsSpan())
        {
            value = float.IsFinite((float)value) ? (float)value : value;
        }
    }

    [MethodImpl(Jit.Hot)]
    public CsrMatrix ToMatrix()
    {
        if (sparse is not null)
        {
            return sparse;
        }

        var matrix = new StoredMatrix(Rows, Columns, mirror: 0, isPattern: false);
        for (int k = 0, length = byColumns ? Rows : Columns; k < dense.Length; k++)
        {
            if (dense[k] != 0)
            {
                (int line, int place) = Math.DivRem(k, length);
                matrix.Add(byColumns ? place : line, byColumns ? line : place, dense[k]);
            }
        }

        return matrix.ToMatrix();
    }

    /// <summary>The one column, or the one row.</summary>
    public double[] ToVector() =>
        Rows != 1 && Columns != 1 ? throw StoredMatrix.NoVector(Rows, Columns)
        : sparse is null ? dense
        : Filled(sparse);

    /// <summary>The columns. A single row is one vector, as it is for <see cref="ToVector"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public double[][] ToColumns()
    {
        if (Rows == 1 || Columns == 1)
        {
            return [ToVector()];
        }

        double[] all = sparse is null ? dense : Filled(sparse);
        double[][] columns = new double[Columns][];
        for (int j = 0; j < Columns; j++)
        {
            double[] column = columns[j] = Arrays.Uninitialized<double>(Rows);
            for (int i = 0; i < Rows; i++)
            {
                column[i] = all[byColumns ? (j * Rows) + i : (i * Columns) + j];
            }
        }

        return columns;
    }

    private static T[] Leading<T>(T[] items, int count) => items.Length == count ? items : items[..count];

    private static int FirstNotFinite(double[] values) =>
        TensorPrimitives.IsFiniteAll<double>(values) ? -1 : Array.FindIndex(values, value => !double.IsFinite(value));

    /// <summary>All entries, row after row.</summary>
    [MethodImpl(Jit.Hot)]
    private double[] Filled(CsrMatrix matrix)
    {
        long size = (long)Rows * Columns;
        if (size == 0 || size > Math.Min(StoredMatrix.SizeLimit(matrix.NonZeros), Array.MaxLength))
        {
            throw Require.Error($"a {matrix} is too {(size == 0 ? "small" : "large")} to be a table of vectors.");
        }

        double[] all = new double[size];
        for (int row = 0; row < Rows; row++)
        {
            for (int k = matrix.Starts[row]; k < matrix.Starts[row + 1]; k++)
            {
                all[(row * Columns) + matrix.Indices[k]] = matrix.Entries[k];
            }
        }

        return all;
    }
}
