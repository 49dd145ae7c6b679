namespace Coarsen.Core.Tests;

public sealed class MaximumNormTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void TheMaximumNormIsThatOfAPlainLoop(int lanes)
    {
        foreach (int rows in new[] { 0, 1, 7, 8, 9, 20_003 })
        {
            double[] x = Dense.RandomVector(rows * lanes, rows), norms = new double[lanes];
            double[] scales = [.. Dense.RandomVector(rows, 1).Select(value => Math.Max(0, value))];
            IEnumerable<double> Expected(Func<int, double> weight) => Enumerable.Range(0, lanes).Select(lane =>
                Enumerable.Range(0, rows).Select(row => Math.Abs(x[(row * lanes) + lane]) * weight(row))
                    .DefaultIfEmpty().Max());
            MaximumNorm.Of(x, RowSpace.Local, norms);
            Assert.Equal(Expected(_ => 1), norms);
            MaximumNorm.Unscaled(x, scales, RowSpace.Local, norms);
            Dense.AssertClose(Expected(row => scales[row] > 0 ? Math.Pow(scales[row], -2) : 0), norms, 1e-15);
            MaximumNorm.Of([.. x, .. Enumerable.Repeat(double.NaN, lanes)], RowSpace.Local, norms);
            Assert.All(norms, norm => Assert.Equal(double.PositiveInfinity, norm));
        }
    }
}
