using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests;

/// <summary>Seeded data, and dense algebra to check sparse results against.</summary>
internal static class Dense
{
    public static double[] RandomVector(int length, int seed)
    {
        double[] values = new double[length];
        new SeededRandom((ulong)seed).Fill(values);
        return values;
    }

    /// <summary>A matrix with random values in the given columns of each row.</summary>
    public static CsrMatrix WithPattern(int rows, int columns, Func<int, IEnumerable<int>> columnsOf)
    {
        (int Row, int Column)[] places = [.. Enumerable.Range(0, rows).SelectMany(row => columnsOf(row).Where(column => column >= 0 && column < columns).Select(column => (row, column)))];
        return CsrMatrix.FromTriplets(rows, columns, [.. places.Select(place => place.Row)], [.. places.Select(place => place.Column)], RandomVector(places.Length, rows));
    }

    /// <summary>Each row has from none to the given number of entries.</summary>
    public static CsrMatrix RandomMatrix(int rows, int columns, int longestRow)
    {
        var random = new Random(rows + columns);
        return WithPattern(rows, columns, _ => Enumerable.Range(0, random.Next(longestRow + 1)).Select(_ => random.Next(columns)));
    }

    public static IEnumerable<(int Row, int Column, double Value)> Entries(CsrMatrix a) =>
        Enumerable.Range(0, a.RowCount).SelectMany(row => Enumerable.Range(a.Starts[row], a.ColumnsOf(row).Length).Select(k => (row, a.Indices[k], a.Entries[k])));

    public static Matrix<double> Of(CsrMatrix a) => Matrix<double>.Build.DenseOfIndexed(a.RowCount, a.ColumnCount, Entries(a));

    public static Matrix<double> Of(Operator<double> map) => Matrix<double>.Build.DenseOfColumnArrays(Enumerable.Range(0, map.Columns).Select(column =>
    {
        double[] unit = new double[map.Columns], image = new double[map.Rows];
        unit[column] = 1;
        map.Apply(unit, image);
        return image;
    }));

    public static double[] Multiply(CsrMatrix a, double[] x, int lanes = 1)
    {
        double[] y = new double[a.RowCount * lanes];
        foreach ((int row, int column, double value) in Entries(a))
        {
            for (int lane = 0; lane < lanes; lane++)
            {
                y[(row * lanes) + lane] += value * x[(column * lanes) + lane];
            }
        }

        return y;
    }

    /// <summary>‖b − Ax‖/‖b‖.</summary>
    public static double Residual(CsrMatrix a, double[] b, double[] x) =>
        Math.Sqrt(Multiply(a, x).Zip(b, (left, right) => (left - right) * (left - right)).Sum() / b.Sum(value => value * value));

    /// <summary>No entry is further off than this fraction of the largest expected one, and none is NaN.</summary>
    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        double[] wanted = [.. expected], got = [.. actual];
        Assert.Equal(wanted.Length, got.Length);
        double error = wanted.Zip(got, (a, b) => Math.Abs(a - b)).Aggregate(0.0, Math.Max);
        double allowed = tolerance * wanted.Select(Math.Abs).Aggregate(0.0, Math.Max);
        Assert.True(error <= allowed, $"The error is {error}, above {allowed}.");
    }

    public static void AssertClose(Matrix<double> expected, Matrix<double> actual, double tolerance)
    {
        Assert.Equal((expected.RowCount, expected.ColumnCount), (actual.RowCount, actual.ColumnCount));
        AssertClose(expected.ToColumnMajorArray(), actual.ToColumnMajorArray(), tolerance);
    }
}
