using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Coarsen.Core.Tests;

/// <summary>
/// The true solution of a stored system: a scaled dense Cholesky solve, refined in twice the precision.
/// </summary>
internal static class RefinedSolve
{
    /// <summary>The matrix is symmetric, apart from identity rows whose columns were left in place.</summary>
    public static double[] Of(CsrMatrix a, double[] b)
    {
        int n = b.Length;
        double[] scale = [.. Enumerable.Range(0, n).Select(row => Math.ScaleB(1, -Math.ILogB(a[row, row]) / 2))];
        var entries =
            Dense.Entries(a).ToLookup(entry => entry.Row != entry.Column && a.ColumnsOf(entry.Column).Length == 1);
        Cholesky<double> factor = Matrix<double>.Build.DenseOfIndexed(
            n, n, entries[false].Select(e => (e.Row, e.Column, e.Value * scale[e.Row] * scale[e.Column]))).Cholesky();
        double[] high = new double[n], low = new double[n];
        for (int round = 0; round < 8; round++)
        {
            double[] r = Residual(a, b, high, low);
            foreach ((int row, int column, double value) in entries[true])
            {
                r[row] -= value * r[column] / a[column, column];
            }

            Vector<double> step = factor.Solve(CreateVector.Dense(n, row => r[row] * scale[row]));
            for (int row = 0; row < n; row++)
            {
                (high[row], low[row]) = TwoSum(high[row], (step[row] * scale[row]) + low[row]);
            }
        }

        return high;
    }

    /// <summary>‖x − truth‖∞/‖truth‖∞.</summary>
    public static double Error(double[] truth, double[] x) =>
        truth.Zip(x, (a, b) => Math.Abs(a - b)).Max() / Math.Max(double.Epsilon, truth.Max(Math.Abs));

    private static double[] Residual(CsrMatrix a, double[] b, double[] high, double[] low)
    {
        double[] sums = [.. b], errors = new double[b.Length];
        foreach ((int row, int column, double value) in Dense.Entries(a))
        {
            double product = -value * high[column];
            (sums[row], double error) = TwoSum(sums[row], product);
            errors[row] += error + Math.FusedMultiplyAdd(-value, high[column], -product) - (value * low[column]);
        }

        return [.. sums.Zip(errors, (sum, error) => sum + error)];
    }

    private static (double Sum, double Error) TwoSum(double a, double b)
    {
        double sum = a + b, share = sum - a;
        return (sum, a - (sum - share) + (b - share));
    }
}
