using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>The state of one enumeration of time steps. A step allocates nothing but its solution.</summary>
/// <remarks>
/// Every solve is (K + σM)w = σMu + f, an implicit Euler step of length 1/σ. Crank–Nicolson takes that step to the
/// midpoint, with the mean of the data at both ends, and extrapolates to 2w − u. That needs no product with K, and w
/// lacks the modes that alternate in sign, so it is easier to guess than the new state.
/// </remarks>
internal sealed class TimeRun : IDisposable
{
    // The vectors over the unknowns. The fixed values, over all rows, use the first two places of their own basis.
    private const int Before = 0, After = 1, Extrapolated = 2, Rhs = 3, Solved = 4, Scratch = 5;

    private readonly TimeStepper stepper;
    private readonly SolveOptions options;
    private readonly SystemSolver solver;
    private readonly KrylovBasis vectors;
    private readonly KrylovBasis values;
    private readonly RecentSolutions recent;
    private readonly CellLoads.Evaluator[] evaluators;
    private int step;

    public TimeRun(TimeStepper stepper, SolveOptions options)
    {
        (this.stepper, this.options) = (stepper, options);
        solver = stepper.Preconditioner.Driver.SolverFor(options) with { TakesStep = true };
        Pool.RequireRoom(Steady.Size, 16 + RecentSolutions.Capacity, "Use a machine with more memory.");
        (vectors, values) = (new(Scratch + 1, Steady.Unknowns, 1), new(After + 1, Steady.Size, 1));
        (recent, evaluators) = (new(Matrix, options.Tolerance), stepper.Forcing.NewEvaluators());
        Arrays.Copy(stepper.InitialState, vectors[State]);
        Arrays.Copy(stepper.InitialState, vectors[Solved]);
        bool needsLoad = Transient is { Scheme: TimeScheme.CrankNicolson, DampedSteps: 0 };
        stepper.Forcing.Start(Transient.StartTime, needsLoad ? evaluators : null, vectors[After], values[After]);
    }

    private LinearSystem Steady => stepper.System;

    private Transient Transient => stepper.Transient;

    /// <summary>The state of implicit Euler is the last solution itself.</summary>
    private int State => Transient.Scheme == TimeScheme.ImplicitEuler ? Solved : Extrapolated;

    private MatrixOperator<double> Matrix => stepper.Preconditioner.Driver.Equations.Matrix;

    /// <summary>The current state as a solution, with the figures of the solve that led to it.</summary>
    public Solution ToSolution(SolveSummary figures)
    {
        Solution solution = figures.ToSolution();
        solution.X = Arrays.Uninitialized<double>(Steady.Size);
        Loop.Run(Steady.Size, Loop.Grain, new OutputJob(Steady.Numbering, vectors[State], values[After], solution.X));
        if (Steady.HigherOrderRows is { } weights)
        {
            Arrays.Copy(solution.X, values[Before]);
            weights.Operator.AddTo(values[Before], solution.X, solution.X);
        }

        (solution.Step, solution.Time, solution.System) = (step, TimeAt(step), Steady);
        (solution.SetupTime, solution.EndsRun) = (stepper.SetupTime, !IsSound(figures));
        return solution;
    }

    public Solution Advance()
    {
        long started = Stopwatch.GetTimestamp();
        using IDisposable? own = Setup.LeaveTo(options.Cancellation);
        bool isEuler = Transient.Scheme == TimeScheme.ImplicitEuler;
        bool isDamped = !isEuler && step < Transient.DampedSteps;
        step++;
        SolveSummary figures = Solve(TimeAt(isDamped ? step - 0.5 : step), isEuler || isDamped ? 1 : 0.5);
        if (isDamped && IsSound(figures))
        {
            SolveSummary second = Solve(TimeAt(step), 1);
            figures = second with { History = [.. figures.History.AsSpan(..^1), .. second.History.AsSpan()] };
        }

        Solution solution = ToSolution(figures);
        solution.SolveTime = Stopwatch.GetElapsedTime(started);
        return solution;
    }

    public void Dispose()
    {
        vectors.Dispose();
        values.Dispose();
        recent.Dispose();
    }

