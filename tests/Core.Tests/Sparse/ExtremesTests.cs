namespace Coarsen.Core.Tests;

public class ExtremesTests
{
    [Fact]
    public void TheExtremeIsFoundInEveryPlace()
    {
        Assert.Equal(int.MinValue, Extremes.Max([]));
        Assert.True(Extremes.AreFinite([]));
        for (int length = 1; length <= 19; length++)
        {
            for (int place = 0; place < length; place++)
            {
                int[] labels = [.. Enumerable.Range(0, length).Select(i => -3 - Math.Abs(i - place))];
                double[] values = [.. labels.Select(label => label * -1e306)];
                Assert.Equal(-3, Extremes.Max(labels));
                Assert.True(Extremes.AreFinite(values));
                foreach (double bad in (double[])[double.NaN, double.PositiveInfinity, double.NegativeInfinity])
                {
                    values[place] = bad;
                    Assert.False(Extremes.AreFinite(values));
                }
            }
        }
    }
}
