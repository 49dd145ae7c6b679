using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Coarsen.Core.Tests.Methods.DenseModel;
using static Coarsen.Core.Tests.Methods.Models;

namespace Coarsen.Core.Tests.Methods;

public sealed class MultilevelTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EachCycleEqualsItsFormula(bool spectral)
    {
        var aggregates = Aggregates.Into(Diffusing(Mesh.UnitSquare(17)), 121);
        CoarseSpace space = (spectral ? CoarseSpace.Spectral(aggregates, 0.01) : CoarseSpace.FromAggregates(aggregates)).Smooth(ProlongatorSmoother.Chebyshev(1));
        Matrix<double> a = Dense(space.System.GetMatrix()), p = Dense(space.GetProlongator()), coarse = p.Transpose() * a * p;
        static Matrix<double> Level(Matrix<double> matrix, Matrix<double> correction) => Sandwich(matrix, WeightedL1(matrix).Inverse(), correction);

        void Check(Cycle cycle, Func<double, double, double> error, double tolerance)
        {
            Tentative next = space.Tentative.Next(space.GetCoarseMatrix(), cycle.SlowestCoarsening);
            Matrix<double> tentative = Dense(next.Prolongator), d = WeightedL1(coarse);
            Matrix<double> below = Level(coarse, Correction(coarse, Function(t => FourthKind(1, t), coarse, d) * tentative)).Inverse();
            below = (below + below.Transpose()) / 2;
            double lowest = Eigenpairs(coarse, below).Values[0];
            Matrix<double> solver = OfError(coarse, Function(t => error(t, lowest), coarse, below));
            AssertIs(Level(a, p * solver * p.Transpose()), Multigrid.Create(space, cycle, Relaxation.Jacobi(1)), tolerance);
        }

        Check(Cycle.V, (t, _) => 1 - t, 1e-8);
        Check(Cycle.W, (t, _) => (1 - t) * (1 - t), 1e-8);
        Check(Cycle.Amli(2), (t, lowest) => RaisedChebyshev(2, Math.Max(lowest, 1.0 / 4), t), 1e-3);
        Check(Cycle.Amli(3), (t, lowest) => RaisedChebyshev(3, Math.Max(lowest, 1.0 / 9), t), 1e-3);
    }

    [Fact]
    public void WithoutSmoothingEachStrongerCycleHasALowerConditionNumber()
    {
        var space = CoarseSpace.FromAggregates(Aggregates.Into(LinearSystem.FromMesh(Mesh.UnitSquare(129)), 64 * 64));
        double[] kappas = Array.ConvertAll([Cycle.V, Cycle.W, Cycle.Amli(2), Cycle.Amli(3)], cycle => Multigrid.Create(space, cycle, Relaxation.Chebyshev(1)).ConditionNumber());
        Assert.Equal(kappas.OrderDescending(), kappas);
        Assert.True(kappas[0] > 2 * kappas[^1]);
    }

    [Theory]
    [InlineData(false, 16, 1000)]
    [InlineData(true, 36, 320)]
    public void WCycleCountsStayWithinTwo(bool spectral, int aggregateSize, int mostCells)
    {
        int[] counts = Array.ConvertAll([100, (int)Math.Sqrt(100 * mostCells), mostCells], cells =>
        {
            var system = LinearSystem.FromMesh(Mesh.UnitSquare(cells + 1));
            var aggregates = Aggregates.Into(system, (int)Math.Pow(Math.Round(cells / Math.Sqrt(aggregateSize)), 2));
            CoarseSpace space = spectral ? CoarseSpace.Spectral(aggregates, 0.02) : CoarseSpace.FromAggregates(aggregates);
            Preconditioner method = Multigrid.Create(space.Smooth(ProlongatorSmoother.Chebyshev(2)), Cycle.W, Relaxation.Chebyshev(2));
            Assert.True(method.Describe().Levels.Count >= 3);
            return Iterations(method);
        });
        Assert.InRange(counts.Max(), 1, Math.Min(15, counts.Min() + 2));
    }

    [Fact]
    public void WithWideAggregatesTheWCycleStaysBesideTheTwoGridMethod()
    {
        var aggregates = Aggregates.Into(LinearSystem.FromMesh(Mesh.UnitSquare(385)), 48 * 48);
        CoarseSpace space = CoarseSpace.FromAggregates(aggregates).Smooth(ProlongatorSmoother.Chebyshev(1));
        double exact = Multigrid.TwoGrid(space, Relaxation.Chebyshev(1)).ConditionNumber();
        Assert.InRange(Multigrid.Create(space, Cycle.W, Relaxation.Chebyshev(1)).ConditionNumber(), 0.999 * exact, 1.2 * exact);
    }

    [Fact]
    public void AcrossJumpsTheSpectralLevelsKeepShrinking()
    {
        var aggregates = Aggregates.Into(Checkerboard(Unstructured("square").Refine(4), 1e6), 500);
        CoarseSpace space = CoarseSpace.Spectral(aggregates, 0.01).Smooth(ProlongatorSmoother.Chebyshev(3));
        Preconditioner method = Multigrid.Create(space, Cycle.V, Relaxation.Chebyshev(3));
        IReadOnlyList<LevelSize> levels = method.Describe().Levels;
        Assert.All(levels.Zip(levels.Skip(1)), pair => Assert.True(pair.First.Unknowns > 5 * pair.Second.Unknowns));
        Assert.InRange(Iterations(method), 1, Iterations(Multigrid.TwoGrid(space, Relaxation.Chebyshev(3))) + 2);
    }

    [Fact]
    public void ALevelWhoseEigenproblemsAreDearerThanAFactorIsNotBuilt()
    {
        CoarseSpace space = CoarseSpace.Spectral(Aggregates.Into(LinearSystem.FromMesh(Mesh.UnitSquare(48)), 20), 0.5).Smooth(ProlongatorSmoother.Chebyshev(2));
        Assert.IsNotType<SpectralTentative>(space.Tentative.Next(space.GetCoarseMatrix(), 4));
        Preconditioner method = Multigrid.Create(space, Cycle.W, Relaxation.Chebyshev(2));
        Assert.Equal(2, method.Describe().Levels.Count);
        Assert.InRange(Iterations(method), 1, 6);
    }

    [Fact]
    public void TheSpectralRecursionKeepsRigidBodyModesOnEveryLevel()
    {
        var aggregates = Aggregates.Into(Elastic(Mesh.UnitSquare(64)), 512);
        CoarseSpace space = CoarseSpace.Spectral(aggregates, 0.02).Smooth(ProlongatorSmoother.Chebyshev(2));
        Preconditioner method = Multigrid.Create(space, Cycle.W, Relaxation.Chebyshev(2));
        Assert.True(method.Describe().Levels.Count >= 3);
        Assert.InRange(Iterations(method), 1, Iterations(Multigrid.TwoGrid(space, Relaxation.Chebyshev(2))) + 2);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EveryPublicGraphSolves(bool fix)
    {
        string[] files = Directory.GetFiles(Outside.Shared("data/graphs"));
        Assert.NotEmpty(files);
        Assert.All(files, path =>
        {
            var system = LinearSystem.FromGraph(InputFile.ReadGraph(path), new SystemOptions { FixedRows = fix ? [0, 5, 77] : [] });
            CoarseSpace space = CoarseSpace.Spectral(Aggregates.Into(system, system.Unknowns / 250), 0.004).Smooth(ProlongatorSmoother.Chebyshev(2));
            Assert.InRange(Iterations(Multigrid.Create(space, Cycle.W, Relaxation.Chebyshev(2))), 1, 40);
        });
    }

    /// <summary>1 + T_k on [lowest, 1], scaled to 1 at 0.</summary>
    private static double RaisedChebyshev(int degree, double lowest, double t)
    {
        double Raised(double at) => 1 + Complex.Cos(degree * Complex.Acos((1 + lowest - (2 * at)) / (1 - lowest))).Real;
        return Raised(t) / Raised(0);
    }
}
