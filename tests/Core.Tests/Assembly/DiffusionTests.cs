namespace Coarsen.Core.Tests;

public class DiffusionTests
{
    private static readonly SymmetricTensor Skewed = new(3, 2, 1.5, 0.7, -0.4, 0.2);

    [Theory]
    [MemberData(nameof(SampleMeshes.Shapes), MemberType = typeof(SampleMeshes))]
    public void ALinearSolutionIsExactOnDistortedCells(string shape)
    {
        Mesh mesh = SampleMeshes.Create(shape, 4, jitter: 0.25);
        var slope = new Point(2, -3, mesh.Dimension == 3 ? 0.5 : 0);
        double Exact(Point p) => 1 + slope.Dot(p);
        AssertSolution(Exact, mesh, new Diffusion { Source = _ => 0, Dirichlet = [new(Boundary.Whole, Exact)] });

        // With u given on the left only, the other sides carry the flux of the tensor.
        double[] flux = [(3 * 2) - (0.7 * 3) - (0.4 * slope.Z), (0.7 * 2) - (2 * 3) + (0.2 * slope.Z), (-0.4 * 2) - (0.2 * 3) + (1.5 * slope.Z)];
        BoundaryCondition Side(int side) => new(Boundary.Where(p => p[side / 2] == side % 2), _ => flux[side / 2] * ((2 * (side % 2)) - 1));
        AssertSolution(Exact, mesh, new Diffusion
        {
            Coefficient = Coefficient.Tensor(Skewed),
            Source = _ => 0,
            Dirichlet = [new(Boundary.Named("left"), Exact)],
            Neumann = [.. Enumerable.Range(0, 2 * mesh.Dimension).Select(Side)],
        });
    }

    [Theory]
    [MemberData(nameof(SampleMeshes.Shapes), MemberType = typeof(SampleMeshes))]
    public void TheErrorFallsAsTheSquareOfH(string shape)
    {
        Mesh coarse = SampleMeshes.Create(shape, 4, jitter: 0.1);
        coarse = coarse.Dimension == 2 ? coarse.Refine(2) : coarse.Refine();
        double k = coarse.Dimension == 2 ? 5 : 6;
        double Exact(Point p) => Math.Sin(2 * p.X) * Math.Cos(p.Y) * Math.Cos(p.Z);
        double Slope(Point p) => 2 * Math.Cos(2 * p.X) * Math.Cos(p.Y) * Math.Cos(p.Z);

        // −∇·(a∇u) = a·k·u − ∂u/∂x for a = 1 + x, where −Δu = k·u.
        var equation = new Diffusion
        {
            Coefficient = Coefficient.Function(p => 1 + p.X),
            Source = p => ((1 + p.X) * k * Exact(p)) - Slope(p),
            Dirichlet = [new(Boundary.Where(p => p.X == 0 || p.Y is 0 or 1 || (coarse.Dimension == 3 && p.Z is 0 or 1)), Exact)],
            Neumann = [new(Boundary.Named("right"), p => 2 * Slope(p))],
        };
        double[] Errors(Mesh mesh)
        {
            double[] u = Solve(mesh, equation);
            double AtNode(int node) => u[node] - Exact(mesh.Positions[node]);
            double AtCentroid(int cell) => mesh.Elements[cell].ToArray().Average(node => u[node]) - Exact(mesh.Centroid(cell));
            static double RootMeanSquare(int count, Func<int, double> error) => Math.Sqrt(Enumerable.Range(0, count).Average(i => Math.Pow(error(i), 2)));
            return [RootMeanSquare(mesh.NodeCount, AtNode), RootMeanSquare(mesh.ElementCount, AtCentroid)];
        }

        double[] Orders(Mesh first, Mesh second) => [.. Errors(first).Zip(Errors(second), (before, after) => Math.Log2(before / after))];
        double[] orders = Orders(coarse, coarse.Refine());
        Assert.InRange(orders[1], 1.9, 2.1);

        // A cube's six tetrahedra are superconvergent at the nodes and their children are not, so these need one family of meshes.
        Assert.InRange(shape == "tetrahedra" ? Orders(Mesh.UnitCube(8), Mesh.UnitCube(16))[0] : orders[0], 1.75, 2.25);
    }

