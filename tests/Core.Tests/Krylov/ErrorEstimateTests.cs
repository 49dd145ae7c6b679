namespace Coarsen.Core.Tests;

/// <summary>Converged means a small error, however the rows are scaled.</summary>
public sealed class ErrorEstimateTests
{
    private const int Side = 24;
    private static readonly double[] Line = [.. Enumerable.Range(0, Side * Side).Select(row =>
        1 - (row / Side / (Side - 1.0)))];

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    public void APenaltyGivesTheSolutionOfTheEliminatedSystem(string name)
    {
        foreach (double penalty in new[] { 1e6, 1e9, 1e12, 1e20, 1e30 })
        {
            (CsrMatrix a, double[] b) = Capacitor(1, penalty, keepColumns: false);
            AssertSolves(name, a, b, RefinedSolve.Of(a, b));
        }
    }

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    public void IdentityRowsBesideAnyUnitsGiveTheLine(string name)
    {
        foreach (double unit in new[] { 1e-18, 8.85e-12, 1e-6, 2e11 })
        {
            foreach (bool keepColumns in new[] { true, false })
            {
                (CsrMatrix a, double[] b) = Capacitor(unit, 0, keepColumns);
                AssertSolves(name, a, b, Line);
            }
        }
    }

    [Theory]
    [InlineData(1, 1e30)]
    [InlineData(8.85e-12, 0)]
    public void EveryWayToSolveTakesTheErrorIntoAccount(double unit, double penalty)
    {
        (CsrMatrix a, double[] b) = Capacitor(unit, penalty, keepColumns: true);
        Preconditioner method = Auto.Create(LinearSystem.FromMatrix(a));

        // This guess has the fixed values and nothing else, and so almost no residual.
        double[] guess = [.. Line.Select(value => value == 1 ? 1.0 : 0)];
        Solution[] solutions =
        [
            method.Iterate(b),
            method.Solve(b, new SolveOptions { InitialGuess = guess }),
            method.Solve(b, new SolveOptions { AbsoluteTolerance = 1e-9 }),
            method.Solve(b, new SolveOptions { Tolerance = 1e-15 }),
            .. method.SolveMany([b, new double[b.Length], b, b, b]).Where((_, lane) => lane != 1),
        ];
        Assert.All(solutions, solution =>
        {
            Assert.Equal(SolveStatus.Converged, solution.Status);
            Dense.AssertClose(Line, solution.X, 1e-6);
        });
        Dense.AssertClose(Line, method.Solve(b, new SolveOptions { Tolerance = 1e-3 }).X, 0.03);

        Solution cut = method.Solve(b, new SolveOptions { MaxIterations = 1 });
        Assert.Equal(SolveStatus.IterationLimit, cut.Status);
        Assert.InRange(cut.ErrorEstimate / RefinedSolve.Error(Line, cut.X), 0.1, 10);
    }

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    public void OnAnOrdinarySystemTheResidualDecidesAndTheEstimateIsNearTheError(string name)
    {
        var system = LinearSystem.FromMesh(SampleMeshes.Create("triangles", Side, jitter: 0.3));
        double[] truth = RefinedSolve.Of(system.GetMatrix(), system.GetRightHandSide());
        Preconditioner method = SamplePreconditioners.Create(name, system);
        foreach (double tolerance in new[] { 1e-3, 1e-6, 1e-8, 1e-11 })
        {
            Solution solution = method.Solve(null, new SolveOptions { Tolerance = tolerance });
            Assert.Equal(SolveStatus.Converged, solution.Status);
            Assert.All(solution.History[..^1], residual => Assert.True(residual > 0.99 * tolerance));
            double error = RefinedSolve.Error(truth, [.. system.GetUnknownRows().Select(row => solution.X[row])]);
            Assert.InRange(solution.ErrorEstimate / error, 0.1, 30);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e6)]
    public void OnAnOrdinarySystemTheTestAppliesNoFurtherCycle(double contrast)
    {
        var equation = new Diffusion { Coefficient = Coefficient.Checkerboard(4, contrast) };
        Preconditioner method = Auto.Create(LinearSystem.FromMesh(Mesh.UnitSquare(100), equation));
        var counted = new Counted(method.Inverse);
        Solution solution = new Preconditioner(method.System, method.Root with { Operator = counted }).Solve();
        Assert.Equal((SolveStatus.Converged, solution.Iterations), (solution.Status, counted.Applications));
    }

