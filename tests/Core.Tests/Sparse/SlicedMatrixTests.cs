using System.Numerics;

namespace Coarsen.Core.Tests;

public class SlicedMatrixTests
{
    [Theory]
    [InlineData("Diagonals")]
    [InlineData("Narrow")]
    [InlineData("Wide")]
    [InlineData("Ragged")]
    public void EachKindOfSliceMultipliesLikeAPlainLoop(string kind)
    {
        CsrMatrix a = kind switch
        {
            "Diagonals" => Dense.WithPattern(5003, 5100, row => new[] { row - 40, row - 1, row, row + 1, row + 40 }.Where(column => (row + column) % 11 != 0)),
            "Narrow" => Dense.RandomMatrix(5003, 900, 7),
            "Wide" => Dense.RandomMatrix(1003, 70_000, 12),
            _ => Dense.WithPattern(1003, 800, row => Enumerable.Range(row % 50, row % 100 == 3 ? 301 : row % 3)),
        };
        Assert.Contains(Enum.Parse<SliceKind>(kind), Check<double>(a, 1e-14));
        Assert.Contains(Enum.Parse<SliceKind>(kind), Check<float>(a, 1e-5));
    }

    [Fact]
    public void SortingRowsByLengthLeavesLittlePadding()
    {
        CsrMatrix a = Dense.WithPattern(2001, 3000, row => Enumerable.Range(row * 7 % 900, 8 + (row * 5 % 13)));
        Assert.InRange(new SlicedMatrix<float>(a).Layout.ValueStarts[^1], a.NonZeros, 1.05 * a.NonZeros);
        Check<double>(a, 1e-14);
        Check<float>(a, 1e-5);
    }

    [Fact]
    public void EverySmallShapeAndTailMultipliesLikeAPlainLoop()
    {
        foreach (int rows in Enumerable.Range(0, 19).Concat([255, 256, 257]))
        {
            foreach (int columns in new[] { 0, 1, rows, rows + 3 })
            {
                foreach (CsrMatrix a in new[] { Dense.RandomMatrix(rows, columns, 4), Dense.WithPattern(rows, columns, row => [row - 1, row + 2]), Dense.WithPattern(rows, columns, _ => []) })
                {
                    Check<double>(a, 1e-14);
                    Check<float>(a, 1e-5);
                }
            }
        }
    }

    [Theory]
    [InlineData(65_535)]
    [InlineData(65_536)]
    public void OffsetsAtTheLimitOfSixteenBitsAreKept(int span) => Check<double>(Dense.WithPattern(8, span + 10, _ => [5, 5 + span]), 1e-14);

    [Fact]
    public void ScalingsAreAppliedOnASharedLayout()
    {
        CsrMatrix a = Dense.RandomMatrix(37, 21, 5);
        double[] left = Dense.RandomVector(37, 1), right = Dense.RandomVector(21, 2);
        var scaled = new SlicedMatrix<double>(a, left, right, a.Operator.Layout);
        Dense.AssertClose(Dense.Of(a).MapIndexed((i, j, value) => left[i] * value * right[j]), Dense.Of(scaled), 1e-15);
    }

    [Fact]
    public void WrongLengthsAndOverlapAreRefused()
    {
        CsrMatrix a = Dense.RandomMatrix(9, 9, 3);
        double[] x = new double[9];
        Assert.Throws<CoarsenException>(() => a.Operator.Apply(x, x));
        Assert.Throws<CoarsenException>(() => a.Operator.Apply(x, new double[72]));
        Assert.Throws<CoarsenException>(() => a.Multiply(new double[8], x));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(13, 1)]
    [InlineData(13, 8)]
    [InlineData(8203, 1)]
    [InlineData(1029, 8)]
    public void EveryCombinationOfTermsMatchesItsFormula(int rows, int lanes)
    {
        CsrMatrix a = Dense.RandomMatrix(rows, rows, 6);
        for (int terms = 0; terms < 128; terms++)
        {
            CheckUpdate<double>(a, lanes, terms, 1e-14);
            CheckUpdate<float>(a, lanes, terms, 1e-5);
        }
    }

    private static T[] Narrow<T>(double[] values)
        where T : INumberBase<T> => Array.ConvertAll(values, T.CreateTruncating);

    private static SliceKind[] Check<T>(CsrMatrix a, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var sliced = new SlicedMatrix<T>(a);
        CheckProduct(a, sliced, tolerance);
        CheckProduct(a, new PlainRows<T>(a.ColumnCount, a.Pattern, Narrow<T>(a.Entries)), tolerance);
        return [.. sliced.Layout.Shapes.Select(SliceLayout.Kind).Distinct()];
    }

    /// <summary>Compares the product of a format, with one vector and with eight, to a plain loop over a.</summary>
    internal static void CheckProduct<T>(CsrMatrix a, MatrixOperator<T> format, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        foreach (int lanes in new[] { 1, Multivector.Width })
        {
            // The vectors lie between NaNs, which show a read or a write beyond their ends.
            double[] x = Dense.RandomVector(a.ColumnCount * lanes, 3);
            T[] guard = [.. Enumerable.Repeat(T.NaN, 64)], input = [.. guard, .. Narrow<T>(x), .. guard];
            T[] output = [.. Enumerable.Repeat(T.NaN, (a.RowCount * lanes) + 128)];
            format.Apply(input.AsSpan(64..^64), output.AsSpan(64..^64));
            Dense.AssertClose(Dense.Multiply(a, x, lanes), output[64..^64].Select(double.CreateTruncating), tolerance);
            Assert.True(output[..64].Concat(output[^64..]).All(T.IsNaN));
        }
    }

    /// <summary>Each bit of terms turns one on. The first term is the result itself.</summary>
    private static void CheckUpdate<T>(CsrMatrix a, int lanes, int terms, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int n = a.RowCount * lanes;
        double On(int bit) => (terms >> bit) & 1;
        double[][] v = [.. Enumerable.Range(0, 7).Select(k => Dense.RandomVector(k == 5 ? a.RowCount : n, k))];
        T[] Given(int bit) => On(bit) == 1 ? Narrow<T>(v[bit]) : [];
        T[] result = Narrow<T>(v[2]);
        var update = new Update<T>(result)
        {
            Rhs = new(2, Given(1)),
            First = new(3 * On(2), result),
            Second = new(-0.5, Given(3)),
            Third = new(0.25, Given(4)),
            Scale = Given(5),
            DotWith = Given(6),
        };
        double dot = On(0) == 1 ? new SlicedMatrix<T>(a).Pass(-1.5, Given(0), update) : update.Run();
        double[] expected = [.. Dense.Multiply(a, v[0], lanes).Select((product, i) =>
            (((-1.5 * On(0) * product) + (2 * On(1) * v[1][i])) * (On(5) == 1 ? v[5][i / lanes] : 1))
            + (3 * On(2) * v[2][i]) - (0.5 * On(3) * v[3][i]) + (0.25 * On(4) * v[4][i]))];
        Dense.AssertClose(expected, result.Select(double.CreateTruncating), tolerance);
        Assert.Equal(On(6) * expected.Zip(v[6], (left, right) => left * right).Sum(), dot, 10 * tolerance * Math.Sqrt(n));
    }
}
