using MathNet.Numerics.LinearAlgebra;
using static Coarsen.Core.Tests.ComposedSamples;

namespace Coarsen.Core.Tests;

public class KrylovMethodTests
{
    private static readonly CsrMatrix A =
        LinearSystem.FromMesh(SampleMeshes.Create("triangles", 16, jitter: 0.3)).GetMatrix();

    private static readonly LinearSystem Model = LinearSystem.FromMatrix(A);
    private static readonly double[] B = Dense.RandomVector(A.RowCount, 1);

    public static TheoryData<string, string> Pairs => new()
    {
        { "fcg", "auto" }, { "fcg", "one-sided" }, { "fcg", "restricted" }, { "fcg", "steps" }, { "fcg", "own" },
        { "gmres", "auto" }, { "gmres", "one-sided" }, { "gmres", "restricted" }, { "gmres", "steps" },
        { "gmres", "own" }, { "gmres", "identity" }, { "gmres 4", "restricted" }, { "pcg", "own" },
        { "pcg", "identity" }, { "iterate", "one-sided" },
    };

    [Theory]
    [InlineData("one-sided", 30)]
    [InlineData("negative", 30)]
    [InlineData("restricted", 3)]
    [InlineData("restricted", 1)]
    public void GmresMinimisesTheResidualOverTheKrylovSpaceOfEachCycle(string name, int restart)
    {
        Preconditioner method = Create(name, Model);
        Matrix<double> a = Dense.Of(A), inverse = DenseOf(method);
        Vector<double> b = CreateVector.DenseOfArray(B), start = 0 * b;
        List<Vector<double>> basis = [];
        for (int steps = 1; steps <= 7; steps++)
        {
            basis.Add((inverse * (basis.Count == 0 ? b - (a * start) : a * basis[^1])).Normalize(2));
            Matrix<double> v = CreateMatrix.DenseOfColumnVectors(basis);
            Vector<double> x = start + (v * (a * v).QR().Solve(b - (a * start)));
            Solution cut = method.Solve(B, new() { Method = KrylovMethod.Gmres(restart), MaxIterations = steps });
            Assert.Equal((SolveStatus.IterationLimit, steps), (cut.Status, cut.Iterations));
            Dense.AssertClose(x, cut.X, 1e-8);
            (start, basis) = basis.Count == restart ? (x, []) : (start, basis);
        }
    }

    [Fact]
    public void GmresPassesThroughStepsWithoutProgress()
    {
        // With a cyclic shift, the residual of e₁ cannot fall before the last step.
        const int n = 12;
        var system = LinearSystem.FromMatrix(Networks.Matrix(Enumerable.Range(0, n).Select(i => (i, i, 2.0))));
        var shift =
            Preconditioner.FromFunction(system, "shift", (r, z) => r[^1..].Concat(r[..^1]).ToArray().CopyTo(z, 0));
        double[] b = [1, .. new double[n - 1]];
        Solution solution = shift.Solve(b, By("gmres"));
        Assert.Equal((SolveStatus.Converged, n), (solution.Status, solution.Iterations));
        Dense.AssertClose(b.Select(value => value / 2), solution.X, 1e-12);

        Solution stuck = shift.Solve(b, By("gmres 4"));
        Assert.Equal((SolveStatus.Stagnated, 1), (stuck.Status, stuck.ErrorEstimate));
        Assert.InRange(stuck.Iterations, 4, 10);
    }

    [Theory]
    [InlineData("one-sided")]
    [InlineData("steps")]
    public void FlexibleConjugateGradientsMinimiseTheEnergyOverTheirDirections(string name)
    {
        Preconditioner method = Create(name, Model);
        Matrix<double> a = Dense.Of(A);
        Vector<double> b = CreateVector.DenseOfArray(B), x = 0 * b;
        List<double[]> directions = [];
        while (directions.Count < 6)
        {
            directions.Add([.. b - (a * x)]);
            method.Apply(directions[^1], directions[^1]);
            Matrix<double> z = CreateMatrix.DenseOfColumnArrays(directions);
            x = z * (z.Transpose() * a * z).Solve(z.Transpose() * b);
            Dense.AssertClose(x, method.Solve(B, By("fcg") with { MaxIterations = directions.Count }).X, 1e-9);
        }
    }

