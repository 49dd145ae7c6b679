using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests;

public class SolveTests
{
    private static readonly CsrMatrix A = LinearSystem.FromMesh(SampleMeshes.Create("triangles", 24, jitter: 0.3)).GetMatrix();
    private static readonly LinearSystem Model = LinearSystem.FromMatrix(A);
    private static readonly Preconditioner Method = SamplePreconditioners.Create("additive", Model);
    private static readonly double[] B = Dense.RandomVector(A.RowCount, 1);

    [Fact]
    public void TheFiguresOfASolutionAreTrue()
    {
        var calls = new List<(int, double)>();
        Solution solution = Method.Solve(B, new SolveOptions { Callback = (iteration, residual) => calls.Add((iteration, residual)) });
        Assert.Equal((SolveStatus.Converged, 1), (solution.Status, solution.History[0]));
        Assert.Equal(Dense.Residual(A, B, solution.X), solution.Residual, 1e-14);
        Assert.Equal(B.Zip(solution.X, (b, x) => b * x).Sum(), solution.Energy, 1e-10);
        Assert.Equal(Enumerable.Range(1, solution.Iterations), calls.Select(call => call.Item1));
        Dense.AssertClose(solution.History[1..], calls.Select(call => call.Item2), 1e-12);
    }

    [Fact]
    public void IteratesMinimiseTheEnergyOverTheKrylovSpace()
    {
        Matrix<double> a = Dense.Of(A), inverse = Dense.Of(Method.Inverse);
        Vector<double> b = Vector<double>.Build.Dense(B);
        List<Vector<double>> basis = [inverse * b];
        for (int steps = 1; steps <= 4; steps++, basis.Add(inverse * (a * basis[^1])))
        {
            Matrix<double> v = Matrix<double>.Build.DenseOfColumnVectors(basis);
            Solution solution = Method.Solve(B, new SolveOptions { MaxIterations = steps });
            Assert.Equal((SolveStatus.IterationLimit, steps), (solution.Status, solution.Iterations));
            Dense.AssertClose(v * v.TransposeThisAndMultiply(a * v).Solve(v.TransposeThisAndMultiply(b)), solution.X, 1e-8);
        }
    }

    [Theory]
    [InlineData(1e-3, 0)]
    [InlineData(1e-12, 0)]
    [InlineData(0, 1e3)]
    [InlineData(1e-12, 1e5)]
    public void ASolveStopsAtTheLooserTolerance(double relative, double absolute)
    {
        double[] b = [.. B.Select(value => 1e6 * value)];
        double target = Math.Max(relative, absolute / Math.Sqrt(b.Sum(value => value * value)));
        Solution solution = Method.Solve(b, new SolveOptions { Tolerance = relative, AbsoluteTolerance = absolute });
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.InRange(Dense.Residual(A, b, solution.X), 0, target);
        Assert.True(solution.History[^2] > 0.99 * target);
    }

    [Fact]
    public void AGuessIsUsedAndLeftUnchanged()
    {
        Solution rough = Method.Solve(B, new SolveOptions { Tolerance = 1e-5 }), cold = Method.Solve(B);
        double[] guess = [.. rough.X];
        Solution warm = Method.Solve(B, new SolveOptions { InitialGuess = guess });
        Assert.Equal(rough.X, guess);
        Assert.Equal(rough.Residual, warm.History[0], 1e-14);
        Assert.InRange(warm.Iterations, 1, cold.Iterations - 1);
        Assert.Equal(0, Method.Solve(B, new SolveOptions { InitialGuess = warm.X }).Iterations);
        Assert.Equal(guess, Method.Solve(B, new SolveOptions { InitialGuess = guess, MaxIterations = 0 }).X);
        Assert.Equal(new double[B.Length], Method.Solve(new double[B.Length], new SolveOptions { InitialGuess = guess }).X);
        Solution far = Method.Solve(B, new SolveOptions { InitialGuess = [.. B.Select(value => 1e14 * value)] });
        Assert.InRange(Dense.Residual(A, B, far.X), 0, 1e-8);
    }

    [Fact]
    public void CancellationKeepsTheIterateSoFar()
    {
        using var source = new CancellationTokenSource();
        var options = new SolveOptions { Cancellation = source.Token, Callback = (iteration, _) => (iteration == 3 ? source : null)?.Cancel() };
        Solution solution = Method.Solve(B, options);
        Assert.Equal((SolveStatus.Cancelled, 3), (solution.Status, solution.Iterations));
        Assert.Equal(Method.Solve(B, new SolveOptions { MaxIterations = 3 }).X, solution.X);
        Assert.Equal(0, Method.Solve(B, options).Iterations);
    }

    [Fact]
    public void BadOptionsAreNamed()
    {
        (string Words, SolveOptions Options)[] cases =
        [
            ("The tolerance", new() { Tolerance = double.NaN }),
            ("absolute tolerance", new() { AbsoluteTolerance = -1 }),
            ("iteration limit", new() { MaxIterations = -1 }),
            ("initial guess has the wrong length", new() { InitialGuess = [1] }),
            ("initial guess must be finite", new() { InitialGuess = [.. B[1..], double.NaN] }),
        ];
        Assert.All(cases, bad => Assert.Contains(bad.Words, Assert.Throws<CoarsenException>(() => Method.Solve(B, bad.Options)).Message));
    }

