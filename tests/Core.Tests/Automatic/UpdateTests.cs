using Coarsen.Core.Tests.Methods;
using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Automatic;

public class UpdateTests
{
    private static readonly Dictionary<string, Func<LinearSystem, Preconditioner>> Families = new()
    {
        ["auto"] = Auto.Create,
        ["polynomial"] = system => Multigrid.TwoGrid(Space(system, 6, 20), Relaxation.Chebyshev(3)),
        ["W"] = system => Multigrid.Create(Space(system, 900, 1), Cycle.W, Relaxation.Chebyshev(1)),
        ["oneLevel"] = system => new SchwarzSolver(Subdomains.Create(system, 4, 1)).OneLevel(),
        ["additive"] = system => new SchwarzSolver(Subdomains.Create(system, 9)).Additive(Space(system, 30, 1)),
        ["hybrid"] = system => new SchwarzSolver(Subdomains.Create(system, 9)).Hybrid(Space(system, 30, 1)),
        ["multiplicative"] = system => new SchwarzSolver(Subdomains.Create(system, 9)).Multiplicative(Space(system, 30, 1)),
    };

    public static TheoryData<string> Names => [.. Families.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void AnUpdateSolvesTheNewSystemAndLeavesTheOld(string family)
    {
        Mesh mesh = Models.Unstructured("square").Refine(3);
        LinearSystem after = LinearSystem.FromMesh(mesh, new Diffusion { Coefficient = Coefficient.Function(p => 1e3 * (2 + Math.Sin(5 * p.X))) });
        Preconditioner old = Families[family](LinearSystem.FromMesh(mesh));
        double[] before = old.Solve().X;
        Preconditioner updated = old.Update(after);
        Assert.Same(after, updated.System);
        Assert.InRange(Models.Iterations(updated), 1, (1.2 * Models.Iterations(Families[family](after))) + 2);
        Assert.Equal(old.Describe().ChosenStages, updated.Describe().ChosenStages);
        Assert.Equal(before, old.Solve().X);
    }

    [Fact]
    public void AnUpdateIsTheTwoGridMethodOfTheOldProlongator()
    {
        CsrMatrix first = Models.Small("matrix").GetMatrix(), second = LinearSystem.FromMesh(Mesh.UnitSquare(11)).GetMatrix();
        CoarseSpace space = Space(LinearSystem.FromMatrix(first), 9, 1);
        Matrix<double> a = Dense.Of(second), p = Dense.Of(space.GetProlongator()), one = Matrix<double>.Build.DenseIdentity(a.RowCount);
        Matrix<double> smoothing = one - (Matrix<double>.Build.DenseOfDiagonalVector(1 / a.RowAbsoluteSums()) * a);
        Matrix<double> error = smoothing * (one - (p * (p.Transpose() * a * p).Inverse() * p.Transpose() * a)) * smoothing;
        Dense.AssertClose((one - error) * a.Inverse(), Dense.Of(Multigrid.TwoGrid(space, Relaxation.Jacobi(1)).Update(second).Inverse), 1e-11);
    }

    [Fact]
    public void AChainOfUpdatesKeepsFixedRowsAndFollowsAChangedPattern()
    {
        CsrMatrix stiffness = LinearSystem.FromMesh(Models.Unstructured("square").Refine(3)).GetMatrix();
        int last = stiffness.RowCount - 1;
        CsrMatrix link = CsrMatrix.FromTriplets(last + 1, last + 1, [1, 1, last, last], [1, last, 1, last], [1, -1, -1, 1]);
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(stiffness, new SystemOptions { FixedRows = [0, 77] }));
        foreach (double weight in new[] { 0, 0.5, 0 })
        {
            CsrMatrix next = SparseProducts.Add(3, stiffness, weight, link);
            method = method.Update(CsrMatrix.FromCsr(last + 1, next.RowStarts, next.Columns, next.Values));
            Assert.InRange(Models.Iterations(method), 1, 25);
            Assert.Equal(next[1, last], method.System.GetMatrix()[0, last - 2]);
            Assert.Equal(0, method.Solve().X[77]);
        }
    }

    [Fact]
    public void OtherUnknownsOrBadValuesAreRefused()
    {
        CsrMatrix a = Models.Small("matrix").GetMatrix();
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(a, new SystemOptions { FixedRows = [1] }));
        Models.AssertRefused(() => method.Update(Models.Small("square").GetMatrix()), "81 rows", "100");
        Models.AssertRefused(() => method.Update(LinearSystem.FromMatrix(a, new SystemOptions { FixedRows = [2] })), "other fixed rows");
        Models.AssertRefused(() => method.Update(SparseProducts.Add(-1, a, 0, a)), "negate");
    }

    [Fact]
    public void ABlockOfRightHandSidesGivesEachItsOwnSolution()
    {
        LinearSystem system = LinearSystem.FromMatrix(Models.Checkerboard(Models.Unstructured("square").Refine(3), 100).GetMatrix());
        double[][] sides = [.. Enumerable.Range(0, 13).Select(k => Dense.RandomVector(system.Size, k).Select(value => value * Math.Pow(10, (20 * k) - 120)).ToArray())];
        CsrMatrix a = system.GetMatrix();
        Assert.All(sides.Zip(Auto.Create(system).SolveMany(sides)), pair => Assert.InRange(Dense.Residual(a, pair.First, pair.Second.X), 0, 1.01e-8));
    }

    private static CoarseSpace Space(LinearSystem system, int aggregates, int degree) =>
        CoarseSpace.FromAggregates(Aggregates.Into(system, aggregates)).Smooth(ProlongatorSmoother.Chebyshev(degree));
}