    [Theory]
    [InlineData("mixed surface")]
    [InlineData("mixed volume")]
    public void EveryWayToGiveTwoLayersGivesTheirSeriesSolution(string shape)
    {
        Mesh coarse = SampleMeshes.Create(shape, 2), mesh = coarse.Refine();
        static double Layer(Point p) => p.X < 0.5 ? 4 : 1;
        static double[] OnCells(Mesh mesh) => [.. Enumerable.Range(0, mesh.ElementCount).Select(cell => Layer(mesh.Centroid(cell)))];
        Coefficient[] coefficients =
        [
            Coefficient.Function(Layer),
            Coefficient.PerElement(OnCells(mesh)),
            Coefficient.PerElement(OnCells(coarse)),
            Coefficient.PerRegion([new("west", 9), new("2", 1), new("west", 4)]),
            Coefficient.TensorFunction(p => new(Layer(p), 7, 0.1)),
        ];
        Assert.All(coefficients, a => AssertSolution(p => p.X < 0.5 ? p.X / 4 : p.X - 0.375, mesh, new Diffusion
        {
            Coefficient = a,
            Source = _ => 0,
            Dirichlet = [new(Boundary.Named("3"), _ => 0)],
            Neumann = [new(Boundary.Named("right"), _ => 1)],
        }));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void ACheckerboardCoversTheBoundingBox(int dimension)
    {
        Mesh mesh = SampleMeshes.Moved(dimension == 2 ? Mesh.UnitSquare(6) : Mesh.UnitCube(6), p => new((2 * p.X) - 2, p.Y + 5, p.Z + 1));
        double[] Entries(Coefficient a) => LinearSystem.FromMesh(mesh, new Diffusion { Coefficient = a }).GetMatrix().Entries;
        Assert.Equal(Entries(Coefficient.Function(p => ((int)(1.5 * (p.X + 2)) + (int)(3 * (p.Y - 5)) + (int)(3 * (p.Z - 1))) % 2 == 0 ? 50 : 1)), Entries(Coefficient.Checkerboard(3, 50)));
        Assert.Equal(Entries(Coefficient.Constant(1)).Select(value => 4 * value), Entries(Coefficient.Constant(4)));
    }

    [Fact]
    public void ASurfaceInSpaceHasTheSolutionOfTheFlatOne()
    {
        // The plane's axes go to (0.6, 0, 0.8) and (0, 1, 0). The first tensor is the second in those axes.
        Mesh flat = SampleMeshes.Create("mixed surface", 6, jitter: 0.3);
        Mesh tilted = SampleMeshes.Moved(flat, p => new((0.6 * p.X) + 7, p.Y, (0.8 * p.X) - 3));
        var inPlane = new SymmetricTensor((0.36 * 3) + (0.64 * 1.5) - (0.96 * 0.4), 2, Xy: (0.6 * 0.7) + (0.8 * 0.2));
        double[] expected = Solve(flat, new Diffusion { Coefficient = Coefficient.Tensor(inPlane) });
        Dense.AssertClose(expected, Solve(tilted, new Diffusion { Coefficient = Coefficient.Tensor(Skewed) }), 1e-10);
        Dense.AssertClose(expected, Solve(SampleMeshes.Moved(flat, p => p with { Z = 4 }), new Diffusion { Coefficient = Coefficient.Tensor(inPlane) }), 1e-10);
        Dense.AssertClose(Solve(flat, new Diffusion()), Solve(tilted, new Diffusion()), 1e-10);
    }

    [Theory]
    [MemberData(nameof(SampleMeshes.Shapes), MemberType = typeof(SampleMeshes))]
    public void APureNeumannSolutionHasZeroMean(string shape)
    {
        Mesh mesh = SampleMeshes.Create(shape, 4, jitter: 0.25);
        double mean = mesh.Positions.ToArray().Average(p => p.X);
        AssertSolution(p => p.X - mean, mesh, new Diffusion
        {
            Source = _ => 0,
            Neumann = [new(Boundary.Whole, _ => 0), new(Boundary.Named("left"), _ => -1), new(Boundary.Named("right"), _ => 1)],
        });
    }

    [Fact]
    public void TheUnnamedBoundaryIsFixedUntilAValueIsPrescribed()
    {
        Mesh mesh = Mesh.UnitSquare(2);
        BoundaryCondition right = new(Boundary.Named("right"), _ => 1);
        Assert.Equal([4, 5], LinearSystem.FromMesh(mesh, new Diffusion { Neumann = [right] }).GetUnknownRows());
        Assert.Equal([0, 1, 3, 4, 6, 7], LinearSystem.FromMesh(mesh, new Diffusion { Dirichlet = [right] }).GetUnknownRows());
        Assert.Equal(8, LinearSystem.FromMesh(mesh, null, new SystemOptions { FixedRows = [3] }).Unknowns);
        double[] u = Solve(mesh, new Diffusion { Dirichlet = [new(Boundary.Whole, _ => 5), right], Neumann = [right] });
        Assert.Equal([5, 5, 1], u[..3]);
    }

    [Theory]
    [InlineData(0.7)]
    [InlineData(123.4)]
    [InlineData(5e6)]
    public void AnElementThatIsFlatToTheRoundingOfItsCornersIsRefused(double offset)
    {
        Point At(double s, double t) => new(offset + (0.001 * s), offset + (0.003 * s) + (0.007 * t), offset - (0.002 * t));
        Refused(SampleMeshes.Of(2, [At(0, 0), At(1, 0), At(2.3, 0)], [0, 1, 2]), new(), "zero volume");
        Refused(SampleMeshes.Of(2, [At(0, 0), At(1, 0), At(2.3, 0), At(1.1, 0)], [0, 1, 2, 3]), new(), "zero volume");
        Refused(SampleMeshes.Of(3, [At(0, 0), At(1, 0), At(0, 1), At(0.3, 1.7)], [0, 1, 2, 3]), new(), "zero volume");
        Mesh thin = SampleMeshes.Moved(Mesh.UnitCube(2), p => new(offset + p.X, offset + p.Y, offset + (1e-6 * p.Z)));
        Assert.Equal(1, LinearSystem.FromMesh(thin).Unknowns);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void ATangledCellIsRefusedAndAConcaveOneIsNot(int refinements)
    {
        Point[] corners = Mesh.UnitCube(1).Positions.ToArray();
        Refused(SampleMeshes.Of(2, corners, [0, 1, 2, 3]).Refine(refinements), new(), "tangled element");
        Refused(SampleMeshes.Of(3, corners, [0, 1, 2, 3, 4, 5, 6, 7]).Refine(refinements), new(), "tangled element");
        corners[3] = new(0.42, 0.42, 0);
        Assert.NotEqual(0, LinearSystem.FromMesh(SampleMeshes.Of(2, corners, [0, 1, 3, 2]).Refine(refinements + 1)).Unknowns);
    }

    [Fact]
    public void IncompleteDataIsRefused()
    {
        Mesh mesh = SampleMeshes.Create("triangles", 2);
        Refused(mesh, new() { Coefficient = Coefficient.PerRegion([new("west", 1)]) }, "no value for element 2 ");
        Refused(mesh, new() { Coefficient = Coefficient.PerRegion([new("north", 1)]) }, "west, east");
        Refused(mesh, new() { Coefficient = Coefficient.PerElement([1, 2]) }, "8 elements");
        Refused(mesh, new() { Coefficient = Coefficient.Tensor(new(1, 1, Xy: 2)) }, "positive definite");
        Refused(mesh, new() { Dirichlet = [new(Boundary.Where(p => p.X > 2), _ => 0)] }, "No boundary node");
        Refused(mesh, new() { Neumann = [new(Boundary.Whole, null!)] }, "is null");
    }

    private static void Refused(Mesh mesh, Diffusion equation, string words) =>
        Assert.Contains(words, Assert.Throws<CoarsenException>(() => LinearSystem.FromMesh(mesh, equation)).Message);

    private static double[] Solve(Mesh mesh, Diffusion equation)
    {
        Solution solution = Auto.Create(LinearSystem.FromMesh(mesh, equation)).Solve(null, new SolveOptions { Tolerance = 1e-12 });
        Assert.Equal(SolveStatus.Converged, solution.Status);
        return solution.X;
    }

    private static void AssertSolution(Func<Point, double> exact, Mesh mesh, Diffusion equation) =>
        Dense.AssertClose(mesh.Positions.ToArray().Select(exact), Solve(mesh, equation), 1e-9);
}
