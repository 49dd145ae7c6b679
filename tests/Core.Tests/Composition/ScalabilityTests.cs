namespace Coarsen.Core.Tests.Composition;

/// <summary>Composed methods keep their rates of convergence as the problem grows.</summary>
public sealed class ScalabilityTests
{
    [Fact]
    public void ThreeLevelSchwarzKeepsItsConditionNumberBounded()
    {
        static Preconditioner Additive(LinearSystem system, int count, Func<LinearSystem, Preconditioner> coarse)
        {
            var parts = Subdomains.Create(system, count);
            var space = CoarseSpace.FromAggregates(Aggregates.Within(parts, 1));
            return new SchwarzSolver(parts).Additive(space.WithCoarseSolver(coarse));
        }

        static double Condition(int side, bool threeLevels)
        {
            Preconditioner Coarse(LinearSystem level) => threeLevels
                ? Additive(level, side * side / 16, Preconditioner.Direct)
                : new SchwarzSolver(Subdomains.Create(level, side * side / 16)).OneLevel();
            return Additive(LinearSystem.FromMesh(Mesh.UnitSquare((4 * side) + 1)), side * side, Coarse)
                .ConditionNumber();
        }

        // With 256 subdomains most of the 16 on the second level touch the boundary, so κ starts below its limit.
        double[] kappa = [Condition(16, true), Condition(32, true), Condition(64, true), Condition(128, true)];
        Assert.InRange(kappa[3] / kappa[0], 1, 2);
        Assert.InRange(kappa[3] / kappa[2], 0.9, 1.15);

        // Without the third level, four times the subdomains give about four times the condition number.
        Assert.InRange(Condition(64, false) / Condition(32, false), 3, 5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void TheKCycleKeepsItsIterationsOnUnsmoothedAggregates(bool pairwise)
    {
        Aggregation rule = pairwise ? Aggregation.Pairwise(2) : Aggregation.ByStrength(0.1);
        Preconditioner Cycle(LinearSystem system) => Multigrid.TwoGrid(
            CoarseSpace.FromAggregates(Aggregates.By(system, rule)).WithCoarseSolver(level =>
                level.Unknowns < 200 ? Preconditioner.Direct(level) : Cycle(level).KrylovSteps(2)),
            Relaxation.Chebyshev(1));

        int Iterations(int cells)
        {
            var system = LinearSystem.FromMesh(Mesh.UnitSquare(cells));
            double[] truth = [.. Enumerable.Range(0, system.Unknowns).Select(row => 1 + Math.Sin(row / 7.0))];
            double[] b = new double[truth.Length];
            system.GetMatrix().Multiply(truth, b);
            var options = new SolveOptions { Method = KrylovMethod.FlexibleConjugateGradients };
            Preconditioner method = Cycle(system);
            double[] x = method.Solve(b, options).X;
            Assert.InRange(system.GetUnknownRows().Zip(truth, (row, value) => Math.Abs(x[row] - value)).Max(), 0, 1e-5);
            Solution solution = method.Solve(null, options);
            Assert.Equal(SolveStatus.Converged, solution.Status);
            return solution.Iterations;
        }

        Assert.InRange((double)Iterations(1001) / Iterations(101), 1 / 1.3, 1.3);
    }
}
