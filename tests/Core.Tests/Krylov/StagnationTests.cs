namespace Coarsen.Core.Tests;

/// <summary>Solves at the limit of rounding end early, and say what they reached.</summary>
public sealed class StagnationTests
{
    [Fact]
    public void AtTheRoundingFloorTheNoticeNamesAToleranceThatIsMet()
    {
        const int n = 46_341;
        Entry[] entries = [.. Networks.Laplacian(Networks.Path(n), (_, _) => 1), (0, 0, 1), (n - 1, n - 1, 1)];
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(Networks.Matrix(entries)));

        // With b = 1 the solution would be exact in doubles, and the residual would have no floor.
        double[] b = Arrays.Filled(n, 0.7);
        double[] truth = [.. Enumerable.Range(1, n).Select(k => 0.7 * k * (n + 1.0 - k) / 2)];
        Solution solution = method.Solve(b);
        AssertAtFloor(method, b, solution);
        Assert.InRange(solution.Iterations, 1, 30);
        Assert.InRange(solution.AttainableTolerance!.Value, 1e-7, 1e-6);
        Dense.AssertClose(truth, solution.X, 1e-8);
        Assert.InRange(solution.ErrorEstimate, 0.1 * RefinedSolve.Error(truth, solution.X), 1e-7);
    }

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    public void AToleranceOfZeroEndsAtTheFloorUnderEveryMethod(string name)
    {
        Preconditioner method = SamplePreconditioners.Create(name, LinearSystem.FromMesh(Mesh.UnitSquare(30)));
        AssertAtFloor(method, null, method.Solve(null, new SolveOptions { Tolerance = 0 }));
        Assert.Empty(method.Solve().Notices);
    }

    [Fact]
    public void ASolutionThatRoundingDeterminesIsNotConvergedThoughItsResidualIsZero()
    {
        // The second equation's part of b is below the last digit of the first one's.
        CsrMatrix a = Networks.Matrix([(0, 0, 2e30), (0, 1, -1e15), (1, 0, -1e15), (1, 1, 2)]);
        Solution solution = Auto.Create(LinearSystem.FromMatrix(a)).Solve(Dense.Multiply(a, [1, 1]));
        Assert.Equal(SolveStatus.Stagnated, solution.Status);
        Assert.InRange(solution.ErrorEstimate, 1e-3, 1);
        Assert.Contains("the residual meets the tolerance, but", Assert.Single(solution.Notices));
    }

    [Theory]
    [InlineData(12, false)]
    [InlineData(13, false)]
    [InlineData(14, false)]
    [InlineData(15, false)]
    [InlineData(13, true)]
    [InlineData(15, true)]
    public void AGraphOfAnyContrastGetsItsEffectiveResistance(int decades, bool grounded)
    {
        for (int seed = 0; seed < 6; seed++)
        {
            (Graph graph, double resistance) = Islands(decades, seed);
            double[] b = [1, .. new double[graph.VertexCount - 2], -1];
            var system = LinearSystem.FromGraph(
                graph, new SystemOptions { FixedRows = grounded ? [b.Length - 1] : [] });
            string[] names = ["auto", "two-grid", "spectral", "W", "one-level", "hybrid", "multiplicative"];
            foreach (string name in names)
            {
                Solution solution = SamplePreconditioners.Create(name, system).Solve(b);
                string context = $"Seed {seed}, {name}: {solution}.";
                Assert.True(solution.Status is SolveStatus.Stagnated or SolveStatus.Converged, context);
                Assert.True(solution.Iterations <= (name == "auto" ? 100 : 1500), context);
                bool vouched = solution.Notices.All(notice => notice.Contains("as good as", StringComparison.Ordinal));
                Assert.True(vouched || name != "auto", context);
                Assert.True(!vouched || Math.Abs((solution.Energy / resistance) - 1) < 1e-6, context);
            }
        }
    }

    [Theory]
    [InlineData(13)]
    [InlineData(15)]
    public void TheSameLaplacianAsAMatrixIsNotCalledIndefinite(int decades)
    {
        for (int seed = 0; seed < 6; seed++)
        {
            (Graph graph, double resistance) = Islands(decades, seed);
            var system = LinearSystem.FromMatrix(LinearSystem.FromGraph(graph).GetMatrix());
            Solution solution = Auto.Create(system).Solve([1, .. new double[graph.VertexCount - 2], -1]);
            Assert.InRange(solution.Iterations, 1, 200);
            Assert.Equal(1, solution.Energy / resistance, 1e-3);
        }
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e10)]
    public void ManyStiffEdgesCountLikeOneStifferEdge(double contrast)
    {
        const int n = 3000;
        var random = new Random(3);
        double[] weights = [.. Enumerable.Range(1, n - 1).Select(_ => random.Next(5) < 2 ? contrast : 1)];
        var path = Graph.FromEdges(n, [.. Enumerable.Range(0, n - 1)], [.. Enumerable.Range(1, n - 1)], weights);
        Solution solution = Auto.Create(LinearSystem.FromGraph(path, new SystemOptions { FixedRows = [0] }))
            .Solve([.. new double[n - 1], 1]);
        Assert.Equal(1, solution.X[^1] / weights.Sum(weight => 1 / weight), 1e-6);
    }

    [Fact]
    public void TheShiftToZeroMeanDoesNotDisturbARightSolution()
    {
        // All of the potential drops along the weak edge, so the shift gives the stiff rest a large value.
        (int From, int To)[] edges = [.. Networks.Grid(11), (0, 121)];
        double[] weights = [.. Enumerable.Repeat(1.0, edges.Length - 1), 3e-12];
        var graph = Graph.FromEdges(122, [.. edges.Select(e => e.From)], [.. edges.Select(e => e.To)], weights);
        Solution solution = Auto.Create(LinearSystem.FromGraph(graph)).Solve([.. new double[120], -1, 1]);
        Assert.Equal(1, solution.Energy * 3e-12, 1e-8);
    }

    [Fact]
    public void AWeakEdgeToAFixedVertexStillFixesItsComponent()
    {
        var graph = Graph.FromEdges(4, [0, 1, 2], [1, 2, 3], [1, 1e15, 1e15]);
        Solution solution = Auto.Create(LinearSystem.FromGraph(graph, new SystemOptions { FixedRows = [0] })).Solve();
        Dense.AssertClose([0, 3, 3, 3], solution.X, 1e-9);
    }

    [Fact]
    public void AMeshOfExtremeContrastEndsEarlyAndIsNotCalledIndefinite()
    {
        var inclusion = Coefficient.Function(p => Math.Abs(p.X - 0.5) + Math.Abs(p.Y - 0.5) < 0.3 ? 1e15 : 1);
        var system = LinearSystem.FromMesh(
            SampleMeshes.Create("triangles", 24, jitter: 0.3), new Diffusion { Coefficient = inclusion });
        foreach (string name in new[] { "auto", "two-grid", "spectral", "hybrid" })
        {
            Solution solution = SamplePreconditioners.Create(name, system).Solve();
            Assert.Equal(SolveStatus.Stagnated, solution.Status);
            Assert.InRange(solution.Iterations, 1, 1000);
            Assert.InRange(solution.ErrorEstimate, 1e-4, 1);
        }
    }

    private static void AssertAtFloor(Preconditioner method, double[]? b, Solution solution)
    {
        double tolerance = Assert.NotNull(solution.AttainableTolerance);
        string notice = Assert.Single(solution.Notices);
        Assert.Equal(SolveStatus.Stagnated, solution.Status);
        Assert.Contains("limit of rounding", notice);
        Assert.Contains("as good as double precision allows", notice);
        Assert.Contains(FormattableString.Invariant($"tolerance of {tolerance:0e0} can be met"), notice);
        Assert.InRange(tolerance, solution.Residual, 100 * solution.Residual);
        Assert.Equal(SolveStatus.Converged, method.Solve(b, new SolveOptions { Tolerance = tolerance }).Status);
    }

    /// <summary>
    /// A grid with stiff blocks, and its resistance from corner to corner, by elimination without subtraction.
    /// </summary>
    private static (Graph Graph, double Resistance) Islands(int decades, int seed)
    {
        const int m = 12, n = m * m;
        var random = new Random(seed);
        bool[] stiff = [.. Enumerable.Range(0, 16).Select(_ => random.Next(5) < 2)];
        bool IsStiff(int vertex) => stiff[(vertex / m / 3 * 4) + (vertex % m / 3)];
        (int From, int To)[] edges = Networks.Grid(m);
        double[] weights = [.. edges.Select(edge =>
            (0.5 + (random.NextDouble() / 2)) * (IsStiff(edge.From) && IsStiff(edge.To) ? Math.Pow(10, decades) : 1))];
        double[][] w = [.. Enumerable.Range(0, n).Select(_ => new double[n])];
        foreach (((int from, int to), double weight) in edges.Zip(weights))
        {
            w[from][to] = w[to][from] = weight;
        }

        for (int k = 1; k < n - 1; k++)
        {
            int[] star = [.. Enumerable.Range(0, n).Where(j => (j == 0 || j > k) && w[k][j] > 0)];
            double total = star.Sum(j => w[k][j]);
            foreach ((int i, int j) in star.SelectMany(i => star.Where(j => j != i).Select(j => (i, j))))
            {
                w[i][j] += w[k][i] * w[k][j] / total;
            }
        }

        return (Graph.FromEdges(n, [.. edges.Select(e => e.From)], [.. edges.Select(e => e.To)], weights),
            1 / w[0][^1]);
    }
}
