namespace Coarsen.Core;

/// <summary>Finds and names what keeps a matrix from being symmetric positive definite.</summary>
/// <param name="firstRow">What the user calls the first row: 0 in memory, 1 in a file.</param>
internal sealed class MatrixChecks(int firstRow)
{
    // Relative to √(aᵢᵢaⱼⱼ), and wide enough for entries that were once in single precision.
    private const double SymmetryTolerance = 1e-7;

    private string Counting => Invariant($"(counting from {firstRow})");

    public static CoarsenException NotPositiveDefinite(string evidence, string? advice = null) =>
        new($"The matrix is not positive definite: {evidence}. Coarsen solves symmetric positive definite systems only.{advice}");

    /// <summary>
    /// The error for a row without a diagonal entry. Where no row has one, the matrix may be a graph's.
    /// </summary>
    public static CoarsenException ZeroDiagonal(long row, int firstRow, bool noneAtAll) => NotPositiveDefinite(
        Invariant($"row {row} (counting from {firstRow}) has entries, but a zero or missing diagonal"),
        noneAtAll ? " No row has one. If this is the adjacency matrix of a graph, read it as a graph." : null);

    public static void RequireSquare(CsrMatrix a)
    {
        if (a.RowCount != a.ColumnCount)
        {
            throw Require.Error($"The matrix is rectangular, {a.RowCount} × {a.ColumnCount}; a system needs a square one.");
        }

        Require.AtLeast(a.RowCount, 1, "The number of rows of the matrix");
    }

    public static void RequireBothTriangles(CsrMatrix a)
    {
        IEnumerable<int> filled = Enumerable.Range(0, a.RowCount).Where(row => a.ColumnsOf(row).Length > 0);
        bool lower = filled.Any(row => a.ColumnsOf(row)[0] < row), upper = filled.Any(row => a.ColumnsOf(row)[^1] > row);
        if (lower != upper)
        {
            throw Require.Error(
                $"The matrix is not symmetric: only one triangle, the {(lower ? "lower" : "upper")}, is stored. Store both, or label the file 'symmetric' in place of 'general'.");
        }
    }

    public CoarsenException BadDiagonal(CsrMatrix a, int row, Numbering numbering)
    {
        double[] diagonal = Diagonals.Of(a);
        int name = numbering.InputOf(row) + firstRow;
        return diagonal[row] == 0 ? ZeroDiagonal(name, firstRow, noneAtAll: diagonal.All(entry => entry == 0))
            : diagonal.All(entry => entry <= 0) ? new("The matrix is not positive definite: its whole diagonal is negative. If it is negative definite, negate it and the right-hand side.")
            : NotPositiveDefinite(Invariant($"the diagonal of row {name} {Counting} is {diagonal[row]}"));
    }

    /// <summary>(A + Aᵀ)/2, if the two differ by no more than rounding.</summary>
    public CsrMatrix Symmetrize(CsrMatrix a, Numbering numbering)
    {
        CsrMatrix mean = SparseProducts.Add(0.5, a, 0.5, a.Transpose());
        double[] diagonal = Diagonals.Of(a);
        Loop.Ranges(a.RowCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                foreach (int column in mean.ColumnsOf(row))
                {
                    double scale = Math.Sqrt(Math.Abs(diagonal[row])) * Math.Sqrt(Math.Abs(diagonal[column]));
                    if (column > row && Math.Abs(a[row, column] - a[column, row]) > SymmetryTolerance * scale)
                    {
                        int i = numbering.InputOf(row) + firstRow, j = numbering.InputOf(column) + firstRow;
                        throw Require.Error($"The matrix is not symmetric: entry ({i}, {j}) is {a[row, column]}, but entry ({j}, {i}) is {a[column, row]} {Counting}.");
                    }
                }
            }
        });
        return mean;
    }

    /// <summary>Every 2 × 2 principal minor of a semidefinite matrix is at least zero.</summary>
    public void RequireMinors(CsrMatrix a, Numbering numbering, double[] inverseRoots) => Loop.Ranges(a.RowCount, [MethodImpl(Jit.Hot)] (start, end) =>
    {
        for (int row = start; row < end; row++)
        {
            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row);
            double scale = inverseRoots[row];
            for (int k = 0; k < columns.Length; k++)
            {
                if (!(Math.Abs(values[k]) * scale * inverseRoots[columns[k]] <= 1 + 1e-9))
                {
                    throw TooLarge(numbering.InputOf(row), numbering.InputOf(columns[k]), values[k]);
                }
            }
        }
    });

    private CoarsenException TooLarge(int row, int column, double value) => double.IsFinite(value)
        ? NotPositiveDefinite(Invariant($"entry ({row + firstRow}, {column + firstRow}) {Counting} is {value}, which outweighs the two diagonal entries"))
        : Require.Error($"The matrix must be finite, but entry ({row + firstRow}, {column + firstRow}) {Counting} overflows to {value}. Rescale the problem.");
}