    [Fact]
    public void TheStationaryIterationRepeatsTheCorrection()
    {
        Preconditioner cycle = SamplePreconditioners.Create("two-grid", Model);
        double[] x = new double[B.Length], step = new double[B.Length];
        for (int k = 0; k < 3; k++)
        {
            cycle.Apply([.. B.Zip(Dense.Multiply(A, x), (b, image) => b - image)], step);
            x = [.. x.Zip(step, (old, change) => old + change)];
        }

        Dense.AssertClose(x, cycle.Iterate(B, new SolveOptions { MaxIterations = 3 }).X, 1e-13);
        Solution solution = cycle.Iterate(B);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.InRange(Dense.Residual(A, B, solution.X), 0, 1e-8);
        Assert.Equal(cycle.ConvergenceFactor(), solution.History[^1] / solution.History[^2], 0.05);
        Assert.Equal(SolveStatus.Stagnated, cycle.Iterate(B, new SolveOptions { Tolerance = 0 }).Status);
        Assert.Equal(SolveStatus.Diverged, Method.Iterate(B).Status);
    }

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    public void ManyRightHandSidesAreEachSolvedAsIfAlone(string name)
    {
        Preconditioner method = SamplePreconditioners.Create(name, Model);
        double[][] sides = [.. Enumerable.Range(0, 13).Select(k => Dense.RandomVector(B.Length, k).Select(value => k == 2 ? 0 : value * Math.Pow(1e20, k - 6)).ToArray())];
        Solution[] alone = [.. sides.Select(b => method.Solve(b))];
        foreach (int count in new[] { 0, 3, 9, 13 })
        {
            Solution[] together = method.SolveMany(sides[..count]);
            Assert.Equal(count, together.Length);
            Assert.All(together, (solution, k) =>
            {
                Assert.Equal(SolveStatus.Converged, solution.Status);
                Assert.InRange(solution.Iterations - alone[k].Iterations, -1, 1);
                Dense.AssertClose(alone[k].X, solution.X, 1e-6);
            });
        }
    }

    [Fact]
    public void ResultsComeBackInTheOrderOfAShuffledMesh()
    {
        Mesh mesh = SampleMeshes.Create("triangles", 70);
        static double Exact(Point p) => (p.X * p.X) + (3 * p.Y);
        var system = LinearSystem.FromMesh(mesh, new Diffusion { Source = _ => -2, Dirichlet = [new(Boundary.Whole, Exact)] });
        Assert.NotNull(system.Order);
        double[] exact = [.. mesh.Positions.ToArray().Select(Exact)], inner = [.. system.GetUnknownRows().Select(node => exact[node])];
        Assert.Equal(system.GetUnknownRows().Order(), system.GetUnknownRows());
        Assert.InRange(Dense.Residual(system.GetMatrix(), system.GetRightHandSide(), inner), 0, 1e-13);

        int[] strips = [.. mesh.Positions.ToArray().Select(p => (int)(9 * p.X))];
        CoarseSpace space = CoarseSpace.FromAggregates(Aggregates.FromParts(system, strips));
        int[] labels = space.GetAggregates();
        Assert.Equal(9, system.GetUnknownRows().Select(node => (strips[node], labels[node])).Distinct().Count());
        Dense.AssertClose(Dense.Of(system.GetMatrix().Galerkin(space.GetProlongator())), Dense.Of(space.GetCoarseMatrix()), 1e-12);

        Preconditioner direct = new SchwarzSolver(Subdomains.Create(system, 1)).OneLevel();
        Dense.AssertClose(exact, direct.Solve().X, 1e-11);
        Assert.Equal(0, direct.Solve(null, new SolveOptions { InitialGuess = exact }).Iterations);
        double[] applied = new double[inner.Length];
        direct.Apply(system.GetRightHandSide(), applied);
        Dense.AssertClose(inner, applied, 1e-11);
    }

    [Fact]
    public void ResultsComeBackInTheOrderOfAShuffledMatrixWithIdentityRows()
    {
        CsrMatrix full = LinearSystem.FromMesh(SampleMeshes.Create("triangles", 70)).GetMatrix();
        var entries = Dense.Entries(full).Where(entry => entry.Row % 50 != 0 || entry.Row == entry.Column).ToArray();
        CsrMatrix a = CsrMatrix.FromTriplets(full.RowCount, full.RowCount, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Value)]);
        var system = LinearSystem.FromMatrix(a);
        Assert.NotNull(system.Order);
        double[] b = Dense.RandomVector(a.RowCount, 2);
        Solution solution = Auto.Create(system).Solve(b);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Assert.Equal(Dense.Residual(a, b, solution.X), solution.Residual, 1e-13);
    }
}
