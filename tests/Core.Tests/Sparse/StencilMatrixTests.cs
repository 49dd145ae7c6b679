namespace Coarsen.Core.Tests;

public class StencilMatrixTests
{
    [Theory]
    [InlineData(61, 301)]
    [InlineData(1000, 5)]
    [InlineData(4099, 1)]
    public void AGridMultipliesLikeAPlainLoop(int width, int height)
    {
        // Some rows have a coefficient of their own, and cut the runs into all lengths.
        var random = new Random(1);
        CsrMatrix a = Grid(width, height, _ => random.Next(90) == 0 ? 4 + random.NextDouble() : 4);
        SlicedMatrixTests.CheckProduct(a, StencilMatrix<double>.Of(a)!, 1e-14);
        a = Grid(width, height, _ => 4);
        double[] scale = a.Scales.Equilibration;
        SlicedMatrixTests.CheckProduct(Diagonals.Scaled(a, scale, scale), StencilMatrix<float>.Of(a, scale)!, 1e-5);
    }

    [Fact]
    public void RowsThatDifferOnlyByRoundingAreEqualInSinglePrecision()
    {
        CsrMatrix a = Grid(100, 100, row => 4.1 + (1e-15 * (row % 7)));
        Assert.Null(StencilMatrix<double>.Of(a));
        SlicedMatrixTests.CheckProduct(a, StencilMatrix<float>.Of(a, Arrays.Filled(a.RowCount, 1.0))!, 1e-5);
    }

    [Fact]
    public void DenseAndEmptyRowsMayLieAmongTheRuns()
    {
        CsrMatrix pattern = Dense.WithPattern(
            5000, 5000, row => row == 700 ? Enumerable.Range(3, 777) : row / 20 == 100 ? [] : [row - 1, row + 9]);
        var a = new CsrMatrix(5000, pattern.Starts, pattern.Indices, Arrays.Filled(pattern.NonZeros, 0.3));
        SlicedMatrixTests.CheckProduct(a, a.Stencils!, 1e-14);
        SlicedMatrixTests.CheckProduct(a, StencilMatrix<float>.Of(a, Arrays.Filled(5000, 1.0))!, 1e-5);
    }

    [Fact]
    public void VaryingCoefficientsAndShortLinesAreLeftToOtherFormats()
    {
        Assert.Null(StencilMatrix<double>.Of(Grid(100, 100, row => 5 + Math.Sin(row))));
        Assert.Null(StencilMatrix<double>.Of(Grid(6, 1000, _ => 4)));
    }

    private static CsrMatrix Grid(int width, int height, Func<int, double> diagonal)
    {
        (int X, int Y)[] steps = [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)];
        int n = width * height;
        (int Row, int Column)[] places =
        [
            .. from row in Enumerable.Range(0, n)
               from step in steps
               where (uint)((row % width) + step.X) < width && (uint)((row / width) + step.Y) < height
               select (row, row + step.X + (width * step.Y)),
        ];
        return CsrMatrix.FromTriplets(
            n,
            n,
            [.. places.Select(place => place.Row)],
            [.. places.Select(place => place.Column)],
            [.. places.Select(place => place.Row == place.Column ? diagonal(place.Row) : -1)]);
    }
}
