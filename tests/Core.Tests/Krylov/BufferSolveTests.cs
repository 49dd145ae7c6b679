using System.Runtime;
using static Coarsen.Core.Tests.ComposedSamples;

namespace Coarsen.Core.Tests;

/// <summary>The solve into the caller's buffer. These run alone, since another test could drain the pool.</summary>
[Collection(nameof(ExecutionTests))]
public class BufferSolveTests
{
    private static readonly Entry[] Grid = Networks.Laplacian(Networks.Grid(20), (i, j) => 1 + ((i + j) % 3));

    [Theory]
    [InlineData("lifted", "pcg", "auto")]
    [InlineData("lifted", "fcg", "steps")]
    [InlineData("identity rows", "pcg", "two-grid")]
    [InlineData("penalty", "gmres", "restricted")]
    [InlineData("penalty", "pcg", "own")]
    [InlineData("floating", "pcg", "auto")]
    [InlineData("floating", "gmres 4", "one-sided")]
    [InlineData("matrix-free", "pcg", "identity")]
    [InlineData("identity rows", "iterate", "two-grid")]
    [InlineData("large", "pcg", "auto")]
    public void ItGivesTheSameBitsAndAllocatesNothing(string kind, string verb, string name)
    {
        using var scope = Threads.Use(1);
        using var source = new CancellationTokenSource();
        LinearSystem system = SystemOf(kind);
        Preconditioner method = Create(name, system);
        double[] b = Networks.ZeroMean(Dense.RandomVector(system.Size, 1));
        double[] tiny = [.. b.Select(value => 1e-90 * value)];
        SolveOptions plain = By(verb) with { MaxIterations = kind == "large" ? 2 : 300, Cancellation = source.Token };
        (double[], SolveOptions)[] cases =
        [
            (b, plain), (tiny, plain with { Tolerance = 0 }), (b, plain with { InitialGuess = b }),
            (system.GetRightHandSide(kind == "floating" ? b : null), plain),
        ];
        foreach ((double[] load, SolveOptions options) in kind == "identity rows" ? cases[..^1] : cases)
        {
            double[] x = Arrays.Filled(system.Size, double.NaN);
            Solution expected = method.Solve(load, options);
            SolveSummary found = method.Solve(load, x, options);
            Assert.True(expected.X.AsSpan().SequenceEqual(x));
            Assert.Equal(
                (expected.Status, expected.Iterations, expected.Residual, expected.ErrorEstimate, expected.Energy),
                (found.Status, found.Iterations, found.Residual, found.ErrorEstimate, found.Energy));
            Assert.Equal(expected.AttainableTolerance, found.AttainableTolerance);
            Assert.Equal(expected.Notices, found.Notices);
            Assert.Equal(0, Allocated(() => method.Solve(load, x, options)));
        }
    }

    [Fact]
    public void TheSolutionMayOverlapTheLoadOrBeTheGuess()
    {
        LinearSystem system = SystemOf("identity rows");
        Preconditioner method = Auto.Create(system);
        double[] b = Dense.RandomVector(system.Size, 2), expected = method.Solve(b).X, x = [.. b], shifted = [.. b, 0];
        method.Solve(x, x);
        method.Solve(shifted.AsSpan(..^1), shifted.AsSpan(1..));
        Assert.Equal(expected, x);
        Assert.Equal(expected, shifted[1..]);
        Assert.Equal(0, method.Solve(b, x, new() { InitialGuess = x }).Iterations);
        Assert.Equal(expected, x);
    }

    [Fact]
    public void AnErrorLeavesTheBufferAsItWas()
    {
        Preconditioner method = Auto.Create(SystemOf("floating"));
        double[] ones = Arrays.Filled(400, 1.0), x = [.. ones];
        (string Words, Action Solve)[] cases =
        [
            ("The solution x has the wrong length", () => method.Solve(ones, x.AsSpan(1..))),
            ("b has the wrong length", () => method.Solve(ones.AsSpan(1..), x)),
            ("b must be finite", () => method.Solve([.. ones[1..], double.NaN], x)),
            ("has no solution", () => method.Solve(ones, x)),
        ];
        Assert.All(cases, bad => Assert.Contains(bad.Words, Assert.Throws<CoarsenException>(bad.Solve).Message));
        Assert.Equal(ones, x);
    }

    [Fact]
    public void TheReleasedCallsKeepTheirMeaning()
    {
        Preconditioner method = Auto.Create(SystemOf("penalty"));
        double[] b = Arrays.Filled(400, 1.0);
        Solution[] solutions =
        [
            method.Solve(b, null), method.Solve(b, default), method.Solve(b, new()), method.Solve([.. b], null),
            method.Solve(null, null), method.Solve(default, default), method.Solve(options: null), method.Solve(),
        ];
        Assert.All(solutions, solution => Assert.Equal(method.Solve(b).X, solution.X));
    }

    private static LinearSystem SystemOf(string kind)
    {
        double?[] values = [.. Enumerable.Range(0, 400).Select(row => row < 20 ? 1 : (double?)null)];
        CsrMatrix Held(double penalty) => Networks.Impose(Grid, new double[400], values, penalty, keepColumns: true).A;
        return kind switch
        {
            "lifted" => LinearSystem.FromMesh(
                SampleMeshes.Create("triangles", 70), new Diffusion { Dirichlet = [new(Boundary.Whole, p => p.X)] }),
            "large" => LinearSystem.FromMesh(Mesh.UnitSquare(520)),
            "identity rows" => LinearSystem.FromMatrix(Held(0)),
            "penalty" => LinearSystem.FromMatrix(Held(1e20)),
            "floating" => LinearSystem.FromMatrix(Networks.Matrix(Grid)),
            _ => MatrixFree(Held(1)),
        };
    }

    private static long Allocated(Action solve)
    {
        // A background collection adds what is left of the thread's allocation quantum to its counter.
        GCLatencyMode mode = GCSettings.LatencyMode;
        GCSettings.LatencyMode = GCLatencyMode.Batch;
        GC.Collect();
        try
        {
            solve();
            long before = GC.GetAllocatedBytesForCurrentThread();
            solve();
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
        finally
        {
            GCSettings.LatencyMode = mode;
        }
    }
}
