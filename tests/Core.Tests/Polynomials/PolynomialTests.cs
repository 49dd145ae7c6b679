using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests;

/// <summary>The recurrences against the closed forms of their polynomials, on a dense eigendecomposition of D⁻¹A.</summary>
public class PolynomialTests
{
    private static readonly LinearSystem Model = LinearSystem.FromMesh(
        SampleMeshes.Create("triangles", 9, jitter: 0.4), new Diffusion { Coefficient = Coefficient.Checkerboard(3, 100) });

    private static readonly Matrix<double> A = Dense.Of(Model.GetMatrix());
    private static readonly Vector<double> RootOfD = A.MapIndexed((i, j, value) => Math.Abs(value) * Math.Sqrt(A[i, i] / A[j, j])).RowSums().PointwiseSqrt();

    public static MatrixTheoryData<string, int> Relaxations => new(["Chebyshev", "FourthKind", "Jacobi"], [1, 2, 3, 12, 40]);

    public static MatrixTheoryData<string, int> Prolongators => new(["Chebyshev", "ChebyshevSquared", "Jacobi"], [0, 1, 2, 3, 12, 40]);

    [Theory]
    [MemberData(nameof(Relaxations))]
    [InlineData("Chebyshev", 0)]
    public void ARelaxationHasItsErrorPolynomial(string name, int degree)
    {
        (Relaxation relaxation, Matrix<double> error) = name switch
        {
            "Chebyshev" => (Relaxation.Chebyshev(degree), Evaluate(t => (1 - Math.Pow(OddChebyshev(degree, t), 2)) * S(degree, t))),
            "FourthKind" => (Relaxation.FourthKind(degree), Evaluate(t => S(degree, t))),
            _ => (Relaxation.Jacobi(degree), Evaluate(t => Math.Pow(1 - t, degree))),
        };
        Operator<double> smoother = relaxation.Bind(Model.Level);
        Dense.AssertClose(Identity - error, Dense.Of(smoother) * A, 1e-11);
        Dense.AssertClose(error, Dense.Of(new ErrorPolynomial<double>(Model.Matrix.Operator, smoother)), 1e-10);

        // Eight vectors at once, improved in place, with the exact solution 0.
        double[] block = Dense.RandomVector(Model.Unknowns * Multivector.Width, 1);
        Matrix<double> expected = error * Matrix<double>.Build.DenseOfRowMajor(Model.Unknowns, Multivector.Width, block);
        smoother.Improve(Model.Matrix.Operator, new double[block.Length], block, block);
        Dense.AssertClose(expected.ToRowMajorArray(), block, 1e-10);

        CoarseSpace space = CoarseSpace.FromAggregates(Aggregates.Into(Model, 5));
        Matrix<double> p = Dense.Of(space.GetProlongator()), projection = p * (p.Transpose() * A * p).Solve(p.Transpose() * A);
        Dense.AssertClose(Identity - (error * (Identity - projection) * error), Dense.Of(Multigrid.TwoGrid(space, relaxation).Inverse) * A, 1e-10);
    }

    [Theory]
    [MemberData(nameof(Prolongators))]
    public void AProlongatorIsItsPolynomialTimesTheTentativeOne(string name, int degree)
    {
        (ProlongatorSmoother smoother, Matrix<double> polynomial) = name switch
        {
            "Chebyshev" => (ProlongatorSmoother.Chebyshev(degree), Evaluate(t => S(degree, t))),
            "ChebyshevSquared" => (ProlongatorSmoother.ChebyshevSquared(degree), Evaluate(t => Math.Pow(S(degree, t), 2))),
            _ => (ProlongatorSmoother.Jacobi(degree), Evaluate(t => Math.Pow(1 - t, degree))),
        };
        foreach (int count in new[] { 3, 40 })
        {
            CoarseSpace plain = CoarseSpace.FromAggregates(Aggregates.Into(Model, count)), space = plain.Smooth(smoother);
            int[] labels = [.. plain.GetAggregates().Where(label => label >= 0)];
            Matrix<double> p = polynomial * Matrix<double>.Build.Dense(labels.Length, plain.Size, (row, column) => labels[row] == column ? 1 : 0);
            Dense.AssertClose(p, Dense.Of(space.GetProlongator()), 1e-10);
            Dense.AssertClose(p, Dense.Of(space.Level.Transfer.InDouble.Prolong), 1e-10);
            Dense.AssertClose(p.Transpose(), Dense.Of(space.Level.Transfer.InDouble.Restrict), 1e-10);
            Dense.AssertClose(p.Transpose() * A * p, Dense.Of(space.GetCoarseMatrix()), 1e-10);
        }
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(40, false)]
    public void BothFormsOfTheProlongatorAreCovered(int degree, bool stored) => Assert.Equal(
        stored, CoarseSpace.FromAggregates(Aggregates.Into(Model, 3)).Smooth(ProlongatorSmoother.Chebyshev(degree))
            .Level.Transfer.InDouble.Prolong is MatrixOperator<double>);

    [Theory]
    [InlineData(RelaxationScaling.Diagonal)]
    [InlineData(RelaxationScaling.Identity)]
    [InlineData(RelaxationScaling.SymmetricGaussSeidel)]
    public void OtherScalingsGiveThePolynomialInTheirOwnMatrix(RelaxationScaling scaling)
    {
        Matrix<double> diagonal = Matrix<double>.Build.DenseOfDiagonalVector(A.Diagonal());
        Matrix<double> x = (scaling switch
        {
            RelaxationScaling.Diagonal => diagonal,
            RelaxationScaling.Identity => Identity,
            _ => A.LowerTriangle() * diagonal.Inverse() * A.UpperTriangle(),
        }).Solve(A);
        Matrix<double> step = Dense.Of(Relaxation.Jacobi(1, scaling).Bind(Model.Level)) * A;
        Dense.AssertClose(step.Trace() / x.Trace() * x, step, 1e-12);
        Assert.InRange(step.Evd().EigenValues.Max(value => value.Real), 0.97, 1 + 1e-12);

        // s₂(t) = 1 − 4t + 16t²/5.
        Dense.AssertClose(
            (4 * step) - (3.2 * step * step), Dense.Of(Relaxation.FourthKind(2, scaling).Bind(Model.Level)) * A, 1e-12);
    }

    private static Matrix<double> Identity => Matrix<double>.Build.DenseIdentity(A.RowCount);

    /// <summary>T₂ᵥ₊₁(√t).</summary>
    private static double OddChebyshev(int degree, double t) => Math.Cos(((2 * degree) + 1) * Math.Acos(Math.Sqrt(Math.Min(t, 1))));

    private static double S(int degree, double t) => Math.Pow(-1, degree) * OddChebyshev(degree, t) / (((2 * degree) + 1) * Math.Sqrt(t));

    private static Matrix<double> Evaluate(Func<double, double> polynomial)
    {
        var spectrum = A.MapIndexed((i, j, value) => value / (RootOfD[i] * RootOfD[j])).Evd(Symmetricity.Symmetric);
        Matrix<double> values = Matrix<double>.Build.DenseOfDiagonalVector(spectrum.D.Diagonal().Map(polynomial));
        return (spectrum.EigenVectors * values).TransposeAndMultiply(spectrum.EigenVectors).MapIndexed((i, j, value) => value * RootOfD[j] / RootOfD[i]);
    }
}