    [Fact]
    public void APenaltyDoesNotHideAnIndefiniteMatrix()
    {
        Entry[] shifted = [.. Networks.Laplacian(Networks.Grid(Side), (_, _) => 1), (300, 300, -2.9)];
        (CsrMatrix a, double[] b) =
            Networks.Impose(shifted, new double[Side * Side], Plates(), 1e30, keepColumns: false);
        Preconditioner jacobi =
            new SchwarzSolver(Subdomains.Create(LinearSystem.FromMatrix(a), Side * Side)).OneLevel();
        Assert.Contains("not positive definite", Assert.Throws<CoarsenException>(() => jacobi.Solve(b)).Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void WheneverAutoConvergesOnARandomlyScaledSystemItIsRight(int batch)
    {
        const int count = 150;
        int converged = 0;
        for (int seed = batch * count; seed < (batch + 1) * count; seed++)
        {
            (CsrMatrix a, double[] b, bool isWellPosed) = RandomlyScaled(seed);
            Solution solution = Auto.Create(LinearSystem.FromMatrix(a)).Solve(b);
            double error = RefinedSolve.Error(RefinedSolve.Of(a, b), solution.X);
            bool isConverged = solution.Status == SolveStatus.Converged;
            Assert.True(isConverged || solution.Status == SolveStatus.Stagnated, $"Seed {seed}: {solution}.");
            Assert.True(
                error <= 1e-5 || !(isConverged || isWellPosed), $"Seed {seed} has the error {error}: {solution}.");
            converged += isConverged ? 1 : 0;
        }

        Assert.InRange(converged, 0.75 * count, count);
    }

    /// <summary>
    /// A grid or a path with random units, weights, fixed values and scaling of its rows and columns.
    /// </summary>
    /// <returns>
    /// It is well posed unless b was made from an x of size 1, whose digits a wide scaling rounds away.
    /// </returns>
    internal static (CsrMatrix A, double[] B, bool IsWellPosed) RandomlyScaled(int seed)
    {
        var random = new Random(seed);
        double Decades(double lowest, double highest) =>
            Math.Pow(10, lowest + ((highest - lowest) * random.NextDouble()));
        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

        int m = random.Next(3, seed % 10 == 0 ? 28 : 14), n = m * m, every = Pick(m, 10, n - 1);
        double unit = Decades(-18, 18), spread = Pick(0, 1, 3), size = Pick(1, Decades(-18, 18));
        Entry[] laplacian = Networks.Laplacian(
            Pick(Networks.Path(n), Networks.Grid(m), Networks.Grid(m)), (_, _) => unit * Decades(-spread, spread));
        double source = Pick(0, 1.0 / n, Decades(-6, 6)) * unit * size;
        (CsrMatrix plain, double[] b) = Networks.Impose(
            laplacian,
            [.. Enumerable.Range(0, n).Select(_ => source * random.NextDouble())],
            [.. Enumerable.Range(0, n)
                .Select(row => row % every == 0 ? size * (random.NextDouble() - 0.2) : (double?)null)],
            Pick(0, 0, Decades(6, 30) * Pick(unit, Math.Max(1, unit))),
            keepColumns: Pick(true, false));

        double width = Pick(0, 0, 1, 4, 9, 18), half = Decades(-width, width);
        Func<int, double> factor = Pick<Func<int, double>>(
            _ => Decades(-width, width), row => row < n / 2 ? half : 1,
                _ => random.Next(8) == 0 ? Decades(-width, width) : 1);
        double[] d = [.. Enumerable.Range(0, n).Select(factor)];
        CsrMatrix a =
            Networks.Matrix(Dense.Entries(plain).Select(e => (e.Row, e.Column, e.Value * (d[e.Row] * d[e.Column]))));
        return random.Next(4) switch
        {
            0 => (a, Dense.Multiply(a, [.. d.Select(_ => 1 + random.NextDouble())]), width == 0),
            1 => (a, b, true),
            _ => (a, [.. b.Zip(d, (value, scale) => value * scale)], true),
        };
    }

    private static double?[] Plates() => [.. Line.Select(value => value is 0 or 1 ? value : (double?)null)];

    /// <summary>A grid between two plates at 1 and 0, whose solution is <see cref="Line"/>.</summary>
    private static (CsrMatrix A, double[] B) Capacitor(
        double unit, double penalty, bool keepColumns) => Networks.Impose(
        Networks.Laplacian(Networks.Grid(Side), (_, _) => unit), new double[Side * Side], Plates(),
            penalty, keepColumns);

    private static void AssertSolves(string name, CsrMatrix a, double[] b, double[] truth)
    {
        Solution solution = SamplePreconditioners.Create(name, LinearSystem.FromMatrix(a)).Solve(b);

        // This sample relaxes without a diagonal scaling, so it may fail on such rows, as long as it says so.
        if (name == "polynomial prolongator" && solution.Status != SolveStatus.Converged)
        {
            Assert.InRange(solution.ErrorEstimate, 0.1 * RefinedSolve.Error(truth, solution.X), 1);
            return;
        }

        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.InRange(solution.ErrorEstimate, 0, 1e-6);
        Dense.AssertClose(truth, solution.X, 1e-6);
    }

    private sealed class Counted(Operator<double> inner) : Operator<double>(inner.Rows, inner.Columns)
    {
        public int Applications { get; private set; }

        public override void Apply(ReadOnlySpan<double> x, Span<double> y)
        {
            Applications++;
            inner.Apply(x, y);
        }
    }
}
