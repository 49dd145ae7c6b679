using MathNet.Numerics.LinearAlgebra;
using static Coarsen.Core.Tests.Methods.DenseModel;

namespace Coarsen.Core.Tests.Methods;

public sealed class SchwarzFormulaTests
{
    [Theory]
    [InlineData("square", 4, 0)]
    [InlineData("square", 9, 2)]
    [InlineData("square", 5, 1)]
    [InlineData("cube", 8, 0)]
    [InlineData("cube", 8, 1)]
    [InlineData("matrix", 3, 1)]
    [InlineData("graph", 4, 0)]
    [InlineData("graph", 4, 1)]
    [InlineData("elastic", 3, 1)]
    public void EachCombinationEqualsItsFormula(string kind, int count, int overlap)
    {
        var subdomains = Subdomains.Create(Models.Small(kind), count, overlap);
        Assert.Equal(count, subdomains.Count);
        AssertCombinations(subdomains, LocalSolver.Exact, block => block.Inverse(), CoarseSpace.FromAggregates(Aggregates.Within(subdomains, 2)));
    }

    [Fact]
    public void TheUsersSubdomainsGoWithASpectralSpace()
    {
        LinearSystem system = Models.Small("square");
        var subdomains = Subdomains.FromParts(system, [.. Enumerable.Range(0, system.Size).Select(row => row % 3 * 5)], 0);
        CoarseSpace space = CoarseSpace.Spectral(Aggregates.Into(system, 3), 0.1).Smooth(ProlongatorSmoother.Chebyshev(2));
        AssertCombinations(subdomains, LocalSolver.Exact, block => block.Inverse(), space);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void ManyEqualBoxesShareSimdLanesWithoutMixing(int overlap)
    {
        var subdomains = Subdomains.Create(Models.Diffusing(Mesh.UnitSquare(16)), 36, overlap);
        AssertIs(LocalSum(subdomains, block => block.Inverse()), new SchwarzSolver(subdomains).OneLevel());
    }

    [Theory]
    [InlineData("square", 0)]
    [InlineData("cube", 1)]
    public void InexactSolversEqualTheirFormulas(string kind, int overlap)
    {
        var subdomains = Subdomains.Create(Models.Small(kind), kind == "cube" ? 8 : 4, overlap);
        var space = CoarseSpace.FromAggregates(Aggregates.Into(subdomains.System, 7));
        AssertCombinations(subdomains, LocalSolver.IncompleteCholesky, IncompleteInverse, space);
        AssertCombinations(subdomains, LocalSolver.Polynomial(1), block => OfError(block, Function(t => ChebyshevLike(1, t), block, WeightedL1(block))), space);
    }

    [Fact]
    public void IncompleteCholeskyIsDefiniteWhereItsPivotsWouldFail()
    {
        // Kershaw's matrix.
        var a = CsrMatrix.FromCsr(4, [0, 3, 6, 9, 12], [0, 1, 3, 0, 1, 2, 1, 2, 3, 0, 2, 3], [3, -2, 2, -2, 3, -2, -2, 3, -2, 2, -2, 3]);
        Assert.True(IncompleteInverse(Dense(a)).Determinant() < 0);
        AssertDefinite(new SchwarzSolver(Subdomains.Create(LinearSystem.FromMatrix(a), 1), LocalSolver.IncompleteCholesky).OneLevel());
    }

    [Theory]
    [InlineData(RichardsonDamping.CoarseMatrix, RadiusEstimate.Lanczos, 1e-4)]
    [InlineData(RichardsonDamping.CoarseMatrix, RadiusEstimate.PowerMethod, 1e-2)]
    [InlineData(RichardsonDamping.CoarseMatrix, RadiusEstimate.Gershgorin, 1e-9)]
    [InlineData(RichardsonDamping.FineMatrix, RadiusEstimate.Lanczos, 1e-4)]
    [InlineData(RichardsonDamping.FineMatrix, RadiusEstimate.PowerMethod, 1e-2)]
    [InlineData(RichardsonDamping.FineMatrix, RadiusEstimate.Gershgorin, 1e-9)]
    public void RichardsonEqualsItsFormula(RichardsonDamping damping, RadiusEstimate estimate, double tolerance) => AssertSmoother(
        ProlongatorSmoother.Richardson(2, damping, estimate),
        (a, p) => (Identity(a.RowCount) - (1.5 / Estimated(damping == RichardsonDamping.FineMatrix ? a : p.Transpose() * a * p, estimate) * a)).Power(2),
        tolerance);

    [Theory]
    [InlineData(1, RadiusEstimate.Lanczos, 1e-4)]
    [InlineData(2, RadiusEstimate.PowerMethod, 1e-2)]
    [InlineData(3, RadiusEstimate.Gershgorin, 1e-9)]
    public void RecursiveRichardsonEqualsItsRecursion(int steps, RadiusEstimate estimate, double tolerance) => AssertSmoother(
        ProlongatorSmoother.RecursiveRichardson(steps, estimate),
        (a, _) =>
        {
            Matrix<double> product = Identity(a.RowCount);
            double radius = Estimated(a, estimate);
            for (int j = 0; j < steps; j++, radius /= 9)
            {
                Matrix<double> s = Identity(a.RowCount) - (4 / (3 * radius) * a);
                (product, a) = (product * s, s * s * a);
            }

            return product;
        },
        tolerance);

    [Fact]
    public void TheOtherSmoothersEqualTheirFormulas()
    {
        AssertSmoother(ProlongatorSmoother.DampedRichardson(3, 0.02), (a, _) => (Identity(a.RowCount) - (0.02 * a)).Power(3));
        AssertSmoother(ProlongatorSmoother.Jacobi(3), (a, _) => (Identity(a.RowCount) - (WeightedL1(a).Inverse() * a)).Power(3));
        AssertSmoother(ProlongatorSmoother.Chebyshev(4), (a, _) => Function(t => FourthKind(4, t), a, WeightedL1(a)));
        AssertSmoother(ProlongatorSmoother.ChebyshevSquared(2), (a, _) => Function(t => FourthKind(2, t), a, WeightedL1(a)).Power(2));
        AssertSmoother(ProlongatorSmoother.Spai, (a, _) => LeastSquaresResidual(a, 0));
        AssertSmoother(ProlongatorSmoother.SpaiOnPattern, (a, _) => LeastSquaresResidual(a, 1));
    }

    [Theory]
    [InlineData(2, 12, 3)]
    [InlineData(3, 6, 3)]
    [InlineData(3, 6, 2)]
    public void ACoarseGridHoldsTheHatsOfTheSameTriangulation(int dimension, int cells, int strips)
    {
        Mesh Grid(int n) => dimension == 2 ? Mesh.UnitSquare(n) : Mesh.UnitCube(n);
        LinearSystem fine = Models.Diffusing(Grid(cells)), coarse = LinearSystem.FromMesh(Grid(strips));
        int[] rows = fine.GetUnknownRows(), columns = coarse.GetUnknownRows();
        Matrix<double> hats = Matrix<double>.Build.Dense(rows.Length, columns.Length, (i, j) =>
        {
            double[] offsets = [0, .. Enumerable.Range(0, 3).Select(axis => fine.Mesh!.Coordinates[(3 * rows[i]) + axis] - coarse.Mesh!.Coordinates[(3 * columns[j]) + axis])];
            return Math.Max(0, 1 - (strips * (offsets.Max() - offsets.Min())));
        });

        var subdomains = Subdomains.Create(fine, (int)Math.Pow(strips, dimension), 1);
        var space = CoarseSpace.FromGrid(subdomains);
        AssertClose(hats, Dense(space.GetProlongator()));
        AssertCombinations(subdomains, LocalSolver.Exact, block => block.Inverse(), space);
    }

    [Theory]
    [InlineData("square", 2)]
    [InlineData("cube", 1)]
    public void OnARefinedMeshTheCoarseMatrixIsThatOfTheFirstMesh(string shape, int times)
    {
        Mesh first = Models.Unstructured(shape);
        var subdomains = Subdomains.Create(LinearSystem.FromMesh(first.Refine(times)), 64);
        var space = CoarseSpace.FromGrid(subdomains);
        AssertClose(Dense(LinearSystem.FromMesh(first).GetMatrix()), Dense(space.GetCoarseMatrix()));
        var schwarz = new SchwarzSolver(subdomains);
        Assert.True(schwarz.Hybrid(space).ConditionNumber() < schwarz.OneLevel().ConditionNumber() / 2);
    }

    private static double Estimated(Matrix<double> a, RadiusEstimate estimate) => estimate == RadiusEstimate.Gershgorin ? a.InfinityNorm() : Radius(a);

    /// <summary>I − MA, where row i of M may use the rows within this many steps of i.</summary>
    private static Matrix<double> LeastSquaresResidual(Matrix<double> a, int layers) =>
        Matrix<double>.Build.DenseOfRowVectors(Identity(a.RowCount).EnumerateRows().Select((unit, i) =>
        {
            Matrix<double> usable = (Restriction(Widened(a, [i], layers), a.RowCount) * a).Transpose();
            return unit - (usable * usable.QR().Solve(unit));
        }));

    /// <summary>Gaussian elimination that discards whatever falls outside the pattern.</summary>
    private static Matrix<double> IncompleteInverse(Matrix<double> a)
    {
        Matrix<double> rest = a, product = 0 * a, pattern = a.Map(value => value == 0 ? 0.0 : 1);
        for (int k = 0; k < a.RowCount; k++)
        {
            Matrix<double> term = rest.Column(k).OuterProduct(rest.Column(k)) / rest[k, k];
            (product, rest) = (product + term, rest - term.PointwiseMultiply(pattern));
        }

        return product.Inverse();
    }

    private static Matrix<double> LocalSum(Subdomains subdomains, Func<Matrix<double>, Matrix<double>> invert)
    {
        Matrix<double> a = Dense(subdomains.System.GetMatrix());
        return Sets(subdomains.System, subdomains.GetParts())
            .Select(rows => Restriction(Widened(a, rows, subdomains.Overlap), a.RowCount))
            .Aggregate(0 * a, (sum, r) => sum + (r.Transpose() * invert(r * a * r.Transpose()) * r));
    }

    private static void AssertCombinations(Subdomains subdomains, LocalSolver solver, Func<Matrix<double>, Matrix<double>> invert, CoarseSpace space)
    {
        Matrix<double> a = Dense(space.System.GetMatrix()), local = LocalSum(subdomains, invert), coarse = Correction(a, Dense(space.GetProlongator()));
        var schwarz = new SchwarzSolver(subdomains, solver);
        AssertIs(local, schwarz.OneLevel());
        AssertIs(local + coarse, schwarz.Additive(space));
        AssertIs(Sandwich(a, coarse, local), schwarz.Hybrid(space));
        AssertIs(Sandwich(a, local / Eigenpairs(a, local.Inverse()).Values[^1], coarse), schwarz.Multiplicative(space), 1e-4);
    }

    private static void AssertSmoother(ProlongatorSmoother smoother, Func<Matrix<double>, Matrix<double>, Matrix<double>> formula, double tolerance = 1e-9)
    {
        var subdomains = Subdomains.Create(Models.Small("square"), 4);
        CoarseSpace space = CoarseSpace.FromAggregates(Aggregates.Within(subdomains, 2)).Smooth(smoother);
        int[][] aggregates = Sets(space.System, space.GetAggregates());
        Matrix<double> a = Dense(space.System.GetMatrix());
        Matrix<double> tentative = Matrix<double>.Build.Dense(a.RowCount, aggregates.Length, (i, j) => aggregates[j].Contains(i) ? 1 : 0);
        Matrix<double> p = formula(a, tentative) * tentative;
        AssertClose(p, Dense(space.GetProlongator()), tolerance);
        AssertIs(LocalSum(subdomains, block => block.Inverse()) + Correction(a, p), new SchwarzSolver(subdomains).Additive(space), tolerance);
    }
}
