using MathNet.Numerics.LinearAlgebra;
using static Coarsen.Core.Tests.ComposedSamples;

namespace Coarsen.Core.Tests;

public class SpectrumTests
{
    private static readonly CsrMatrix A =
        LinearSystem.FromMesh(SampleMeshes.Create("triangles", 14, jitter: 0.3)).GetMatrix();

    private static readonly LinearSystem Model = LinearSystem.FromMatrix(A);

    [Theory]
    [InlineData("identity")]
    [InlineData("additive")]
    [InlineData("two-grid")]
    [InlineData("own")]
    [InlineData("coarse")]
    [InlineData("negative")]
    public void TheEndsAndTheirFiguresAreThoseOfTheDenseProduct(string name)
    {
        Preconditioner method = Create(name, Model);
        double[] truth = Eigenvalues(A, method);
        double factor = Math.Max(1 - truth[0], truth[^1] - 1), slack = 1e-10 * truth.Max(Math.Abs);
        Assert.All([method, Hidden(method), method.ApplyTo(MatrixFree(A))], form =>
        {
            Spectrum found = form.Spectrum();
            Assert.Equal(truth[0], found.Lowest, (1e-4 * Math.Abs(truth[0])) + slack);
            Assert.Equal(truth[^1], found.Highest, 1e-4 * truth[^1]);
            Assert.Equal(found.Values.Order(), found.Values);
            Assert.Equal((found.Lowest, found.Highest), (found.Values[0], found.Values[^1]));
            Assert.Equal(factor, form.ConvergenceFactor(), 2e-4 * factor);
            if (truth[0] > slack)
            {
                Assert.Equal(1, form.ConditionNumber() * truth[0] / truth[^1], 2e-4);
                return;
            }

            string message = Assert.Throws<CoarsenException>(() => form.ConditionNumber()).Message;
            Assert.Contains(name == "coarse" ? "this one is singular" : "this one is indefinite", message);
        });
    }

    [Fact]
    public void TheRitzValuesOfAFewDistinctEigenvaluesAreThose()
    {
        CsrMatrix a = Networks.Matrix(Enumerable.Range(0, 50).Select(i => (i, i, 1.0 + (i % 5 * (i % 5)))));
        Preconditioner identity = Preconditioner.Unpreconditioned(LinearSystem.FromMatrix(a));
        Assert.All([identity, Hidden(identity)], form =>
            Dense.AssertClose([1, 2, 5, 10, 17], form.Spectrum().Values, 1e-12));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void DeflationHasItsZerosAlsoInSinglePrecision(bool inSingle)
    {
        // The error propagation of c, m, c less that of c alone: B = (I − CA)M(I − AC).
        Preconditioner c = Create("coarse", Model), m = Preconditioner.Relax(Model, Relaxation.Jacobi(1));
        Preconditioner deflated = Preconditioner.InTurn(c, m, c) + c.Scaled(-1);
        var rounded = Preconditioner.FromFunction(Model, "float32", (r, z) =>
            deflated.Apply([.. r.Select(value => (double)(float)value)], z));
        Spectrum found = (inSingle ? rounded : deflated).Spectrum();
        Assert.Equal(0, found.Lowest);
        Assert.Equal(Eigenvalues(A, deflated)[^1], found.Highest, 1e-4);
    }

    [Fact]
    public void SingularTermsAreSingularThoughTheirRanksAddUp()
    {
        Preconditioner c = CoarseSpace.FromAggregates(Aggregates.Into(Model, 60)).Correction();
        Spectrum found = (c + c + c).Spectrum();
        Dense.AssertClose([0, 3], [found.Lowest, found.Highest], 1e-9);
        Assert.Contains("singular", Assert.Throws<CoarsenException>(() => (c + c + c).ConditionNumber()).Message);
    }

    [Fact]
    public void TheNullspaceOfTheMatrixDoesNotCount()
    {
        // The Laplacian of a path of n vertices has the eigenvalues 4 sin²(kπ/2n).
        const int n = 40;
        var system = LinearSystem.FromMatrix(Networks.Matrix(Networks.Laplacian(Networks.Path(n), (_, _) => 1)));
        Preconditioner identity = Preconditioner.Unpreconditioned(system);
        Assert.All([identity.Spectrum(), Hidden(identity).Spectrum()], found =>
        {
            Assert.Equal(4 * Math.Pow(Math.Sin(Math.PI / (2 * n)), 2), found.Lowest, 1e-7);
            Assert.Equal(4 * Math.Pow(Math.Cos(Math.PI / (2 * n)), 2), found.Highest, 1e-4);
        });
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public void AMultipleOfThePreconditionerHasThatMultipleOfTheSpectrum(double factor)
    {
        Preconditioner method = Create("additive", Model);
        Spectrum plain = method.Spectrum();
        Assert.All([method.Scaled(factor).Spectrum(), Hidden(method, factor).Spectrum()], found => Dense.AssertClose(
            [plain.Lowest, plain.Highest], [found.Lowest / factor, found.Highest / factor], 1e-4));
    }

    [Theory]
    [InlineData("restricted", "not symmetric")]
    [InlineData("one-sided", "not symmetric")]
    [InlineData("steps", "nonlinear")]
    public void WhatHasNoRealEigenvaluesIsRefused(string name, string reason)
    {
        Preconditioner method = Create(name, Model);
        Func<object>[] figures = [method.Spectrum, () => method.ConditionNumber(), () => method.ConvergenceFactor()];
        Assert.All(figures, figure => Assert.Contains(reason, Assert.Throws<CoarsenException>(figure).Message));
    }

    private static double[] Eigenvalues(CsrMatrix a, Preconditioner b)
    {
        Matrix<double> root = Dense.Of(a).Cholesky().Factor, product = root.Transpose() * DenseOf(b) * root;
        return [.. ((product + product.Transpose()) / 2).Evd(Symmetricity.Symmetric).EigenValues.Real().Order()];
    }
}
