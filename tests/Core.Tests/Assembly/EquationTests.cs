using static Coarsen.Core.Tests.Bodies;

namespace Coarsen.Core.Tests;

/// <summary>Mass matrices, reaction and Robin conditions, and all equations against scikit-fem.</summary>
public sealed class EquationTests
{
    [Theory]
    [MemberData(nameof(Cases), MemberType = typeof(Bodies))]
    public void EnergiesMassesAndEigenvaluesAreScikitFems(string shape, string name)
    {
        (LinearSystem system, double energy, double mass, double[] eigenvalues) = Reference(shape, name);
        double[] x = Arrays.Gather(Solve(system), system.GetUnknownRows());
        Assert.Equal(1, Form(system.GetMatrix(), x) / energy, 1e-10);
        Assert.Equal(1, Form(system.Mass(), x) / mass, 1e-10);
        var root = Dense.Of(system.Mass()).Cholesky().Factor.Inverse();
        var values = (root * Dense.Of(system.GetMatrix()) * root.Transpose())
            .Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric).EigenValues;
        Dense.AssertClose(eigenvalues, values.Select(value => value.Real).Order().Take(6), 1e-10);
    }

    [Theory]
    [MemberData(nameof(Shapes), MemberType = typeof(Bodies))]
    public void TheMassMatrixIntegratesProductsOfLinearFunctionsExactly(string shape)
    {
        Mesh mesh = Box(shape, 3);
        var system = LinearSystem.FromMesh(mesh, new() { Neumann = [new(Boundary.Whole, _ => 0)] });
        Assert.Equal(8.0 / 3, Form(system.Mass(), AtNodes(mesh, 1, p => new(p.X + (2 * p.Y), 0, 0))), 1e-13);
        double[] sums = Dense.Multiply(system.Mass(), Arrays.Filled(system.Size, 1.0));
        Dense.AssertClose(sums, system.LumpedMass().Values.ToArray(), 1e-14);
        Assert.Equal(1, sums.Sum(), 1e-13);
    }

    [Theory]
    [InlineData("triangle")]
    [InlineData("quadrilateral")]
    public void ATiltedSurfaceHasItsOwnAreaAndFlux(string shape)
    {
        Mesh flat = Box(shape, 3);
        Point[] points = [.. flat.Positions.ToArray().Select(p => p with { Z = 0.75 * p.X })];
        var mesh = Mesh.Create(
            points, [.. Enumerable.Range(0, flat.ElementCount).Select(e => flat.NodesOf(e).ToArray())]);
        var system = LinearSystem.FromMesh(mesh, new() { Neumann = [new(Boundary.Whole, _ => 0)] });
        Assert.Equal(1.25, system.Mass().Values.ToArray().Sum(), 1e-13);
        Assert.All(system.HeatFlux([.. points.Select(p => p.X)]), q =>
            Dense.AssertClose([-0.64, 0, -0.48], [q.X, q.Y, q.Z], 1e-13));
    }

    [Fact]
    public void TheOrderedMassFollowsTheRenumbering()
    {
        Mesh mesh = Box("triangle", 3).Refine(6);
        var system = LinearSystem.FromMesh(mesh);
        Assert.NotNull(system.Order);
        double[] x = Dense.RandomVector(system.Unknowns, 1);
        Assert.Equal(1, Form(system.OrderedMass, x) / Form(system.Mass(), system.InInputOrder(x)), 1e-12);
    }

    [Fact]
    public void AnUpdateMayAddAReactionThatChangesThePatternAndTheOrder()
    {
        Point[] points = [new(0, 0, 0), new(1, 0, 0), new(1, 1, 0), new(0, 1, 0), new(0.5, 0.5, 0)];
        Mesh mesh = Mesh.Create(points, [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]).Refine(7);
        var plain = new Diffusion { Dirichlet = [new(Side(0, 0), p => p.Y)] };
        var system = LinearSystem.FromMesh(mesh, plain);
        var cooled = LinearSystem.FromMesh(mesh, plain with { Reaction = _ => 9 });
        Assert.False(system.Numbering.SameAs(cooled.Numbering));
        Dense.AssertClose(Auto.Create(cooled).Solve().X, Auto.Create(system).Update(cooled).Solve().X, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Shapes), MemberType = typeof(Bodies))]
    public void AReactionOrARobinConditionMakesAFluxProblemDefinite(string shape)
    {
        Mesh mesh = Box(shape, 3);
        var reacting =
            LinearSystem.FromMesh(mesh, new() { Reaction = _ => 4, Neumann = [new(Boundary.Whole, _ => 0)] });
        Assert.All(Solve(reacting), u => Assert.Equal(0.25, u, 1e-11));

        // With u = 1 + x and a = 2, the flux is −2 on the left, 2 on the right, and 0 on the sides that are not named.
        var cooled = LinearSystem.FromMesh(mesh, new()
        {
            Coefficient = Coefficient.Constant(2),
            Source = _ => 0,
            Neumann = [new(Side(0, 0), _ => -2)],
            Robin = [new(Side(0, 1), _ => 9, _ => 9), new(Side(0, 1), p => 3 + p.Y, p => 8 + (2 * p.Y))],
        });
        double[] x = Solve(cooled);
        Dense.AssertClose(AtNodes(mesh, 1, p => new(1 + p.X, 0, 0)), x, 1e-11);
        Assert.All(cooled.HeatFlux(x), q => Dense.AssertClose([-2, 0, 0], [q.X, q.Y, q.Z], 1e-10));
        Assert.Null(reacting.NullSpace ?? cooled.NullSpace);
    }

    [Theory]
    [MemberData(nameof(Shapes), MemberType = typeof(Bodies))]
    public void AManufacturedSolutionConvergesAtSecondOrder(string shape)
    {
        static double U(Point p) => Math.Exp(p.X) * Math.Cos(Math.PI * p.Y);
        var equation = new Diffusion
        {
            Reaction = p => 1 + p.X,
            Source = p => ((Math.PI * Math.PI) + p.X) * U(p),
            Robin = [new(Side(0, 1), _ => 2, p => 3 * U(p)), new(Side(0, 0), _ => 1, _ => 0)],
        };
        Assert.InRange(OrderOf(shape, mesh => LinearSystem.FromMesh(mesh, equation), p => new(U(p), 0, 0)), 1.75, 2.3);
    }

    [Theory]
    [InlineData(-1, 1, 1, "The reaction c must be at least 0, but is -1 at")]
    [InlineData(double.NaN, 1, 1, "The reaction c must be finite")]
    [InlineData(1, -2, 1, "The Robin coefficient α must be at least 0, but is -2 at (1, ")]
    [InlineData(1, 1, double.PositiveInfinity, "The Robin value g must be finite")]
    public void BadCoefficientsAreRefused(double c, double alpha, double g, string message)
    {
        var equation = new Diffusion { Reaction = _ => c, Robin = [new(Side(0, 1), _ => alpha, _ => g)] };
        var fault = Assert.Throws<CoarsenException>(() => LinearSystem.FromMesh(Mesh.UnitSquare(3), equation));
        Assert.Contains(message, fault.Message, StringComparison.Ordinal);
    }

    /// <summary>The order in h of the L² error, from a distorted mesh and its refinement.</summary>
    internal static double OrderOf(string shape, Func<Mesh, LinearSystem> assemble, Func<Point, Point> exact)
    {
        double Error(Mesh mesh)
        {
            LinearSystem system = assemble(mesh);
            (double[] x, int d, double sum) = (Solve(system), system.Components, 0);
            for (int element = 0; element < mesh.ElementCount; element++)
            {
                int[] corners = [.. mesh.NodesOf(element)];
                var cell = new CellQuadrature(
                    mesh.Positions, corners, CellRule.Fine(mesh.Dimension == 3, corners.Length));
                for (int q = 0; q < cell.PointCount; q++)
                {
                    cell.MoveTo(q);
                    for (int axis = 0; axis < d; axis++)
                    {
                        double[] values = Array.ConvertAll(corners, node => x[(d * node) + axis]);
                        double value = DenseVectors.Dot(cell.Values, values);
                        sum += cell.Weight * Math.Pow(value - exact(cell.Position)[axis], 2);
                    }
                }
            }

            return Math.Sqrt(sum);
        }

        Mesh coarse = Box(shape, DimensionOf(shape) == 2 ? 12 : 4, 0.1);
        return Math.Log2(Error(coarse) / Error(coarse.Refine()));
    }

    private static double Form(CsrMatrix a, double[] x) => DenseVectors.Dot(x, Dense.Multiply(a, x));
}
