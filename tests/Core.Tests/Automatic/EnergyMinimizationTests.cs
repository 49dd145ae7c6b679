using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Automatic;

public class EnergyMinimizationTests
{
    [Fact]
    public void TheSweepsAreProjectedGaussSeidel()
    {
        const int columns = 7;
        CsrMatrix a = RootNodeTests.Bilinear(9, 27, 1e-3);
        var random = new Random(1);
        var p = new Ellpack(a.RowCount, columns);
        for (int row = 0; row < a.RowCount; row++)
        {
            int[] order = [.. Enumerable.Range(0, columns).OrderBy(_ => random.Next())];
            for (int k = 0; k < Ellpack.Width; k++)
            {
                (p.Indices[(Ellpack.Width * row) + k], p.Entries[(Ellpack.Width * row) + k]) =
                    k < row % 5 ? (order[k], 0.1f + random.NextSingle()) : (0, 0);
            }
        }

        Matrix<double> dense = Dense.Of(a), start = Dense.Of(p.ToCsr()), expected = start.Clone();
        for (int visit = 0; visit < 2 * a.RowCount; visit++)
        {
            int row = visit % a.RowCount;
            Vector<double> used = start.Row(row).PointwiseSign();
            Vector<double> step = (dense.Row(row) * expected).PointwiseMultiply(used) / dense[row, row];
            expected.SetRow(row, expected.Row(row) - step + (used * step.Sum() / Math.Max(1, used.Sum())));
        }

        EnergyMinimization.Apply(a, p, new float[p.Entries.Length]);
        Matrix<double> actual = Dense.Of(p.ToCsr());
        Dense.AssertClose(expected, actual, 1e-6);
        Assert.True((actual.Transpose() * dense * actual).Trace() < (start.Transpose() * dense * start).Trace());
    }
}