    private double TimeAt(double steps) => Transient.StartTime + (steps * Transient.TimeStep);

    /// <summary>A solve whose residual is held up by rounding alone still has a right x, and the run goes on.</summary>
    private bool IsSound(SolveSummary figures) =>
        figures.Status == SolveStatus.Converged || (figures.Stagnation is { AtRoundingFloor: true } floor
            && floor.Error <= Math.Max(1e-6, ErrorTest.LimitAt(options.Tolerance)));

    /// <summary>Moves the state to a time. The weight θ is the share of the way that the solve covers.</summary>
    private SolveSummary Solve(double time, double theta)
    {
        string? notice = FormRightHandSide(time, theta);
        Span<double> b = vectors[Rhs], w = vectors[Solved];
        recent.Guess(b, w);
        SolveSummary figures = solver.Solve(new(b, b, default), w, hasGuess: true, keepsHistory: true);
        if (options.Cancellation.IsCancellationRequested)
        {
            figures = figures with { Status = SolveStatus.Cancelled, Stagnation = null };
        }

        if (IsSound(figures))
        {
            Balance(figures);
        }

        if (State != Solved)
        {
            Span<double> u = vectors[State];
            new Update<double>(u) { First = new(1 / theta, vectors[Solved]), Second = new(1 - (1 / theta), u) }.Run();
        }

        return figures with { ErrorEstimate = Math.Min(1, figures.ErrorEstimate / theta), LoadNotice = notice };
    }

    /// <summary>Returns what the user should know about how the load was taken, if anything.</summary>
    private string? FormRightHandSide(double time, double theta)
    {
        string? notice = null;
        bool changes = stepper.Forcing.DependsOnTime;
        bool valuesMove = stepper.Forcing.ValuesMove;
        if (changes)
        {
            vectors.Swap(Before, After);
            values.Swap(valuesMove ? Before : After, After);
            notice = stepper.Forcing.Evaluate(time, evaluators, vectors[After], valuesMove ? values[After] : default);
        }

        Span<double> b = vectors[Rhs];
        stepper.Mass.Pass(Transient.Shift, vectors[State], new Update<double>(b)
        {
            First = new(changes ? theta : 1, vectors[After]),
            Second = changes ? new(1 - theta, vectors[Before]) : default,
        });
        if (valuesMove && stepper.Matrices.MassCoupling is { } coupling)
        {
            Span<double> change = values[Before];
            new Update<double>(change) { First = new(1, values[After]), Second = new(-1, change) }.Run();
            coupling.Operator.Pass(-theta * Transient.Shift, change, new Update<double>(b) { First = new(1, b) });
        }

        return notice;
    }

    /// <summary>Restores the heat of insulated parts, unless that lifts the residual above its tolerance.</summary>
    private void Balance(SolveSummary figures)
    {
        ReadOnlySpan<double> b = vectors[Rhs];
        if (stepper.Balance is not { } balance || figures.Residual == 0)
        {
            return;
        }

        using var r = Pool.Rent<double>(b.Length);
        Arrays.Copy(vectors[Solved], vectors[Scratch]);
        balance.Restore(b, vectors[Scratch]);
        Matrix.Residual(b, vectors[Scratch], r.Span);
        double scale = RowSpace.Local.Normalizer(b);
        double residual = RowSpace.Local.Norm(r.Span, scale) / RowSpace.Local.Norm(b, scale);
        if (figures.Status != SolveStatus.Converged || residual <= Math.Max(options.Tolerance, figures.Residual))
        {
            vectors.Swap(Solved, Scratch);
            figures.History![^1] = residual;
        }
    }

    /// <summary>Writes each row of a solution once, from its unknown or from the fixed values.</summary>
    private readonly ref struct OutputJob(
        Numbering numbering, ReadOnlySpan<double> state, ReadOnlySpan<double> values, double[] x) : IRangeJob
    {
        private readonly int[] unknownOf = numbering.UnknownOf;
        private readonly ReadOnlySpan<double> state = state;
        private readonly ReadOnlySpan<double> values = values;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            for (int row = start; row < end; row++)
            {
                x[row] = unknownOf[row] < 0 ? values[row] : state[unknownOf[row]];
            }

            return 0;
        }
    }
}