    [Theory]
    [InlineData("additive")]
    [InlineData("two-grid")]
    public void ASymmetricPreconditionerTakesThePathOfPcgAtAnyScaleAndUnderAnyName(string name)
    {
        Preconditioner method = Create(name, Model);
        Solution plain = method.Solve(B);
        double[] factors = [1e-250, 1e-6, 1e6, 1e250];
        Solution[] others =
        [
            method.Solve(B, By("fcg")),
            Hidden(method).Solve(B, By("fcg")),
            method.ApplyTo(MatrixFree(A)).Solve(B),
            .. factors.SelectMany(factor =>
                new[] { method.Scaled(factor).Solve(B), Hidden(method, factor).Solve(B) }),
        ];
        Assert.All(others, other =>
        {
            Assert.Equal((SolveStatus.Converged, plain.Iterations), (other.Status, other.Iterations));
            Dense.AssertClose(plain.X, other.X, 1e-9);
        });
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public void EachRightHandSideIsSolvedAloneAndInABlock(string verb, string name)
    {
        Preconditioner method = Create(name, Model);
        double[] truth = RefinedSolve.Of(A, B), smooth = Arrays.Filled(B.Length, 1e-80);
        Solution alone = method.Solve(B, By(verb));
        Solution[] block = method.SolveMany([B, new double[B.Length], smooth, B], By(verb));
        Assert.All([alone, .. block], solution => Assert.Equal(SolveStatus.Converged, solution.Status));
        Assert.All([alone, block[0], block[3]], solution =>
        {
            Dense.AssertClose(truth, solution.X, 1e-6);
            Assert.Equal(Dense.Residual(A, B, solution.X), solution.Residual, 1e-14);
            Assert.InRange(solution.ErrorEstimate / RefinedSolve.Error(truth, solution.X), 0.1, 100);
            Assert.InRange(solution.Iterations - alone.Iterations, -1, 1);
        });
        Assert.All(alone.History[..^1], residual => Assert.True(residual > 0.99e-8));
        Assert.Equal(new double[B.Length], block[1].X);
        Dense.AssertClose(RefinedSolve.Of(A, smooth), block[2].X, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public void ASingularSystemGetsTheSolutionOfZeroMean(string verb, string name)
    {
        CsrMatrix a = Networks.Matrix(Networks.Laplacian(Networks.Grid(14), (i, j) => 1 + ((i + j) % 3)));
        double[] truth = Networks.ZeroMean(Dense.RandomVector(a.RowCount, 2)), b = Dense.Multiply(a, truth);
        Preconditioner method = Create(name, LinearSystem.FromMatrix(a));
        Assert.All([method.Solve(b, By(verb)), .. method.SolveMany([b, b, b, b], By(verb))], solution =>
        {
            Assert.Equal(SolveStatus.Converged, solution.Status);
            Dense.AssertClose(truth, solution.X, 3e-6);
        });

        Solution endless = method.Solve(b, By(verb) with { Tolerance = 0 });
        Assert.Equal(SolveStatus.Stagnated, endless.Status);
        Dense.AssertClose(truth, endless.X, 1e-12);
    }

    [Theory]
    [InlineData("fcg")]
    [InlineData("gmres")]
    [InlineData("gmres 4")]
    public void ASolveCanBeCancelledResumedAndRunToTheLimitOfRounding(string verb)
    {
        Preconditioner method = Create("restricted", Model);
        using var source = new CancellationTokenSource();
        Solution cut = method.Solve(B, By(verb) with
        {
            Cancellation = source.Token,
            Callback = (iteration, _) => (iteration == 5 ? source : null)?.Cancel(),
        });
        Assert.Equal((SolveStatus.Cancelled, 5), (cut.Status, cut.Iterations));
        Assert.Equal(method.Solve(B, By(verb) with { MaxIterations = 5 }).X, cut.X);

        Solution endless = method.Solve(B, By(verb) with { InitialGuess = cut.X, Tolerance = 0 });
        Assert.Equal((SolveStatus.Stagnated, cut.Residual), (endless.Status, endless.History[0]));
        Assert.Contains("limit of rounding", endless.Notices.Single());
        Dense.AssertClose(RefinedSolve.Of(A, B), endless.X, 1e-13);
        Solution named = method.Solve(B, By(verb) with { Tolerance = endless.AttainableTolerance!.Value });
        Assert.Equal(SolveStatus.Converged, named.Status);
    }

    [Theory]
    [InlineData("fcg")]
    [InlineData("gmres 4")]
    public void AnyNumberOfThreadsGivesTheSameBits(string verb)
    {
        Preconditioner method = Create("steps", LinearSystem.FromMesh(Mesh.UnitSquare(131)));
        double[] Run(int threads)
        {
            using var scope = Threads.Use(threads);
            return method.Solve(null, By(verb) with { MaxIterations = 20 }).X;
        }

        Assert.Equal(Run(1), Run(3));
    }

    [Fact]
    public void BadMethodsAreNamed()
    {
        Preconditioner method = Create("identity", Model);
        Assert.Contains("restart", Assert.Throws<CoarsenException>(() => KrylovMethod.Gmres(0)).Message);
        var none = new SolveOptions { Method = null! };
        Assert.Contains("Method", Assert.Throws<CoarsenException>(() => method.Solve(B, none)).Message);
        Assert.Contains("Gmres(30)", Assert.Throws<CoarsenException>(() => method.Iterate(B, By("gmres"))).Message);
        Assert.Equal(By("gmres"), By("gmres"));
        Assert.NotEqual(By("gmres"), By("gmres 4"));
        var unbounded = new SolveOptions { Method = KrylovMethod.Gmres(int.MaxValue), MaxIterations = int.MaxValue };
        Dense.AssertClose(RefinedSolve.Of(A, B), method.Solve(B, unbounded).X, 1e-6);
    }
}
