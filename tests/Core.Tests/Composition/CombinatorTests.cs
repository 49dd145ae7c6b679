using Coarsen.Core.Tests.Methods;
using MathNet.Numerics.LinearAlgebra;
using static Coarsen.Core.Tests.Methods.DenseModel;

namespace Coarsen.Core.Tests.Composition;

/// <summary>Each word of composition against its dense formula.</summary>
public sealed class CombinatorTests
{
    public static TheoryData<string> Kinds => ["square", "cube", "graph", "elastic"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void NamedMethodsHaveTheBitsOfTheirCombinators(string kind)
    {
        LinearSystem system = Models.Small(kind);
        var subdomains = Subdomains.Create(system, 4, 1);
        var schwarz = new SchwarzSolver(subdomains);
        CoarseSpace space =
            CoarseSpace.FromAggregates(Aggregates.Within(subdomains, 1)).Smooth(ProlongatorSmoother.Jacobi(1));
        (Preconditioner local, Preconditioner coarse) = (schwarz.OneLevel(), space.Correction());
        var smoother = Preconditioner.Relax(system, Relaxation.Chebyshev(1));
        Assert.Equal(Dense(schwarz.Additive(space)), Dense(local + coarse));
        Assert.Equal(Dense(schwarz.Hybrid(space)), Dense(Preconditioner.InTurn(coarse, local, coarse)));
        Assert.Equal(
            Dense(Multigrid.TwoGrid(space, Relaxation.Chebyshev(1))),
            Dense(Preconditioner.InTurn(smoother, coarse, smoother)));
        Preconditioner damped = local.Scaled(1 / local.Spectrum().Highest);
        AssertClose(Dense(schwarz.Multiplicative(space)), Dense(Preconditioner.InTurn(damped, coarse, damped)), 1e-3);
    }

    [Fact]
    public void InTurnTakesItsTermsFromTheLeft()
    {
        LinearSystem system = Models.Small("square");
        Matrix<double> a = Dense(system.GetMatrix()), one = Identity(a.RowCount);
        var space = CoarseSpace.FromAggregates(Aggregates.Into(system, 5));
        Matrix<double> first = WeightedL1(a).Inverse(), second = Correction(a, Dense(space.GetProlongator()));
        var composed = Preconditioner.InTurn(Preconditioner.Relax(system, Relaxation.Jacobi(1)), space.Correction());
        AssertClose(OfError(a, (one - (second * a)) * (one - (first * a))), Dense(composed));
    }

    [Theory]
    [InlineData(4, 2)]
    [InlineData(64, 1)]
    [InlineData(1, 1)]
    public void RestrictedKeepsEachSubdomainsOwnRows(int count, int overlap)
    {
        // Sixty-four equal boxes are solved in batches of four, whose rows are interleaved.
        LinearSystem system = Models.Diffusing(Mesh.UnitSquare(17));
        var subdomains = Subdomains.Create(system, count, overlap);
        Matrix<double> a = Dense(system.GetMatrix()), expected = 0 * a;
        foreach (int[] own in Sets(system, subdomains.GetParts()))
        {
            Matrix<double> r = Restriction(Widened(a, own, overlap), a.RowCount), keep = Restriction(own, a.RowCount);
            expected += keep.TransposeThisAndMultiply(keep) * r.Transpose() * (r * a * r.Transpose()).Inverse() * r;
        }

        AssertClose(expected, Dense(new SchwarzSolver(subdomains).Restricted()));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EachSlotGetsItsMatrix(string kind)
    {
        static Preconditioner Jacobi(LinearSystem level) => Preconditioner.Relax(level, Relaxation.Jacobi(1));

        LinearSystem system = Models.Small(kind);
        var subdomains = Subdomains.Create(system, 3, 1);
        CoarseSpace space =
            CoarseSpace.FromAggregates(Aggregates.Into(system, 6)).Smooth(ProlongatorSmoother.Roots([0.8]));
        Matrix<double> a = Dense(system.GetMatrix()), p = Dense(space.GetProlongator()), local = 0 * a;
        foreach (int[] own in Sets(system, subdomains.GetParts()))
        {
            Matrix<double> r = Restriction(Widened(a, own, 1), a.RowCount);
            local += r.Transpose() * WeightedL1(r * a * r.Transpose()).Inverse() * r;
        }

        Matrix<double> coarse = p * WeightedL1(p.Transpose() * a * p).Inverse() * p.Transpose();
        var schwarz = new SchwarzSolver(subdomains, LocalSolver.FromMethod(Jacobi));
        AssertIs(local + coarse, schwarz.Additive(space.WithCoarseSolver(Jacobi)));
        AssertIs(Sandwich(a, WeightedL1(a).Inverse(), Correction(a, p)), Multigrid.TwoGridBy(space, Jacobi));
    }

    [Fact]
    public void ACoarseSolverGetsTheModesThatTheProlongatorKeeps()
    {
        var mesh = Mesh.UnitSquare(8);
        double[][] modes = Models.RigidModes(mesh);
        var system = LinearSystem.FromElements(
            2 * mesh.NodeCount,
            Models.ElasticElements(mesh),
            new SystemOptions { BlockSize = 2, NearNullspace = modes, FixedRows = [0, 1, 2, 3] });
        var aggregated = CoarseSpace.FromAggregates(Aggregates.Into(system, 7));
        foreach (CoarseSpace space in new[] { aggregated, CoarseSpace.FromBasis(system, aggregated.GetProlongator()) })
        {
            IReadOnlyList<double[]> coarse = [];
            space.WithCoarseSolver(level =>
            {
                coarse = level.Options.NearNullspace;
                return Preconditioner.Direct(level);
            }).Correction();
            AssertClose(
                Restriction(system.GetUnknownRows(), system.Size) * Matrix<double>.Build.DenseOfColumnArrays(modes),
                Dense(space.GetProlongator()) * Matrix<double>.Build.DenseOfColumnArrays(coarse));
        }
    }

    [Fact]
    public void RootsGiveTheirProductAtAHighDegree()
    {
        // In ascending order, the partial products over these roots would drown the result in rounding.
        const int degree = 60;
        double[] roots =
            [.. Enumerable.Range(1, degree).Select(k => Math.Pow(Math.Sin(k * Math.PI / ((2 * degree) + 1)), 2))];
        LinearSystem system = Models.Small("square");
        Matrix<double> a = Dense(system.GetMatrix()), error = Function(t => FourthKind(degree, t), a, WeightedL1(a));
        AssertIs(OfError(a, error), Preconditioner.Relax(system, Relaxation.Roots(roots)));
        var plain = CoarseSpace.FromAggregates(Aggregates.Into(system, 4));
        CoarseSpace own =
            CoarseSpace.FromBasis(system, plain.GetProlongator()).Smooth(ProlongatorSmoother.Roots(roots));
        AssertClose(error * Dense(plain.GetProlongator()), Dense(own.GetProlongator()));
    }

    [Fact]
    public void BlockJacobiInvertsTheBlocksOfNodes()
    {
        LinearSystem system = Models.Elastic(Mesh.UnitCube(3));
        Matrix<double> a = Dense(system.GetMatrix());
        Matrix<double> blocks = a.MapIndexed((i, j, value) => i / 3 == j / 3 ? value : 0);
        Matrix<double> step = Dense(Preconditioner.Relax(system, Relaxation.BlockJacobi(1)));
        double damping = step[0, 0] / blocks.Inverse()[0, 0];
        AssertClose(damping * blocks.Inverse(), step);
        Assert.InRange(damping * Eigenpairs(a, blocks).Values[^1], 0.97, 1);
        Matrix<double> error = (Identity(a.RowCount) - (step * a)).Power(3);
        AssertIs(OfError(a, error), Preconditioner.Relax(system, Relaxation.BlockJacobi(3)));
    }

    [Fact]
    public void PairwiseAggregatesFollowTheStrongDirection()
    {
        // Along a chain with weak links after every fourth vertex, two passes must find the groups of four.
        int[] from = [.. Enumerable.Range(0, 39)];
        var chain =
            Graph.FromEdges(40, from, [.. from.Select(i => i + 1)], [.. from.Select(i => i % 4 == 3 ? 1e-3 : 1)]);
        var system = LinearSystem.FromGraph(chain);
        int[] Labels(int passes) =>
            CoarseSpace.FromAggregates(Aggregates.By(system, Aggregation.Pairwise(passes))).GetAggregates();
        Assert.Equal(Enumerable.Range(0, 40).Select(i => i / 2), Labels(1));
        Assert.Equal(Enumerable.Range(0, 40).Select(i => i / 4), Labels(2));
    }

    [Fact]
    public void PairwiseAggregatesKeepNodesWholeAndShrinkAStar()
    {
        LinearSystem elastic = Models.Small("elastic");
        int[] labels = CoarseSpace.FromAggregates(Aggregates.By(elastic, Aggregation.Pairwise(2))).GetAggregates();
        Assert.All(labels.Chunk(2), node => Assert.Equal(node[0], node[1]));
        var star = LinearSystem.FromGraph(Models.GraphOf(500, Enumerable.Range(1, 499).Select(leaf => (0, leaf))));
        Assert.Equal(1, CoarseSpace.FromAggregates(Aggregates.By(star, Aggregation.Pairwise(1))).Size);
    }
}
