using Coarsen.Core.Tests.Methods;

namespace Coarsen.Core.Tests;

public class SetupTests
{
    private static readonly SolveOptions Few = new() { MaxIterations = 4 };

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    public void ASetupStopsAnywhereAndThenGivesTheSameBits(string name)
    {
        using var threads = Threads.Use(3);
        Mesh NewMesh() => SampleMeshes.Create("mixed surface", 40, jitter: 0.3);
        double[] expected = SamplePreconditioners.Create(name, LinearSystem.FromMesh(NewMesh())).Solve(null, Few).X;

        // The mesh and the system are kept from one attempt to the next, with all that they have cached.
        Mesh mesh = NewMesh();
        LinearSystem system = Persist(() => LinearSystem.FromMesh(mesh));
        Assert.Equal(expected, Persist(() => SamplePreconditioners.Create(name, system)).Solve(null, Few).X);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheLazyStagesOfACancelledSpaceAreNotSpoilt(bool inSingle)
    {
        LinearSystem system = Models.Diffusing(Mesh.UnitSquare(70));
        Func<Preconditioner> Describe()
        {
            Aggregates aggregates = Aggregates.Into(system, 90);
            CoarseSpace? space = null;
            return () =>
            {
                space ??= CoarseSpace.FromAggregates(aggregates).Smooth(ProlongatorSmoother.Chebyshev(1)) is var made
                    && inSingle ? made.InSinglePrecision() : made;
                return Multigrid.TwoGrid(space, Relaxation.Chebyshev(1));
            };
        }

        Assert.Equal(Describe()().Solve(null, Few).X, Persist(Describe()).Solve(null, Few).X);
    }

    [Theory]
    [InlineData(SetupStep.Partitioning)]
    [InlineData(SetupStep.Eigenproblems)]
    [InlineData(SetupStep.Lanczos)]
    [InlineData(SetupStep.Smoothing)]
    [InlineData(SetupStep.GalerkinProduct)]
    [InlineData(SetupStep.Ordering)]
    [InlineData(SetupStep.Factorisation)]
    public void ATokenStopsTheStepThatWasReported(SetupStep step)
    {
        LinearSystem system = Models.Diffusing(Mesh.UnitSquare(60));
        using var source = new CancellationTokenSource();
        List<SetupStep> after = [];
        void Report(SetupProgress progress)
        {
            if (progress.Step == step || source.IsCancellationRequested)
            {
                source.Cancel();
                after.Add(progress.Step);
            }
        }

        using var watch = Setup.Watch(Report, source.Token);
        var stop = Assert.Throws<OperationCanceledException>(() => Multigrid.TwoGrid(
            CoarseSpace.Spectral(Aggregates.Into(system, 30), 0.01).Smooth(ProlongatorSmoother.Richardson(1)),
            Relaxation.Chebyshev(1)));
        Assert.Equal(source.Token, stop.CancellationToken);
        Assert.Equal([step, SetupStep.Other], after);
    }

    [Fact]
    public void FractionsRiseToTheEndOfTheirStep()
    {
        using var threads = Threads.Use(4);
        LinearSystem system = LinearSystem.FromMesh(Mesh.UnitCube(20));
        List<SetupProgress> seen = [];
        using (Setup.Watch(seen.Add, TestContext.Current.CancellationToken))
        {
            CoarseSpace.Spectral(Aggregates.Into(system, 64), 0.01);
            Leaves.DirectOnCoarseLevel(system.Level);
        }

        foreach (SetupStep step in (SetupStep[])[SetupStep.Eigenproblems, SetupStep.Factorisation])
        {
            double[] fractions = [.. seen.Where(progress => progress.Step == step).Select(p => p.Fraction!.Value)];
            Assert.Equal(fractions.Distinct().Order(), fractions);
            Assert.InRange(fractions.Length, 20, 101);
            Assert.True(fractions is [0, .., >= 0.99 and <= 1], string.Join(' ', fractions));
        }

        Assert.Equal(default, seen[^1]);
        Assert.Equal("Galerkin product, 40%", new SetupProgress(SetupStep.GalerkinProduct, 0.4).ToString());
    }

    [Fact]
    public void AWatchLeavesOtherFlowsAndLaterWorkAlone()
    {
        LinearSystem system = Models.Diffusing(Mesh.UnitSquare(100));
        Solution? beside = null;
        var unwatched = new Thread(() => beside = Auto.Create(system).Solve());
        using (Setup.Watch(null, new CancellationToken(canceled: true)))
        {
            unwatched.UnsafeStart();
            Assert.Throws<OperationCanceledException>(() => Auto.Create(system));
            unwatched.Join();
        }

        Assert.Equal(beside!.X, Auto.Create(system).Solve().X);
    }

    [Fact]
    public void ACallThatCannotBeStoppedIsLeftBehind()
    {
        using var source = new CancellationTokenSource();
        var release = new TaskCompletionSource<int>();
        using var watch = Setup.Watch(null, source.Token);
        Assert.Equal(7, Setup.Abandonable(() => 7));
        Assert.Throws<CoarsenException>(() => Setup.Abandonable(() => Require.AtLeast(0, 1, "n")));
        Assert.Throws<OperationCanceledException>(() => Setup.Abandonable(() =>
        {
            source.Cancel();
            return release.Task.Result;
        }));
        release.SetResult(0);
    }

    [Fact]
    public async Task AWaitForAnothersWorkCanBeCancelledAndTheWorkIsDoneOnce()
    {
        TaskCompletionSource<int> started = new(TaskCreationOptions.RunContinuationsAsynchronously), release = new();
        int runs = 0;
        Lazy<int> value = Once.Later(() =>
        {
            started.SetResult(++runs);
            return release.Task.Result;
        });
        Task<int> first = Task.Run(() => value.Value);
        await started.Task;
        Task<int> second = Task.Run(() => value.Value);
        using (Setup.Watch(null, new CancellationToken(canceled: true)))
        {
            Assert.Throws<OperationCanceledException>(() => value.Value);
        }

        release.SetResult(7);
        Assert.Equal((7, 7, 1), (await first, await second, runs));
    }

    [Fact]
    public void ARefusalIsNotWorkedOutTwice()
    {
        int runs = 0;
        Lazy<int> value = Once.Later(() => Require.AtLeast(++runs, 2, "n"));
        Assert.Throws<CoarsenException>(() => value.Value);
        Assert.Throws<CoarsenException>(() => value.Value);
    }

    /// <summary>Cancels the work again and again, each time a little later, until it ends.</summary>
    private static T Persist<T>(Func<T> work)
    {
        for (int checks = 0, stops = 0; ; checks += 1 + (checks / 3), stops++)
        {
            try
            {
                using var stop = new StopAfter(checks);
                T result = work();
                Assert.InRange(stops, 4, int.MaxValue);
                return result;
            }
            catch (OperationCanceledException)
            {
            }
        }
    }

    private sealed class StopAfter(int checks) : Scope
    {
        private int left = checks;

        public override void ThrowIfStopped()
        {
            if (Interlocked.Decrement(ref left) < 0)
            {
                throw new OperationCanceledException();
            }
        }
    }
}
