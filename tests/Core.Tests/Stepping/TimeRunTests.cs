using System.Runtime;

namespace Coarsen.Core.Tests;

/// <summary>How a sequence of time steps behaves. These run alone, since another test could drain the pool.</summary>
[Collection(nameof(ExecutionTests))]
public class TimeRunTests
{
    private static readonly LinearSystem Small = LinearSystem.FromMesh(Mesh.UnitSquare(40));

    private static readonly Transient Driven = new(1e-3)
    {
        Scheme = TimeScheme.CrankNicolson,
        Initial = p => p.Y,
        Source = (t, p) => p.X * t,
        Dirichlet = [new(Boundary.Named("left"), (t, p) => p.Y + t)],
        Neumann = [new(Boundary.Named("right"), (t, _) => t)],
    };

    [Fact]
    public void EveryEnumerationGivesTheSameBitsOnAnyThreads()
    {
        double[][] Run(TimeStepper stepper, int threads)
        {
            using var scope = Threads.Use(threads);
            return [.. stepper.Steps(16).Select(state =>
            {
                double[] x = [.. state.X];
                Array.Clear(state.X);
                return x;
            })];
        }

        var system = LinearSystem.FromMesh(Mesh.UnitSquare(96));
        var shared = TimeStepper.Create(system, Driven);
        double[][] first = Run(shared, 1), second = Run(shared, 3);
        Assert.All(first.Zip(second), pair => Assert.True(pair.First.AsSpan().SequenceEqual(pair.Second)));
        Assert.All(shared.Steps(16).Zip(shared.Steps(16), first), run =>
            Assert.True(run.Third.SequenceEqual(run.First.X) && run.Third.SequenceEqual(run.Second.X)));
    }

