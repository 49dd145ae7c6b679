namespace Coarsen.Core.Tests.Automatic;

public class HardBodyTests
{
    [Theory]
    [InlineData(1.0, 0.3, AutoMethod.SmoothedAggregation)]
    [InlineData(1.0, 0.4999, AutoMethod.Direct)]
    [InlineData(0.02, 0.3, AutoMethod.Direct)]
    public void ASlowCycleGivesWayToAFactorisation(double height, double poisson, AutoMethod expected)
    {
        LinearSystem system = Clamped(Mesh.Rectangle(1, height, 24, 24), Coefficient.Constant(1), poisson);
        Preconditioner method = Auto.Create(system);
        Assert.Equal(expected, method.Describe().Choice!.Method);
        AssertSolves(method);
    }

    [Fact]
    public void StiffGrainsGetSmallerAggregates()
    {
        Preconditioner method = Auto.Create(Clamped(Mesh.UnitCube(8), Coefficient.Checkerboard(4, 1e3), 0.3));
        Preconditioner plain = Auto.Create(Clamped(Mesh.UnitCube(8), Coefficient.Checkerboard(4, 2), 0.3));
        Assert.Equal((0.6, 0.2), (method.Describe().Choice!.Threshold, plain.Describe().Choice!.Threshold));
        AssertSolves(method);
    }

    [Fact]
    public void SubdomainsOfABodyAreMeasuredOnItsNodes()
    {
        LinearSystem system = Clamped(Mesh.UnitSquare(8), Coefficient.Constant(1), 0.3);
        SchwarzGeometry geometry = new SchwarzSolver(Subdomains.Create(system, 1)).OneLevel().Describe().Geometry!;
        Assert.Equal(1.125, geometry.SubdomainSize, 1e-12);
    }

    private static LinearSystem Clamped(Mesh mesh, Coefficient young, double poisson) => LinearSystem.FromElasticity(
        mesh, new Elasticity(young, poisson) { Displacements = [new(Boundary.Named("left"), _ => default)] });

    private static void AssertSolves(Preconditioner method)
    {
        LinearSystem system = method.System;
        double[] truth = Dense.RandomVector(system.Unknowns, 1), load = new double[system.Size];
        int[] rows = [.. system.Numbering.Inputs().Order()];
        double[] b = Dense.Multiply(system.GetMatrix(), truth);
        foreach ((int unknown, int row) in rows.Index())
        {
            load[row] = b[unknown];
        }

        Solution solution = method.Solve(load, new() { Tolerance = 1e-10 });
        Assert.InRange(solution.Iterations, 1, 40);
        Dense.AssertClose(truth, rows.Select(row => solution.X[row]), 1e-6);
    }
}
