using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests;

public class TallKernelsTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(31)]
    [InlineData(32)]
    [InlineData(1283)]
    public void GramMatrixEqualsPlainLoops(int rows)
    {
        VectorPanel[] basis = Random(4, rows), images = VectorPanel.Rent(2, rows);
        for (int i = 0; i < 2 * rows * VectorPanel.Width; i++)
        {
            (int panel, int place) = Math.DivRem(i, rows * VectorPanel.Width);
            images[panel].Span[place] = (1 + (place / VectorPanel.Width % 3)) * basis[1 + panel].Span[place];
        }

        var gram = new SmallMatrix(32, 32);
        TallKernels.Gram(basis, 1, images, gram);

        var expected = new SmallMatrix(32, 32);
        for (int j = 8; j < 24; j++)
        {
            for (int i = 0; i < 32; i++)
            {
                expected[i, j] = expected[j, i] =
                    Enumerable.Range(0, rows).Sum(row => At(basis, row, i) * At(images, row, j - 8));
            }
        }

        Dense.AssertClose(expected.Entries, gram.Entries, 1e-14);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(34)]
    [InlineData(1283)]
    public void CombinationInPlaceEqualsPlainLoops(int rows)
    {
        VectorPanel[] basis = Random(3, rows);
        var weights = new SmallMatrix(24, 13, Dense.RandomVector(24 * 13, 7));
        (int Row, int Column)[] places = [.. Enumerable.Range(0, rows * 16).Select(i => Math.DivRem(i, 16))];
        double[] expected = [.. places.Select(place => place.Column >= weights.Columns
            ? 0
            : Enumerable.Range(0, 24).Sum(i => At(basis, place.Row, i) * weights[i, place.Column]))];

        TallKernels.Combine(basis, weights, basis.AsSpan(0, 2));

        Dense.AssertClose(expected, places.Select(place => At(basis, place.Row, place.Column)), 1e-14);
    }

    [Fact]
    public void MeasuresOfPairsEqualPlainLoops()
    {
        const int rows = 1283;
        var system = LinearSystem.FromMatrix(Modes.Box(rows));
        double[] masses = [.. Dense.RandomVector(rows, 3).Select(value => 2 + value)];
        double[] values = Dense.RandomVector(8, 4);
        var pencil = new Pencil(system, system.Matrix.Unsliced, Diagonals.ToMatrix(masses));
        VectorPanel[] panels = Random(3, rows);
        double Sum(Func<int, double> term) => Enumerable.Range(0, rows).Sum(term);
        double[] expected = [.. Enumerable.Range(0, 8).SelectMany(j => new[]
        {
            Sum(i => Math.Pow(At(panels, i, 8 + j) - (values[j] * At(panels, i, 16 + j)), 2) / masses[i]),
            Sum(i => Math.Pow(pencil.RowSizes[i] * At(panels, i, j), 2) / masses[i]),
            Sum(i => pencil.RowSizes[i] * Math.Pow(At(panels, i, j), 2)),
            Sum(i => Math.Pow(pencil.RowSizes[i], 2) * Math.Pow(At(panels, i, j), 4)),
        })];

        var pairs = new RitzPair[8];
        RitzPair.Measure(pencil, panels[0], panels[1], panels[2], values, pairs);

        const double unit = RoundingModel.Epsilon;
        IEnumerable<double> actual = pairs.SelectMany(p => new[]
        {
            p.Residual * p.Residual, Math.Pow(p.Floor / unit, 2), p.Resolution / unit, Math.Pow(p.Noise / unit, 2),
        });
        Dense.AssertClose(expected, actual, 1e-13);
    }

    [Fact]
    public void JacobiFindsSmallEigenvaluesBesideHugeOnes()
    {
        // Penalties on every third row cut the path into pairs of rows, each with the eigenvalues 1 and 3.
        Matrix<double> a = Dense.Of(Modes.Box(11));
        (a[2, 2], a[5, 5], a[8, 8]) = (1e30, 1e25, 1e40);

        (double[] values, _) = JacobiEigensolver.Solve(new(11, 11, a.ToColumnMajorArray()));

        Dense.AssertClose([1, 1, 1, 1, 3, 3, 3, 3], values[..8], 1e-15);
    }

    private static double At(VectorPanel[] block, int row, int column) =>
        block[column / VectorPanel.Width].Span[(row * VectorPanel.Width) + (column % VectorPanel.Width)];

    private static VectorPanel[] Random(int count, int rows)
    {
        VectorPanel[] block = VectorPanel.Rent(count, rows);
        for (int panel = 0; panel < count; panel++)
        {
            Dense.RandomVector(rows * VectorPanel.Width, panel).CopyTo(block[panel].Span);
        }

        return block;
    }
}
