using CSparse.Double;

namespace Coarsen.Core.Tests;

public class CSparseInteropTests
{
    [Theory]
    [InlineData(7, 19)]
    [InlineData(30, 4)]
    [InlineData(1, 1)]
    public void AMatrixOfAnyShapeGoesThereAndBack(int rows, int columns)
    {
        CsrMatrix a = Dense.RandomMatrix(rows, columns, 5);
        SparseMatrix theirs = a.ToCSparse();
        double[] x = Dense.RandomVector(columns, 1), y = new double[rows];
        theirs.Multiply(x, y);
        Dense.AssertClose(Dense.Multiply(a, x), y, 1e-14);
        CsrMatrix back = theirs.ToCsr();
        Array.Fill(theirs.Values, double.NaN);
        Dense.AssertClose(Dense.Of(Dense.RandomMatrix(rows, columns, 5)), Dense.Of(back), 0);
        Dense.AssertClose(Dense.Of(back), Dense.Of(a), 0);
    }

    [Fact]
    public void SpareCapacityIsIgnoredAndRepeatsAreSummed()
    {
        var theirs = new SparseMatrix(3, 2)
        {
            ColumnPointers = [0, 3, 5, -1],
            RowIndices = [2, 0, 2, 1, 0, 99, -1],
            Values = [1, 2, 4, 0, 8, double.NaN],
        };
        CsrMatrix a = theirs.ToCsr();
        Assert.Equal((3, 2), (a.RowCount, a.ColumnCount));
        Assert.Equal([(0, 0, 2.0), (0, 1, 8.0), (2, 0, 5.0)], Dense.Entries(a));
        Assert.Equal([2, 0, 2, 1, 0, 99, -1], theirs.RowIndices);
        Assert.Equal(0, new SparseMatrix(4, 3, 10).ToCsr().NonZeros);
    }

    [Theory]
    [InlineData(new[] { 0, 1 }, new[] { 0, 1 }, "2 column pointers")]
    [InlineData(new[] { 1, 2, 3 }, new[] { 1, 2 }, "count from 0")]
    [InlineData(new[] { 0, 2, 1 }, new[] { 0, 1 }, "column 1 runs from 2 back to 1")]
    [InlineData(new[] { 0, 1, 3 }, new[] { 0, 1 }, "only 2 row indices")]
    [InlineData(new[] { 0, 1, 2 }, new[] { 0, 2 }, "(2, 1) is out of range")]
    [InlineData(null, null, "0 column pointers")]
    public void MalformedArraysAreNamed(int[]? starts, int[]? rows, string words)
    {
        var theirs = new SparseMatrix(2, 2) { ColumnPointers = starts, RowIndices = rows, Values = [1, 1] };
        Assert.Contains(words, Assert.Throws<CoarsenException>(theirs.ToCsr).Message);
    }
}
