using System.Runtime;

namespace Coarsen.Core.Tests;

/// <summary>These run alone, since another test could take a buffer from the pool between two iterations.</summary>
[CollectionDefinition(nameof(ExecutionTests), DisableParallelization = true)]
[Collection(nameof(ExecutionTests))]
public class ExecutionTests
{
    private static readonly Mesh Coarse = SampleMeshes.Create("mixed surface", 40, jitter: 0.3);

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    public void AnIterationAllocatesNothing(string name)
    {
        // On one thread, the thread's counter sees all of the work.
        using var scope = Threads.Use(1);
        Preconditioner preconditioner = SamplePreconditioners.Create(name, LinearSystem.FromMesh(Coarse));
        double[][] sides = [.. Enumerable.Range(0, 8).Select(seed => Dense.RandomVector(Coarse.NodeCount, seed))];
        Assert.Equal(0, Allocated(options => preconditioner.Solve(null, options)));
        Assert.Equal(0, Allocated(options => preconditioner.SolveMany(sides, options)));
    }

    [Fact]
    public void AParallelPassAllocatesNothingOnTheCaller()
    {
        using var scope = Threads.Use(2);
        Preconditioner preconditioner = SamplePreconditioners.Create("two-grid", LinearSystem.FromMesh(Mesh.UnitSquare(140)));
        Assert.Equal(0, Allocated(options => preconditioner.Solve(null, options)));
    }

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    public void AnyNumberOfThreadsGivesTheSameBits(string name) => AssertSameBits(name, () => Coarse.Refine(2));

    [Fact]
    public void AnyNumberOfThreadsGivesTheSameBitsInAVolume() => AssertSameBits("auto", () => SampleMeshes.Create("mixed volume", 6, jitter: 0.2).Refine(2));

    private static void AssertSameBits(string name, Func<Mesh> mesh)
    {
        double[] Run(int threads)
        {
            using var scope = Threads.Use(threads);
            var system = LinearSystem.FromMesh(mesh(), new Diffusion
            {
                Coefficient = Coefficient.Checkerboard(3, 100),
                Source = p => Math.Sin(p.X),
                Dirichlet = [new(Boundary.Named("left"), p => p.Y)],
                Neumann = [new(Boundary.Named("right"), p => p.Y)],
            });
            Assert.True(system.Unknowns > 4 * Loop.Grain);
            Solution solution = SamplePreconditioners.Create(name, system).Solve(null, new SolveOptions { MaxIterations = 6 });
            return [.. solution.X, .. solution.History, solution.Energy];
        }

        double[] serial = Run(1);
        Assert.True(serial.All(double.IsFinite));
        Assert.True(serial.SequenceEqual(Run(2)));
        Assert.True(serial.SequenceEqual(Run(7)));
    }

    /// <summary>The bytes between the first iteration and the fifth of a solve that follows another.</summary>
    private static long Allocated(Action<SolveOptions> solve)
    {
        long[] counts = new long[6];
        var options = new SolveOptions { Tolerance = 0, MaxIterations = 5, Callback = (iteration, _) => counts[iteration] = GC.GetAllocatedBytesForCurrentThread() };

        // A background collection adds what is left of the thread's allocation quantum to its counter.
        GCLatencyMode mode = GCSettings.LatencyMode;
        GCSettings.LatencyMode = GCLatencyMode.Batch;
        GC.Collect();
        try
        {
            solve(options);
            solve(options);
        }
        finally
        {
            GCSettings.LatencyMode = mode;
        }

        Assert.NotEqual(0, counts[5]);
        return counts[5] - counts[1];
    }
}
