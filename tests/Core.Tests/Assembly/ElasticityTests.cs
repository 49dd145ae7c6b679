using static Coarsen.Core.Tests.Bodies;

namespace Coarsen.Core.Tests;

public sealed class ElasticityTests
{
    // With these, λ = 2 and μ = 2.
    private static readonly Elasticity Material = new(Coefficient.Constant(5), 0.25);

    private static readonly Elasticity Hanging =
        Material with { Displacements = [Clamp(Side(0, 0))], BodyForce = _ => new(0, -1, 0) };

    [Theory]
    [MemberData(nameof(Shapes), MemberType = typeof(Bodies))]
    public void ALinearDisplacementPassesThePatchTest(string shape)
    {
        Mesh mesh = Box(shape, 3);
        double z = mesh.Dimension - 2;
        Point U(Point p) => new(1 + p.X + (2 * p.Y) - p.Z, (3 * p.X) - (4 * p.Y), z * (p.Y + (2 * p.Z)));
        var system = LinearSystem.FromElasticity(mesh, Material with { Displacements = [new(Boundary.Whole, U)] });
        double[] x = Solve(system);
        Dense.AssertClose(AtNodes(mesh, mesh.Dimension, U), x, 1e-11);

        double pressure = 2 * (1 - 4 + (2 * z)), xx = pressure + 4, yy = pressure - 16, zz = pressure + (8 * z);
        double normal = Math.Pow(xx - yy, 2) + Math.Pow(yy - zz, 2) + Math.Pow(zz - xx, 2), shear = 100 + (8 * z);
        Assert.All(system.VonMises(x), stress => Assert.Equal(Math.Sqrt((normal / 2) + (3 * shear)), stress, 1e-9));
    }

    [Theory]
    [MemberData(nameof(Shapes), MemberType = typeof(Bodies))]
    public void ATractionStretchesABodyOnRollersEvenly(string shape)
    {
        Mesh mesh = Box(shape, 2).Refine();
        Elasticity pulled = Material with { Tractions = [new(Side(0, 1), _ => new(5, 0, 0))] };
        var system = LinearSystem.FromElasticity(mesh, pulled with { Rollers = Symmetry(mesh.Dimension) });
        (double along, double across) = mesh.Dimension == 2 ? (0.9375, -0.3125) : (1, -0.25);
        Dense.AssertClose(
            AtNodes(mesh, mesh.Dimension, p => new(along * p.X, across * p.Y, across * p.Z)), Solve(system), 1e-10);
        Assert.Empty(system.Notices);
    }

    [Fact]
    public void HigherOrderNodesFollowTheirCornersEvenInANodeSet()
    {
        var mesh = new Mesh(2, [0, 0, 0, 1, 0, 0, 0, 1, 0, 0.5, 0, 0, 0, 0.5, 0], IndexLists.Uniform([0, 1, 2], 3))
        {
            HigherOrderNodes = CsrMatrix.FromTriplets(5, 5, [3, 3, 4, 4], [0, 1, 0, 2], [0.5, 0.5, 0.5, 0.5]),
            Boundaries = [new("base", 1, IndexLists.Uniform([0, 1, 3], 1))],
        };
        static Point Turned(Point p) => new(2 - p.Y, 3 + p.X, 0);
        Elasticity equation = Material with { Displacements = [new(Boundary.Named("base"), Turned)] };
        var system = LinearSystem.FromElasticity(mesh, equation);
        Dense.AssertClose(AtNodes(mesh, 2, Turned), Solve(system), 1e-12);
        double[] x = new double[system.Size];
        Auto.Create(system).Solve(new double[system.Size], x.AsSpan());
        Dense.AssertClose(AtNodes(mesh, 2, Turned), x, 1e-6);
    }

    [Fact]
    public void EachRegionHasItsOwnModulus()
    {
        Mesh mesh = Box("hexahedron", 2, 0)
            .WithRegion("soft", p => p.X < 0.5).WithRegion("stiff", p => p.X > 0.5).Refine();
        var system = LinearSystem.FromElasticity(mesh, new(Coefficient.PerRegion([new("soft", 1), new("stiff", 4)]), 0)
        {
            Displacements = [Clamp(Side(0, 0))],
            Tractions = [new(Side(0, 1), _ => new(2, 0, 0))],
        });
        double[] x = Solve(system);
        Dense.AssertClose(AtNodes(mesh, 3, p => new(Math.Min(2 * p.X, 0.75 + (p.X / 2)), 0, 0)), x, 1e-10);
        Assert.All(system.VonMises(x), stress => Assert.Equal(2, stress, 1e-9));
    }

    [Theory]
    [MemberData(nameof(Shapes), MemberType = typeof(Bodies))]
    public void AManufacturedSolutionConvergesAtSecondOrder(string shape)
    {
        // For u = (e^(x+y), 0, 0), −∇·σ = −(λ + 3μ, λ + μ, 0) e^(x+y).
        static Point U(Point p) => new(Math.Exp(p.X + p.Y), 0, 0);
        Elasticity equation = Material with
        {
            BodyForce = p => new Point(-8, -4, 0).Times(U(p).X),
            Displacements = [new(Boundary.Whole, U)],
        };
        Assert.InRange(EquationTests.OrderOf(shape, mesh => LinearSystem.FromElasticity(mesh, equation), U), 1.75, 2.3);
    }

