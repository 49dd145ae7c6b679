using Coarsen.Core.Tests.Methods;
using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Automatic;

public class AutoTests
{
    public static TheoryData<string> Kinds => ["square", "cube", "matrix", "graph", "elastic"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void SinglePrecisionIsTheDoubleCycleRounded(string kind)
    {
        CoarseSpace space = Space(Models.Small(kind));
        Matrix<double> exact = Dense.Of(Multigrid.TwoGrid(space, Relaxation.FourthKind(2)).Inverse);
        Preconditioner single = Multigrid.TwoGrid(space.InSinglePrecision(), Relaxation.FourthKind(2));
        Dense.AssertClose(exact, Dense.Of(single.Inverse), 1e-5);
        Dense.AssertClose(exact, exact.Transpose(), 1e-12);
        Assert.True(exact.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real) > 0);

        double[] r = Dense.RandomVector(exact.RowCount, 1), z = new double[r.Length];
        single.Apply(r, z);
        Dense.AssertClose(exact * Vector<double>.Build.Dense(r), z, 1e-12);
    }

    [Fact]
    public void TheFilteredProlongatorInterpolatesConstantsAsTheFullOneDoes()
    {
        LinearSystem system = Models.Diffusing(Mesh.UnitCube(9));
        Matrix<double> a = Dense.Of(system.GetMatrix()), p = Dense.Of(Space(system).GetProlongator());
        Vector<double> roots = a.Diagonal().PointwiseSqrt(), l1 = (a.PointwiseAbs() * (1 / roots)).PointwiseMultiply(roots);
        Dense.AssertClose(1 - a.RowSums().PointwiseDivide((l1 / 1.6).PointwiseMaximum(a.Diagonal())), p.RowSums(), 1e-6);
        Dense.AssertClose(p.Transpose() * a * p, Dense.Of(Space(system).GetCoarseMatrix()), 1e-13);
    }

