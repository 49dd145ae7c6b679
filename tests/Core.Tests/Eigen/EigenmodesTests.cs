namespace Coarsen.Core.Tests;

public class EigenmodesTests
{
    private static readonly LinearSystem Square = LinearSystem.FromMatrix(Modes.Box(24, 24));

    [Theory]
    [InlineData(1, 20, 20)]
    [InlineData(2, 20, 20)]
    [InlineData(6, 8, 8, 8)]
    [InlineData(12, 8, 8, 8)]
    [InlineData(16, 5, 5, 5, 5)]
    [InlineData(45, 7, 7, 7)]
    public void FindsEveryCopyOfAMultipleEigenvalue(int count, params int[] sides)
    {
        EigenSolution modes = Auto.Create(LinearSystem.FromMatrix(Modes.Box(sides))).Eigenmodes(count);

        Assert.Equal((count, count), (modes.Values.Length, modes.Vectors.Length));
        Modes.AssertValues(Modes.BoxValues(sides), modes);
        Modes.AssertVectors(modes);
    }

    [Fact]
    public void VectorsAreTheSinesOfAPath()
    {
        const int n = 500;
        EigenSolution modes = Auto.Create(LinearSystem.FromMatrix(Modes.Box(n))).Eigenmodes(4);

        for (int j = 1; j <= 4; j++)
        {
            IEnumerable<double> sine =
                Enumerable.Range(1, n).Select(i => Math.Sqrt(2.0 / (n + 1)) * Math.Sin(Math.PI * i * j / (n + 1)));
            Dense.AssertClose(sine, modes.Vectors[j - 1], 1e-6);
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(2, 2)]
    [InlineData(8, 8)]
    [InlineData(9, 3)]
    [InlineData(33, 6)]
    [InlineData(65, 14)]
    [InlineData(60, 59)]
    [InlineData(130, 130)]
    public void TakesAnyCountUpToTheUnknowns(int n, int count)
    {
        EigenSolution modes = Auto.Create(LinearSystem.FromMatrix(Modes.Box(n))).Eigenmodes(count);

        Modes.AssertValues(Modes.BoxValues(n), modes);
        Modes.AssertVectors(modes);
    }

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    [InlineData("direct")]
    [InlineData("none")]
    [InlineData("nonlinear")]
    [InlineData("nonsymmetric")]
    [InlineData("tiny")]
    public void WorksUnderAnyPreconditioner(string name)
    {
        Preconditioner Jacobi() => Preconditioner.Relax(Square, Relaxation.Jacobi(1));
        Preconditioner b = name switch
        {
            "direct" => Preconditioner.Direct(Square),
            "none" => Preconditioner.Unpreconditioned(Square),
            "nonlinear" => Jacobi().KrylovSteps(4),
            "nonsymmetric" => Preconditioner.InTurn(SamplePreconditioners.Create("one-level", Square), Jacobi()),
            "tiny" => Preconditioner.Direct(Square).Scaled(1e-200),
            _ => SamplePreconditioners.Create(name, Square),
        };

        Modes.AssertValues(Modes.BoxValues(24, 24), b.Eigenmodes(4));
    }

    [Fact]
    public void TakesAMatrixFreeOperator()
    {
        CsrMatrix a = Square.GetMatrix();
        var free = LinearSystem.FromFunction(a.RowCount, (x, y) => a.Multiply(x, y));

        Modes.AssertValues(Modes.BoxValues(24, 24), Auto.Create(Square).ApplyTo(free).Eigenmodes(5));
    }

    [Fact]
    public void TakesTheUsersMassWithOrWithoutTheFixedRows()
    {
        const int n = 100;
        double[] random = Dense.RandomVector(n, 1);
        CsrMatrix mass = SparseProducts.Add(
            -0.25, Modes.Box(n), 1, Diagonals.ToMatrix([.. random.Select(value => 3 + value)]));
        var system = LinearSystem.FromMatrix(Modes.Box(10, 10), new() { FixedRows = [0, 17, 55] });
        CsrMatrix reduced = Submatrices.Principal(mass, system.GetUnknownRows());

        foreach (CsrMatrix given in new[] { mass, reduced })
        {
            EigenSolution modes = Auto.Create(system).Eigenmodes(5, new() { Mass = given });

            Modes.AssertValues(Modes.DenseValues(system.GetMatrix(), reduced), modes);
            Modes.AssertVectors(modes, reduced);
            Assert.All(modes.Vectors, vector => Assert.Equal((0.0, 0.0, 0.0), (vector[0], vector[17], vector[55])));
        }
    }

    [Fact]
    public void GivesTheSameBitsOnAnyThreads()
    {
        Preconditioner b = Auto.Create(LinearSystem.FromMatrix(Modes.Box(70, 70)));
        double[] On(int threads)
        {
            using IDisposable scope = Threads.Use(threads);
            EigenSolution modes = b.Eigenmodes(3, new() { MaxIterations = 3 });
            return [.. modes.Values, .. modes.History, .. modes.Vectors.SelectMany(vector => vector)];
        }

        Assert.Equal(On(1), On(3));
    }

    [Fact]
    public void IterationsAllocateNoVector()
    {
        using IDisposable scope = Threads.Use(1);
        const int n = 20_000;
        List<long> bytes = [];
        Preconditioner.Unpreconditioned(LinearSystem.FromMatrix(Modes.Box(n))).Eigenmodes(
            1, new() { MaxIterations = 6, Callback = (_, _) => bytes.Add(GC.GetAllocatedBytesForCurrentThread()) });

        // Other tests share the pool, and may take a buffer from it in any one iteration.
        Assert.InRange(bytes.Skip(1).Zip(bytes, (after, before) => after - before).Min(), 0, n * sizeof(double) / 2);
    }

    [Fact]
    public void ReportsProgressAndStopsOnRequest()
    {
        using var source = new CancellationTokenSource();
        List<double> seen = [];
        void Note(int iteration, double residual)
        {
            seen.Add(residual);
            if (iteration == 3)
            {
                source.Cancel();
            }
        }

        Preconditioner b = Preconditioner.Unpreconditioned(Square);
        EigenSolution modes = b.Eigenmodes(2, new() { Callback = Note, Cancellation = source.Token });

        Assert.Equal((SolveStatus.Cancelled, 3), (modes.Status, modes.Iterations));
        Assert.Equal(modes.History[1..], seen);
        using IDisposable watch = Setup.Watch(null, source.Token);
        Assert.ThrowsAny<OperationCanceledException>(() => b.Eigenmodes(2));
    }

    [Fact]
    public void NotConvergingIsData()
    {
        EigenSolution modes = Preconditioner.Unpreconditioned(Square).Eigenmodes(3, new() { MaxIterations = 4 });

        Assert.Equal((SolveStatus.IterationLimit, 4), (modes.Status, modes.Iterations));
        Assert.All(modes.Values.Zip(Modes.BoxValues(24, 24)), pair => Assert.True(pair.First > pair.Second));
        double[] x = modes.Vectors[2], scaled = [.. x.Select(entry => modes.Values[2] * entry)];
        Assert.Equal(Dense.Residual(Square.GetMatrix(), scaled, x), modes.Residuals[2], 1e-10);
        Assert.Contains("Allow more iterations", Assert.Single(modes.Notices));
    }

    [Fact]
    public void RefusesMisuse()
    {
        Preconditioner b = Auto.Create(LinearSystem.FromMatrix(Modes.Box(3)));
        static string Refusal(Func<EigenSolution> call) => Assert.Throws<CoarsenException>(call).Message;
        string WithMass(params Entry[] entries) => Refusal(() => b.Eigenmodes(1, new()
        {
            Mass = Networks.Matrix([(0, 0, 1), (1, 1, 1), (2, 2, 1), .. entries]),
        }));

        Assert.Contains("at least 1", Refusal(() => b.Eigenmodes(0)));
        Assert.Contains("is 4, but the problem has only 3", Refusal(() => b.Eigenmodes(4)));
        Assert.Contains("tolerance", Refusal(() => b.Eigenmodes(1, new() { Tolerance = double.NaN })));
        Assert.Contains(
            "Choose one", Refusal(() => b.Eigenmodes(1, new() { Mass = Modes.Box(3), IdentityMass = true })));
        Assert.Contains("4 × 4, where 3 × 3", WithMass((3, 3, 1)));
        Assert.Contains("diagonal entry for row 1", WithMass((1, 1, -1)));
        Assert.Contains("mass matrix is not symmetric", WithMass((0, 1, 0.5)));
        Assert.Contains(
            "mass matrix is not positive definite", WithMass((0, 1, 0.9), (1, 0, 0.9), (1, 2, 0.9), (2, 1, 0.9)));
        Preconditioner coarse = CoarseSpace.FromAggregates(Aggregates.Into(Square, 9)).Correction();
        Assert.Contains("Add a smoother", Refusal(() => coarse.Eigenmodes(1)));
        var indefinite = LinearSystem.FromMatrix(
            SparseProducts.Add(1, Modes.Box(60), -0.1, Diagonals.ToMatrix(Arrays.Filled(60, 1.0))));
        Assert.Contains(
            "not positive definite", Refusal(() => Preconditioner.Unpreconditioned(indefinite).Eigenmodes(1)));
    }
}