    [Theory]
    [MemberData(nameof(Shapes), MemberType = typeof(Bodies))]
    public void TheMatrixIsTheSumOfItsElementsWithTheSameBitsOnAnyThreads(string shape)
    {
        Mesh mesh = Box(shape, DimensionOf(shape) == 2 ? 40 : 8);
        LinearSystem On(int threads)
        {
            using IDisposable scope = Threads.Use(threads);
            return LinearSystem.FromElasticity(mesh, Hanging with { Rollers = [new(Side(1, 0), Axis.Y)] });
        }

        (LinearSystem one, LinearSystem three) = (On(1), On(3));
        CsrMatrix a = one.GetMatrix();
        Assert.Equal(a.Entries, three.GetMatrix().Entries);
        Assert.Equal(a.Entries, a.Transpose().Entries);
        Assert.Equal(one.GetRightHandSide(), three.GetRightHandSide());
        int[] unknownOf = Submatrices.Positions(one.GetUnknownRows(), one.Size);
        double[] x = Dense.RandomVector(one.Unknowns, 1);
        CsrMatrix sum = new Assembler(one.Elements!, unknownOf, one.Unknowns, null).Matrix;
        Dense.AssertClose(Dense.Multiply(sum, x), Dense.Multiply(a, x), 1e-13);
    }

    [Theory]
    [InlineData("triangle", 64)]
    [InlineData("hexahedron", 12)]
    public void AutoKeepsItsBlocksAndItsSpeedOnRollers(string shape, int n)
    {
        Mesh mesh = Box(shape, n);
        var system =
            LinearSystem.FromElasticity(mesh, Hanging with { Displacements = [], Rollers = Symmetry(mesh.Dimension) });
        Assert.NotNull(((WholeMatrix)system.Level).Blocks);
        Solution solution = Auto.Create(system).Solve();
        Assert.InRange(solution.Iterations, 1, 22);
        Dense.AssertClose(Solve(system), solution.X, 1e-6);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void EveryKindOfCoarseSpaceSolvesItAndTakesNewValues(int d)
    {
        Mesh mesh = d == 2 ? Mesh.UnitSquare(24) : Mesh.UnitCube(3).Refine();
        Elasticity equation = Hanging with { Rollers = [new(Side(1, 0), Axis.Y)] };
        var system = LinearSystem.FromElasticity(mesh, equation);
        var harder = LinearSystem.FromElasticity(
            mesh, equation with { Young = Coefficient.Function(p => 1 + p.X), Poisson = 0 });
        var subdomains = Subdomains.Create(system, d == 2 ? 9 : 8);
        int[] byElement = [.. Enumerable.Range(0, mesh.ElementCount).Select(e => (int)(3 * mesh.Centroid(e).X))];
        int[] byNode = [.. mesh.Positions.ToArray().Select(p => (int)(2.9 * p.X))];
        CoarseSpace[] spaces =
        [
            CoarseSpace.FromAggregates(Aggregates.Within(subdomains, 2)),
            CoarseSpace.FromAggregates(Aggregates.FromParts(system, byElement)),
            CoarseSpace.FromAggregates(Aggregates.FromParts(system, byNode)),
            CoarseSpace.Spectral(Aggregates.Into(system, 7), 0.01),
            CoarseSpace.FromGrid(subdomains),
        ];
        (double[] truth, double[] updated) = (Solve(system), Solve(harder));
        var schwarz = new SchwarzSolver(subdomains);
        foreach (Preconditioner method in spaces.Select(schwarz.Additive).Append(Auto.Create(system)))
        {
            Solution solution = method.Solve();
            Assert.InRange(solution.Iterations, 1, 110);
            Dense.AssertClose(truth, solution.X, 1e-6);
            Dense.AssertClose(updated, method.Update(harder).Solve().X, 1e-6);
        }
    }

    [Fact]
    public void BadPhysicsIsRefused()
    {
        Mesh square = Mesh.UnitSquare(2);
        void Refused(string message, Elasticity equation, Mesh? mesh = null, SystemOptions? options = null) =>
            Assert.Contains(
                message,
                Assert.Throws<CoarsenException>(() => LinearSystem.FromElasticity(mesh ?? square, equation, options))
                    .Message,
                StringComparison.Ordinal);
        Array.ForEach([0.5, -1, 3, double.NaN], ratio => Refused("(−1, 0.5)", Hanging with { Poisson = ratio }));
        Refused("is a tensor", Hanging with { Young = Coefficient.Tensor(new(1, 2)) });
        Refused("positive and finite", Hanging with { Young = Coefficient.Function(p => p.X - 0.5) });
        Refused("axis Z, which a 2D mesh lacks", Hanging with { Rollers = [new(Boundary.Whole, Axis.Z)] });
        Refused("Make its Z zero", Hanging with { BodyForce = _ => new(0, 0, -1) });
        Refused(
            "The traction must be finite", Hanging with { Tractions = [new(Side(0, 1), _ => new(double.NaN, 0, 0))] });
        Refused("No boundary node", Hanging with { Rollers = [new(Side(0, 2), Axis.X)] });
        Refused("block size is 3", Hanging, null, new() { BlockSize = 3 });
        Refused("curved or tilted", Hanging, Mesh.Create([new(0, 0, 0), new(1, 0, 1), new(0, 1, 0)], [[0, 1, 2]]));
        Refused("zero volume", Hanging, Mesh.Create([new(0, 0, 0), new(0, 1, 0), new(0, 2, 0)], [[0, 1, 2]]));
        Point[] corners = [new(0, 0, 0), new(1, 0, 0), new(0, 1, 0), new(1, 1, 0)];
        Refused("tangled", Hanging, Mesh.Create(corners, [[0, 1, 2, 3]]));
        Assert.Throws<CoarsenException>(() => LinearSystem.FromMesh(square).VonMises(new double[9]));
        Assert.Throws<CoarsenException>(() => LinearSystem.FromElasticity(square, Hanging).VonMises(new double[9]));
    }
}
