using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Automatic;

public class EllpackTests
{
    public static TheoryData<int, int, int> Shapes => new() { { 1, 1, 1 }, { 7, 3, 2 }, { 300, 41, 9 }, { 700, 450, 320 } };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void ProductsEqualPlainLoops(int rows, int columns, int longestRow)
    {
        Ellpack p = RandomRows(rows, columns);
        CsrMatrix same = AsCsr(p), a = Dense.RandomMatrix(rows, columns, longestRow);
        foreach (int lanes in new[] { 1, Multivector.Width })
        {
            AssertProduct(same, p, lanes);
            AssertProduct(same.Transpose(), p.Transpose(), lanes);
            double[] x = Dense.RandomVector(columns * lanes, 5), y = new double[rows * lanes];
            a.Unsliced.Apply(x, y);
            Dense.AssertClose(Dense.Multiply(a, x, lanes), y, 1e-14);
        }

        Assert.Equal(Dense.Entries(same), Dense.Entries(p.ToCsr()));
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void TheGalerkinProductEqualsTheDenseOne(int rows, int columns, int longestRow)
    {
        Ellpack p = RandomRows(rows, columns);
        CsrMatrix a = Dense.RandomMatrix(rows, rows, longestRow), coarse = EllpackGalerkin.Of(p.Transpose(), a, p);
        Matrix<double> dense = Dense.Of(AsCsr(p));
        Dense.AssertClose(dense.Transpose() * Dense.Of(a) * dense, Dense.Of(coarse), 1e-13);
        Assert.Equal(a.Galerkin(AsCsr(p)).Indices, coarse.Indices);
        Assert.Equal(coarse.Entries, EllpackGalerkin.Of(p.Transpose(), a, p, coarse.Pattern).Entries);
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void APermutationMovesEveryEntry(int rows, int seed, int longestRow)
    {
        CsrMatrix a = Dense.RandomMatrix(rows, rows, longestRow);
        int[] order = Arrays.Identity(rows);
        new Random(seed).Shuffle(order);
        int[] place = Submatrices.Positions(order, rows);
        Assert.Equal(Dense.Entries(a).Select(entry => (place[entry.Row], place[entry.Column], entry.Value)).Order(), Dense.Entries(Permutation.Apply(a, order)));
    }

    [Fact]
    public void TheLargestFourAreKeptAndShareTheTotal()
    {
        var random = new Random(3);
        var p = new Ellpack(1, int.MaxValue);
        for (int trial = 0; trial < 500; trial++)
        {
            (int Column, double Value)[] row = [.. Enumerable.Range(0, random.Next(1, 10)).Select(_ => (random.Next(), Math.Pow(random.NextDouble(), 3) - 0.05))];
            InterpolationTruncation largest = default;
            Array.ForEach(row, entry => largest.Offer(entry.Column, entry.Value));
            largest.Offer(-1, 0);
            double total = row.Sum(entry => entry.Value), top = row.Max(entry => Math.Abs(entry.Value));
            largest.Write(total, 0.03, p, 0);
            (int Column, double Value)[] kept = [.. row.Where(entry => Math.Abs(entry.Value) > 0.03 * top).OrderByDescending(entry => Math.Abs(entry.Value)).Take(4)];
            double share = (total - kept.Sum(entry => entry.Value)) / kept.Sum(entry => Math.Abs(entry.Value));
            Assert.Equal(kept.Select(entry => entry.Column), p.ColumnsOf(0).ToArray());
            Dense.AssertClose(kept.Select(entry => entry.Value + (share * Math.Abs(entry.Value))), p.Entries.Take(kept.Length).Select(value => (double)value), 1e-6);
        }
    }

    private static Ellpack RandomRows(int rows, int columns)
    {
        var random = new Random(rows);
        var p = new Ellpack(rows, columns);
        for (int row = 0; row < rows; row++)
        {
            int[] used = [.. Enumerable.Range(0, random.Next(row == 0 ? 1 : 0, 5)).Select(_ => random.Next(columns)).Distinct()];
            for (int k = 0; k < Ellpack.Width; k++)
            {
                (p.Indices[(4 * row) + k], p.Entries[(4 * row) + k]) = k < used.Length ? (used[k], random.NextSingle() - 2) : (0, 0f);
            }
        }

        return p;
    }

    private static CsrMatrix AsCsr(Ellpack p) =>
        CsrMatrix.FromTriplets(p.Rows, p.Columns, [.. p.Indices.Select((_, k) => k / 4)], p.Indices, [.. p.Entries.Select(value => (double)value)]);

    private static void AssertProduct(CsrMatrix expected, Operator<float> actual, int lanes)
    {
        double[] x = Dense.RandomVector(expected.ColumnCount * lanes, 4);
        float[] y = new float[expected.RowCount * lanes];
        actual.Apply([.. x.Select(value => (float)value)], y);
        Dense.AssertClose(Dense.Multiply(expected, x, lanes), y.Select(value => (double)value), 1e-5);
    }
}
