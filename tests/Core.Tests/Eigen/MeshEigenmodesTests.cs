namespace Coarsen.Core.Tests;

public class MeshEigenmodesTests
{
    private static readonly Diffusion Membrane = new() { Dirichlet = [new(Boundary.Whole, _ => 5)] };

    [Theory]
    [MemberData(nameof(Bodies.Cases), MemberType = typeof(Bodies))]
    public void ValuesEqualThoseOfScikitFem(string shape, string name)
    {
        (LinearSystem system, _, _, double[] expected) = Bodies.Reference(shape, name);

        EigenSolution modes = Auto.Create(system).Eigenmodes(expected.Length);

        Modes.AssertValues(expected, modes, 1e-6);
        Modes.AssertVectors(modes, system.Mass());
    }

    [Theory]
    [InlineData("quadrilateral", 20, true)]
    [InlineData("quadrilateral", 20, false)]
    [InlineData("hexahedron", 7, true)]
    [InlineData("hexahedron", 6, false)]
    public void ValuesOfABoxAreSumsOfThoseOfAnInterval(string shape, int n, bool isFixed)
    {
        Diffusion equation = isFixed ? Membrane : new() { Neumann = [new(Boundary.Whole, _ => 0)] };
        var system = LinearSystem.FromMesh(Bodies.Box(shape, n, distortion: 0), equation);
        double[] line = [.. (isFixed ? Enumerable.Range(1, n - 1) : Enumerable.Range(0, n + 1))
            .Select(j => n * n * Modes.Wave(j, n) / (1 - (Modes.Wave(j, n) / 6)))];
        double[] depth = Bodies.DimensionOf(shape) == 3 ? line : [0];

        EigenSolution modes = Auto.Create(system).Eigenmodes(11);

        IEnumerable<double> sums = from x in line from y in line from z in depth select x + y + z;
        Modes.AssertValues(sums.Order().Skip(isFixed ? 0 : 1), modes);
        Modes.AssertVectors(modes, system.Mass());
        Assert.Equal(isFixed, modes.Vectors.All(vector => vector[0] == 0));
    }

    [Fact]
    public void TheMassMayBeLumpedOrTheIdentity()
    {
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(12), Membrane);
        Preconditioner b = Auto.Create(system);

        Modes.AssertValues(Modes.BoxValues(11, 11), b.Eigenmodes(3, new() { IdentityMass = true }));
        Modes.AssertValues(
            Modes.BoxValues(11, 11).Select(value => 144 * value),
            b.Eigenmodes(3, new() { Mass = system.LumpedMass() }));
    }

    [Theory]
    [InlineData("triangle", 6, 0, 3)]
    [InlineData("quadrilateral", 6, 1, 1)]
    [InlineData("hexahedron", 3, 0, 6)]
    [InlineData("tetrahedron", 3, 1, 3)]
    public void LeavesOutTheFreeMotionsOfABody(string shape, int n, int rollers, int motions)
    {
        var body = new Elasticity(Coefficient.Constant(2e11), 0.3) { Rollers = Bodies.Symmetry(rollers) };
        var system = LinearSystem.FromElasticity(Bodies.Box(shape, n), body);

        EigenSolution modes = Auto.Create(system).Eigenmodes(5);

        Assert.Equal(motions, modes.NullVectors);
        Modes.AssertValues(Modes.DenseValues(system.GetMatrix(), system.Mass()).Skip(motions), modes);
        Modes.AssertVectors(modes, system.Mass());
    }

    [Fact]
    public void LeavesOutTheSwingAboutAHinge()
    {
        Mesh mesh = Bodies.Voxels(2, (0, 0, 0), (1, 1, 0)).Refine(2);
        var body = new Elasticity(Coefficient.Constant(1), 0.3) { Displacements = [Bodies.Clamp(Bodies.Side(0, 0))] };
        var system = LinearSystem.FromElasticity(mesh, body);

        EigenSolution modes = Auto.Create(system).Eigenmodes(3);

        Modes.AssertValues(Modes.DenseValues(system.GetMatrix(), system.Mass()).Skip(1), modes);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e3)]
    public void ASlenderSteelBeamHasTheSameModesInAnyUnit(double unit)
    {
        static LinearSystem Beam(double young, double height) => LinearSystem.FromElasticity(
            Mesh.Rectangle(100 * height, height, 200, 2),
            new(Coefficient.Constant(young), 0.3) { Displacements = [Bodies.Clamp(Bodies.Side(0, 0))] });
        double[] expected = Preconditioner.Direct(Beam(1, 1)).Eigenmodes(3).Values;

        EigenSolution modes = Auto.Create(Beam(2e11, unit)).Eigenmodes(3);

        Modes.AssertValues(expected.Select(value => 2e11 * value / unit / unit), modes, 1e-6);

        // The ratio of the first two eigenvalues of a cantilever does not depend on its stiffness.
        Assert.Equal(Math.Pow(4.694091 / 1.875104, 4), modes.Values[1] / modes.Values[0], 0.1);
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e12)]
    public void AStiffInclusionMovesAsOne(double contrast)
    {
        static LinearSystem With(double inner) => LinearSystem.FromMesh(Mesh.UnitSquare(12), Membrane with
        {
            Coefficient = Coefficient.Function(p => p is { X: > 0.25 and < 0.5, Y: > 0.25 and < 0.75 } ? inner : 1),
        });

        // The values tend to a limit as 1/contrast, so two moderate contrasts give it.
        double[] Values(double inner) => Modes.DenseValues(With(inner).GetMatrix(), With(inner).Mass());
        IEnumerable<double> limit = Values(2e4).Zip(Values(1e4), (higher, lower) => (2 * higher) - lower);

        Modes.AssertValues(limit, Auto.Create(With(contrast)).Eigenmodes(4), 1e-6);
    }
}