    [Fact]
    public void AggregatesFollowTheStrongDirection()
    {
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(300), new Diffusion { Coefficient = Coefficient.Tensor(new SymmetricTensor(1, 1e-3)) });
        int[] labels = Space(system).GetAggregates();
        Assert.All(system.GetUnknownRows().GroupBy(node => labels[node]), aggregate =>
        {
            Assert.InRange(aggregate.Count(), 2, 5);
            Assert.Single(aggregate.Select(node => system.Mesh!.Coordinates[(3 * node) + 1]).Distinct());
        });
        Assert.InRange(Models.Iterations(Auto.Create(system)), 1, 16);
    }

    [Theory]
    [InlineData("square", 1, 4, 1e6)]
    [InlineData("cube", 0, 2, 1e6)]
    [InlineData("square", 1, 4, 1)]
    public void IterationsHardlyGrowWithTheMesh(string shape, int coarse, int fine, double contrast) =>
        Assert.All([coarse, fine], times => Assert.InRange(Models.Iterations(Auto.Create(Models.Checkerboard(Models.Unstructured(shape).Refine(times), contrast))), 1, 22));

    [Fact]
    public void WeightsThatJumpFromEdgeToEdgeCostFewIterations()
    {
        const int side = 150;
        (int From, int To)[] edges = [.. Enumerable.Range(0, side * side).SelectMany(k => new[] { (k % side > 0 ? k - 1 : -1, k), (k - side, k) }).Where(edge => edge.Item1 >= 0)];
        double[] weights = [.. Dense.RandomVector(edges.Length, 1).Select(value => Math.Pow(10, 4 * value))];
        Graph graph = Graph.FromEdges(side * side, [.. edges.Select(edge => edge.From)], [.. edges.Select(edge => edge.To)], weights);
        Preconditioner method = Auto.Create(LinearSystem.FromGraph(graph, new SystemOptions { FixedRows = [.. Enumerable.Range(0, side)] }));
        Solution solution = method.Solve(null, new SolveOptions { Tolerance = 1e-6 });
        Assert.True(solution is { Status: SolveStatus.Converged, Iterations: <= 30 }, solution.ToString());
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(2e-3)]
    public void ThinTrilinearElementsGetAggregatesAlongLines(double thickness)
    {
        // The plate is held at x = 0, and the load gives u = x − x²/2 at the nodes.
        const int cells = 27, side = cells + 1;
        static double Stiffness(int i, int j) => cells * (i != j ? -1 : i % cells == 0 ? 1 : 2);
        static double Mass(int i, int j) => (i != j ? 1 : i % cells == 0 ? 2 : 4) / (6.0 * cells);
        static IEnumerable<int> Near(int i) => Enumerable.Range(i - 1, 3).Where(j => j is >= 0 and <= cells);
        static (int X, int Y, int Z) At(int row) => (row / (side * side), row / side % side, row % side);
        (int Row, int Column, double Stiffness, double Mass)[] entries =
        [
            .. from row in Enumerable.Range(0, side * side * side)
               let p = At(row)
               from x in Near(p.X)
               from y in Near(p.Y)
               from z in Near(p.Z)
               let inPlane = (Stiffness(p.X, x) * Mass(p.Y, y)) + (Mass(p.X, x) * Stiffness(p.Y, y))
               let area = Mass(p.X, x) * Mass(p.Y, y)
               let across = area * Stiffness(p.Z, z) / (thickness * thickness)
               select (row, (((x * side) + y) * side) + z, (inPlane * Mass(p.Z, z)) + across, area * Mass(p.Z, z)),
        ];
        double[] load = [.. entries.GroupBy(entry => entry.Row).Select(row => row.Sum(entry => entry.Mass))];
        var a = CsrMatrix.FromTriplets(
            load.Length,
            load.Length,
            [.. entries.Select(entry => entry.Row)],
            [.. entries.Select(entry => entry.Column)],
            [.. entries.Select(entry => entry.Stiffness)]);
        var held = new SystemOptions { FixedRows = [.. Enumerable.Range(0, side * side)] };
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(a, held));
        Solution solution = method.Solve(load, new SolveOptions { Tolerance = 1e-6 });
        Assert.Equal(AutoMethod.UnsmoothedAggregation, method.Describe().Choice!.Method);
        Assert.InRange(solution.Iterations, 1, 60);
        Assert.All(solution.X.Index(), node =>
        {
            double x = (double)At(node.Index).X / cells;
            Assert.Equal(x - (x * x / 2), node.Item, 1e-5);
        });
    }

    [Fact]
    public void StretchedBilinearElementsKeepTheCycle()
    {
        const int side = 150;
        double[] stiffness = [-1, 2, -1], mass = [1, 4, 1];
        (int Row, int Column, double Value)[] entries =
        [
            .. from row in Enumerable.Range(0, side * side)
               from k in Enumerable.Range(0, 9)
               let x = (row % side) + (k % 3) - 1
               let y = (row / side) + (k / 3) - 1
               where x is >= 0 and < side && y is >= 0 and < side
               select (row, x + (side * y), (stiffness[k % 3] * mass[k / 3]) + (1e-3 * mass[k % 3] * stiffness[k / 3])),
        ];
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(CsrMatrix.FromTriplets(
            side * side, side * side, [.. entries.Select(entry => entry.Row)], [.. entries.Select(entry => entry.Column)], [.. entries.Select(entry => entry.Value)])));
        Assert.Contains("multigrid", method.Describe().ChosenStages, StringComparison.Ordinal);
        Assert.InRange(Models.Iterations(method), 1, 25);
    }

    [Fact]
    public void AnyNumberOfThreadsGivesTheSameBits()
    {
        Mesh mesh = Models.Unstructured("square").Refine(5);
        double[] On(int threads)
        {
            using IDisposable scope = Threads.Use(threads);
            return Auto.Create(Models.Checkerboard(mesh, 1e3)).Solve().X;
        }

        double[] one = On(1);
        Assert.All([2, 7], threads => Assert.True(one.AsSpan().SequenceEqual(On(threads))));
    }

    [Fact]
    public void HubsDoNotFillTheCoarseLevels()
    {
        Preconditioner method = Auto.Create(LinearSystem.FromGraph(Models.ScaleFree(60_000, 3), new SystemOptions { FixedRows = [.. Enumerable.Range(0, 600).Select(k => 100 * k)] }));
        Assert.InRange(method.Describe().OperatorComplexity, 1, 2.2);
        Assert.InRange(Models.Iterations(method), 1, 25);
    }

    [Fact]
    public void AVeryHighConditionNumberGetsDoublePrecision()
    {
        // A stiff middle that hangs on two weak springs.
        const int n = 5000;
        (int, int)[] edges = [.. Enumerable.Range(1, n - 1).Select(k => (k - 1, k))];
        Preconditioner Chain(double spring) => Auto.Create(LinearSystem.FromGraph(
            Graph.FromEdges(n, [.. edges.Select(edge => edge.Item1)], [.. edges.Select(edge => edge.Item2)], [.. edges.Select((_, k) => k is 0 or n - 2 ? spring : 1)]),
            new SystemOptions { FixedRows = [0, n - 1] }));
        Assert.Contains("singlePrecision", Chain(1).Describe().ChosenStages, StringComparison.Ordinal);
        Assert.DoesNotContain("singlePrecision", Chain(1e-10).Describe().ChosenStages, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(60)]
    public void ScaledRowsAndColumnsCostFewIterations(int decades)
    {
        CsrMatrix plain = LinearSystem.FromMesh(Mesh.UnitSquare(120)).GetMatrix();
        double[] scale = [.. Dense.RandomVector(plain.RowCount, 2).Select(value => Math.Pow(10, decades * value))];
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(Diagonals.Scaled(plain, scale, scale)));
        Solution solution = method.Solve(scale);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.InRange(solution.Iterations, 1, 30);
    }

    [Fact]
    public void ElasticityIsSolvedWithAndWithoutItsModes()
    {
        Mesh mesh = Mesh.UnitSquare(70);
        LinearSystem bare = Models.Elastic(mesh);
        SystemOptions options = bare.Options with { NearNullspace = Models.RigidModes(mesh) };
        Assert.InRange(Models.Iterations(Auto.Create(LinearSystem.FromElements(bare.Size, Models.ElasticElements(mesh), options))), 1, 30);
        Assert.InRange(Models.Iterations(Auto.Create(bare)), 1, 70);
    }

    [Fact]
    public void EverySharedInputIsSolved()
    {
        string[] files = [.. ((string[])["matrices", "meshes", "graphs"]).SelectMany(folder => Directory.GetFiles(Outside.Shared($"data/{folder}")))];
        List<string> refused = [];
        foreach (string file in files)
        {
            try
            {
                var input = InputFile.Read(file);
                LinearSystem system = input.Matrix is { } matrix ? LinearSystem.FromMatrix(matrix) : input.Mesh is { } mesh ? LinearSystem.FromMesh(mesh) : LinearSystem.FromGraph(input.Graph!);
                double[]? b = input.Matrix is null ? null : Dense.Multiply(input.Matrix, Arrays.Filled(system.Size, 1.0));
                Solution solution = Auto.Create(system).Solve(b);
                Assert.True(solution is { Status: SolveStatus.Converged, Iterations: < 100 }, $"{file}: {solution}");
                Assert.True(b is null || Dense.Residual(input.Matrix!, b, solution.X) < 1.01e-8, file);
            }
            catch (CoarsenException)
            {
                refused.Add(Path.GetFileName(file));
            }
        }

        // Nonsymmetric, indefinite, and a table of permeabilities.
        Assert.Equal(["cryg2500.mtx", "hangGlider_2.mtx", "perm_spe10_model2_layers84_85_kx.txt"], refused.Order(StringComparer.Ordinal));
    }

    [Fact]
    public void SinglePrecisionRefusesWhatItCannotDo()
    {
        LinearSystem system = Models.Small("square");
        CoarseSpace space = Space(system).InSinglePrecision();
        Models.AssertRefused(() => Multigrid.Create(space, Cycle.W, Relaxation.FourthKind(2)), "V-cycle");
        Models.AssertRefused(() => Multigrid.TwoGrid(space, Relaxation.Jacobi(1, RelaxationScaling.Identity)), "ℓ1");
        Models.AssertRefused(() => new SchwarzSolver(Subdomains.Create(system, 4)).Hybrid(space), "Schwarz");
        Models.AssertRefused(() => Aggregates.ByStrength(system, 1), "θ", "[0, 1)");
    }

    private static CoarseSpace Space(LinearSystem system) =>
        CoarseSpace.FromAggregates(Aggregates.ByStrength(system, 0.2)).Smooth(ProlongatorSmoother.FilteredJacobi);
}
