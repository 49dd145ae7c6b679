using System.Diagnostics;

namespace Coarsen.Mpi;

/// <content>The solves and the spectral measurements.</content>
public sealed partial class DistributedPreconditioner
{
    /// <summary>Solves by conjugate gradients, for b or for the system's own right-hand side. A cancellation on any rank stops all.</summary>
    public DistributedSolution Solve(double[]? b = null, SolveOptions? options = null) =>
        SolveTogether(b, options, stationary: false);

    /// <summary>Solves by the stationary iteration x += B⁻¹(b − Ax).</summary>
    public DistributedSolution Iterate(double[]? b = null, SolveOptions? options = null) =>
        SolveTogether(b, options, stationary: true);

    /// <summary>κ(B⁻¹A), by Lanczos. The nullspace of a singular system does not count.</summary>
    public double ConditionNumber() => Ranks.Together(() => Spectrum().ConditionNumber());

    /// <summary>‖I − B⁻¹A‖ in the energy norm, by Lanczos.</summary>
    public double ConvergenceFactor() => Ranks.Together(() => Spectrum().ConvergenceFactor());

    private DistributedSolution SolveTogether(double[]? b, SolveOptions? options, bool stationary)
    {
        using IDisposable? own = Setup.LeaveTo(options?.Cancellation ?? default);
        return Ranks.Together(() => Solve(b, options, stationary));
    }

    private Lanczos Spectrum() => System.Draft.Matrix.Spectrum(Inverse, System.NullSpace);

    /// <summary>
    /// Takes b to this rank's unknowns and the solver, and the solution back to the rank's input rows.
    /// </summary>
    private DistributedSolution Solve(double[]? b, SolveOptions? given, bool stationary)
    {
        long started = Stopwatch.GetTimestamp();
        using var stop = new CancellationTokenSource();
        SolveOptions options = (given ??= new SolveOptions()).Checked() with { Cancellation = stop.Token };
        Draft draft = System.Draft;
        RightHandSide rhs = draft.RightHandSide(b);
        Require.Finite(options.InitialGuess, "The initial guess");
        double[]? guess = options.InitialGuess is { } whole ? draft.ToUnknowns(whole, "The initial guess") : null;
        var inner = new DistributedRowSpace(stop, given.Cancellation);
        var equations = new Equations(System.Product, inner, System.Rounding, System.NullSpace);
        var solver =
            new SystemSolver(Iteration.Create(equations, Inverse, options, stationary), options, System.NameOf);
        (double[] x, Solution figures) = solver.Solve([rhs], guess)[0];
        double[] values = draft.ToSolution(x, rhs.Fixed);
        (figures.SetupTime, figures.SolveTime) = (SetupTime, Slowest(Stopwatch.GetElapsedTime(started)));
        return new DistributedSolution(figures, draft.Keys, values, System.Size, System.FirstRow);
    }
}
