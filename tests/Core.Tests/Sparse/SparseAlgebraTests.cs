using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests;

public class SparseAlgebraTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(40, 7, 3)]
    [InlineData(9, 130, 60)]
    [InlineData(200, 170, 9)]
    public void ProductsMatchDenseAlgebra(int rows, int columns, int longestRow)
    {
        CsrMatrix a = Dense.RandomMatrix(rows, rows, longestRow), p = Dense.RandomMatrix(rows, columns, longestRow);
        Matrix<double> denseA = Dense.Of(a), denseP = Dense.Of(p);
        Check(denseP.Transpose(), p.Transpose());
        Check(denseA * denseP, a.Multiply(p));
        Check(denseP.Transpose() * denseA * denseP, a.Galerkin(p));
        Check((2 * denseA) - (3 * denseA.Transpose()), SparseProducts.Add(2, a, -3, a.Transpose()));
    }

    [Fact]
    public void ProductsOfManyTasksActLikeTheirFactors()
    {
        using var scope = Threads.Use(3);
        CsrMatrix a = Dense.RandomMatrix(20_000, 20_000, 6), p = Dense.RandomMatrix(20_000, 9000, 11), r = p.Transpose();
        Assert.True(Dense.Entries(p).Select(entry => (entry.Column, entry.Row, entry.Value)).Order().SequenceEqual(Dense.Entries(r)));
        double[] x = Dense.RandomVector(9000, 1), image = Dense.Multiply(a, Dense.Multiply(p, x));
        Dense.AssertClose(image, Dense.Multiply(a.Multiply(p), x), 1e-14);
        Dense.AssertClose(Dense.Multiply(r, image), Dense.Multiply(a.Galerkin(p), x), 1e-14);
    }

    [Fact]
    public void ShapesThatDoNotFitAreRefused() =>
        Assert.Contains("3 × 4", Assert.Throws<CoarsenException>(() => Dense.RandomMatrix(3, 4, 2).Multiply(Dense.RandomMatrix(3, 4, 2))).Message);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(150, 2)]
    [InlineData(300, 200)]
    public void TheFactorSolvesLikeDenseCholesky(int size, int longestRow)
    {
        Matrix<double> root = Dense.Of(Dense.RandomMatrix(size, size, longestRow));
        Matrix<double> a = root.TransposeAndMultiply(root) + Matrix<double>.Build.DenseIdentity(size);
        double[] b = Dense.RandomVector(size * Multivector.Width, 1), x = new double[b.Length];
        Factor(a).Apply(b, x);
        Dense.AssertClose(a.Cholesky().Solve(Matrix<double>.Build.DenseOfRowMajor(size, Multivector.Width, b)).ToRowMajorArray(), x, 1e-11);
    }

    [Fact]
    public void NegativePivotsCountTheEigenvaluesBelowTheShift()
    {
        CsrMatrix a = LinearSystem.FromMesh(Mesh.UnitCube(6), new Diffusion { Coefficient = Coefficient.Function(p => 1 + p.X + (9 * p.Y * p.Z)) }).GetMatrix();
        double[] spectrum = [.. Dense.Of(a).Evd(Symmetricity.Symmetric).D.Diagonal()];
        foreach (int below in new[] { 1, 2, 17, 60, 124 })
        {
            double[] shift = [.. Enumerable.Repeat(-(spectrum[below - 1] + spectrum[below]) / 2, a.RowCount)];
            Assert.Equal(below, new LdlFactor(a, new Supernodes(a), shift).NegativePivots);
        }
    }

    [Theory]
    [InlineData(12, 5)]
    [InlineData(90, 70)]
    public void ASemidefiniteFactorSolvesConsistentSystems(int size, int rank)
    {
        Matrix<double> root = Dense.Of(Dense.RandomMatrix(size, rank, 4)), a = root.TransposeAndMultiply(root);
        double[] b = Dense.Multiply(a.ToCsr(), Dense.RandomVector(size, 1)), x = new double[size];
        Factor(a).Apply(b, x);
        Assert.InRange(Dense.Residual(a.ToCsr(), b, x), 0, 1e-9);
        CsrMatrix indefinite = (a - (1e-3 * Matrix<double>.Build.DenseIdentity(size))).ToCsr();
        Assert.Null(LdlFactor.OfSemidefinite(indefinite, new Supernodes(indefinite)));
    }

    private static LdlFactor Factor(Matrix<double> a) => LdlFactor.OfSemidefinite(a.ToCsr(), new Supernodes(a.ToCsr()))!;

    private static void Check(Matrix<double> expected, CsrMatrix actual)
    {
        Dense.AssertClose(expected, Dense.Of(actual), 1e-14);
        (int, int)[] places = [.. Dense.Entries(actual).Select(entry => (entry.Row, entry.Column))];
        Assert.Equal(places.Distinct().Order(), places);
    }
}
