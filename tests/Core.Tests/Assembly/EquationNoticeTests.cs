using static Coarsen.Core.Tests.Bodies;
using static Coarsen.Core.Tests.SampleMeshes;

namespace Coarsen.Core.Tests;

/// <summary>Models that are nearly what their author meant, and what is said of them.</summary>
public sealed class EquationNoticeTests
{
    private static readonly Elasticity Free = new(Coefficient.Constant(1), 0.3);
    private static readonly Elasticity Clamped = Free with { Displacements = [Clamp(Side(0, 0))] };

    [Fact]
    public void PlaneStrainLeavesOutZ()
    {
        LinearSystem With(double z) => LinearSystem.FromElasticity(Box("quadrilateral", 3), Free with
        {
            Displacements = [new(Side(0, 0), p => new(p.Y, 0, z))],
            Tractions = [new(Side(0, 1), _ => new(0, 1, z))],
            BodyForce = _ => new(1, 2, z),
        });
        Assert.Equal(Solve(With(0)), Solve(With(3)));
        Assert.Empty(With(0).Notices);
        Assert.Equal(3, With(3).Notices.Count(notice => notice.Contains("z component", StringComparison.Ordinal)));
    }

    [Fact]
    public void AZInSinglePrecisionIsFlat()
    {
        Elasticity hanging = Clamped with { BodyForce = _ => new(0, -1, 0) };
        Mesh flat = Box("triangle", 4), rough = Moved(flat, p => p with { Z = (float)(5 + (1e-6 * p.X * p.Y)) });
        double[] expected = Solve(LinearSystem.FromElasticity(flat, hanging));
        Dense.AssertClose(expected, Solve(LinearSystem.FromElasticity(rough, hanging)), 1e-9);
    }

    [Fact]
    public void ATractionWithoutEffectIsNamed()
    {
        IReadOnlyList<string> NoticesOf(params Boundary[] parts) => LinearSystem.FromElasticity(
            Mesh.UnitSquare(3),
            Clamped with { Tractions = [.. parts.Select(on => new VectorCondition(on, _ => new(1, 0, 0)))] }).Notices;
        Assert.Empty(NoticesOf(Boundary.Whole, Side(0, 1)));
        Assert.StartsWith("Traction 0 ", Assert.Single(NoticesOf(Side(0, 1), Side(0, 1))), StringComparison.Ordinal);
        Assert.StartsWith("Traction 1 ", Assert.Single(NoticesOf(Side(0, 1), Side(0, 0))), StringComparison.Ordinal);
    }

    [Fact]
    public void ATermThatRoundingLosesIsNamed()
    {
        IReadOnlyList<string> NoticesOf(double c, double alpha) => LinearSystem.FromMesh(
            Mesh.UnitSquare(8), new() { Reaction = _ => c, Robin = [new(Boundary.Whole, _ => alpha, _ => 0)] }).Notices;
        Assert.Contains("rounding loses them", Assert.Single(NoticesOf(1e-15, 1e-17)), StringComparison.Ordinal);
        Assert.Empty(NoticesOf(1e-6, 0));
        Assert.Empty(NoticesOf(0, 1e-6));
    }

    [Fact]
    public void AHingeWithRoundedCoordinatesBarelyHolds()
    {
        Mesh cube = Box("hexahedron", 3, 0);
        int[][] edge = [.. Enumerable.Range(0, cube.NodeCount)
            .Where(node => cube.Positions[node] is { Y: 0, Z: 0 }).Select(node => (int[])[node])];
        Mesh saved = Moved(cube, p => new(
            Math.Round((0.8 * p.X) - (0.6 * p.Y), 5), Math.Round((0.6 * p.X) + (0.8 * p.Y), 5), p.Z));
        var system = LinearSystem.FromElasticity(
            saved.WithBoundary("edge", edge), Free with { Displacements = [Clamp(Boundary.Named("edge"))] });
        Assert.Null(system.NullSpace);
        Assert.Contains("nearly free in rotation about", Assert.Single(system.Notices), StringComparison.Ordinal);
    }

    [Fact]
    public void ALoadTellsHowFarItIsOutOfBalance()
    {
        Mesh far = Moved(Mesh.UnitSquare(1), p => new(p.X + 5e6, p.Y, 0));
        Preconditioner method = Auto.Create(LinearSystem.FromElasticity(far, Free));

        // The net force of 0.004 is spread over four nodes, and the norm of the load is 2.
        double[] load = [-1, 0, 1.002, 0, -1, 0, 1.002, 0];
        string message = Assert.Throws<CoarsenException>(() => method.Solve(load)).Message;
        Assert.Contains("out of balance by 0.001 of its norm", message, StringComparison.Ordinal);
        Assert.Contains("through (5000000.5, 0.5, 0)", message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public void TheStressDoesNotDependOnTheModulus(double young)
    {
        Mesh mesh = Mesh.UnitCube(1);
        var system = LinearSystem.FromElasticity(mesh, Clamped with { Young = Coefficient.Constant(young) });
        double[] x = AtNodes(mesh, 3, p => new Point(p.X, -0.3 * p.Y, -0.3 * p.Z).Times(1 / young));
        Assert.All(system.VonMises(x), stress => Assert.Equal(1, stress, 1e-12));
    }
}