    [Theory]
    [InlineData("constant")]
    [InlineData("driven")]
    [InlineData("insulated")]
    public void AStepAllocatesOnlyItsResult(string kind)
    {
        using var scope = Threads.Use(1);
        double[] load = Dense.RandomVector(Small.Size, 1);
        TimeStepper stepper = kind switch
        {
            "constant" => TimeStepper.Create(Small, new(1e-3)),
            "driven" => TimeStepper.Create(Small, Driven),
            _ => TimeStepper.Create(Small, new(1) { Neumann = [new(Boundary.Whole, (t, _) => t)], Load = _ => load }),
        };
        GCLatencyMode mode = GCSettings.LatencyMode;
        GCSettings.LatencyMode = GCLatencyMode.Batch;
        GC.Collect();
        try
        {
            using IEnumerator<Solution> steps = stepper.Steps(40).GetEnumerator();
            for (int step = 0; step < 40; step++)
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                Assert.True(steps.MoveNext());
                long bytes = GC.GetAllocatedBytesForCurrentThread() - before;

                // The rest is the solution's object and the headers of its arrays.
                long rest = bytes - (8L * (steps.Current.X.Length + steps.Current.History.Length));
                Assert.True(step < 20 || rest <= 256, $"Step {step} allocates {rest} bytes besides its arrays.");
            }
        }
        finally
        {
            GCSettings.LatencyMode = mode;
        }
    }

    [Fact]
    public void EarlierStepsSaveMostIterations()
    {
        var stepper = TimeStepper.Create(Small, new(1e-3));
        int cold = stepper.Preconditioner.Solve().Iterations;
        Assert.InRange(stepper.Steps(50).Sum(state => state.Iterations), 50, 50 * cold / 3);
    }

    [Fact]
    public void StepsAreComputedOnlyWhenAskedFor()
    {
        double latest = 0;
        var stepper = TimeStepper.Create(Small, new(0.5) { Load = t => Arrays.Filled(Small.Size, latest = t) });
        Solution third = stepper.Steps(int.MaxValue).ElementAt(2);
        Assert.Equal((3, 1.5, 1.5), (third.Step, third.Time, latest));
        Assert.Same(Small.Mesh, third.System!.Mesh);
        Assert.Empty(stepper.Steps(0));
    }

    [Fact]
    public void TheInitialStateHasTheBoundaryValuesOfItsTime()
    {
        Solution initial = TimeStepper.Create(Small, Driven with { StartTime = 2 }).Initial;
        Assert.Equal((0, 2.0), (initial.Step, initial.Time));
        Assert.Equal(Small.Mesh!.Positions.ToArray().Select(p => p.X == 0 ? p.Y + 2 : p.Y), initial.X);
    }

    [Fact]
    public void AProblemWithoutUnknownsFollowsItsBoundary()
    {
        var transient = new Transient(1) { Dirichlet = [new(Boundary.Whole, (t, _) => t)] };
        var stepper = TimeStepper.Create(LinearSystem.FromMesh(Mesh.UnitSquare(1)), transient);
        Assert.Equal([2.0, 2, 2, 2], stepper.Steps(2).Last().X);
    }

    [Fact]
    public void NoStepFollowsOneThatFails()
    {
        IEnumerable<Solution> steps = TimeStepper.Create(Small, new(1)).Steps(1, new() { MaxIterations = 1 });
        Assert.Equal(SolveStatus.IterationLimit, steps.First().Status);
        AssertRefused(() => steps.Last(), "Time step 1, to t = 1, did not converge: IterationLimit");
    }

    [Fact]
    public void ARunGoesOnAtTheLimitOfRounding()
    {
        var stepper = TimeStepper.Create(Small, new(0.01));
        Solution last = stepper.Steps(20, new() { Tolerance = 1e-17 }).Last();
        Assert.Equal(SolveStatus.Stagnated, last.Status);
        Dense.AssertClose(stepper.Steps(20).Last().X, last.X, 1e-7);
    }

    [Fact]
    public void BothKindsOfCancellationEndARun()
    {
        using var source = new CancellationTokenSource();
        var stepper = TimeStepper.Create(Small, new(1e-3));
        using IEnumerator<Solution> own = stepper.Steps(9, new() { Cancellation = source.Token }).GetEnumerator();
        Assert.True(own.MoveNext());
        source.Cancel();
        Assert.True(own.MoveNext());
        Assert.Equal(SolveStatus.Cancelled, own.Current.Status);
        Assert.Throws<OperationCanceledException>(() => own.MoveNext());
        using IDisposable watch = Setup.Watch(null, source.Token);
        Assert.Throws<OperationCanceledException>(() => stepper.Steps(9).Last());
    }

    [Fact]
    public void BadInputIsRefusedByName()
    {
        static void Refused(LinearSystem system, Transient transient, string words) =>
            AssertRefused(() => TimeStepper.Create(system, transient).Steps(2).Last(), words);

        foreach (double step in (double[])[0, -1, double.NaN, double.PositiveInfinity])
        {
            Refused(Small, new(step), "The time step must be positive and finite");
        }

        var matrix = LinearSystem.FromMatrix(Networks.Matrix(Networks.Laplacian(Networks.Path(3), (_, _) => 1)));
        var body = LinearSystem.FromElasticity(Mesh.UnitSquare(2), new(Coefficient.Constant(1), 0.3));
        Refused(body, new(1), "elastic body");
        Refused(Small, new(1e-320), "too short");
        Refused(Small, new(1) { StartTime = 1e20 }, "too short");
        Refused(matrix, new(1e30), "so long");
        Refused(Small, new(1) { InitialValues = [1] }, "The initial state has the wrong length");
        Refused(Small, new(1) { Initial = _ => double.NaN }, "The initial state must be finite");
        Refused(Small, new(1) { Source = (t, _) => 1 / (t - 2) }, "At t = 2: The source f must be finite");
        Refused(Small, new(1) { Dirichlet = [new(Boundary.Whole, (t, _) => 1 / (t - 1))] }, "At t = 1: The Dirichlet");
        Refused(Small, new(1) { Capacity = Coefficient.Function(_ => -1) }, "heat capacity");
        Refused(Small, new(1) { Mass = Small.Mass() }, "has its own mass matrix");
        Refused(matrix, new(1) { Initial = _ => 1 }, "needs a mesh");
        Refused(matrix, new(1) { Source = (_, _) => 1 }, "needs a mesh");
        Refused(matrix, new(1) { Load = _ => [1] }, "wrong length");
        Refused(matrix, new(1) { Mass = Diagonals.ToMatrix([1, -1, 1]) }, "mass matrix is not positive definite");
        AssertRefused(() => TimeStepper.Create(Small, new(1), _ => Auto.Create(Small)), "another matrix");
        AssertRefused(() => TimeStepper.Create(matrix, new(1)).Steps(-1), "number of time steps");
        AssertRefused(() => TimeStepper.Create(matrix, new(1)).Steps(1, new() { InitialGuess = [] }), "initial guess");
    }

    private static void AssertRefused(Func<object> call, string words) =>
        Assert.Contains(words, Assert.Throws<CoarsenException>(call).Message, StringComparison.Ordinal);
}
