using System.Diagnostics;

namespace Coarsen.Mpi;

/// <summary>The size of one level's matrix, on all ranks.</summary>
/// <param name="Unknowns">Its rows.</param>
/// <param name="NonZeros">Its stored entries.</param>
/// <param name="Ranks">The ranks that hold rows of it.</param>
public readonly record struct DistributedLevel(long Unknowns, long NonZeros, int Ranks);

/// <summary>An immutable B⁻¹ ≈ A⁻¹ on distributed rows. Every rank calls each method, one call at a time, and gets the same figures.</summary>
public sealed class DistributedPreconditioner
{
    internal DistributedPreconditioner(DistributedSystem system, Operator<double> inverse, TimeSpan setupTime, DistributedMatrix[] coarse)
    {
        (System, Inverse) = (system, inverse);
        Levels = [.. coarse.Prepend(system.Draft.Matrix).Select(a => new DistributedLevel(a.Rows.Total, World.Sum(a.NonZeros), a.Rows.Holders))];
        SetupTime = Slowest(system.SetupTime + setupTime);
    }

    /// <summary>The system that it belongs to.</summary>
    public DistributedSystem System { get; }

    /// <summary>The time that the slowest rank took to build the system and this preconditioner.</summary>
    public TimeSpan SetupTime { get; private set; }

    /// <summary>The levels, from the finest to the coarsest.</summary>
    public IReadOnlyList<DistributedLevel> Levels { get; }

    /// <summary>The number of subdomains of a Schwarz method, and otherwise 0.</summary>
    public long Subdomains { get; internal init; }

    /// <summary>The stages that <see cref="DistributedMultigrid.Auto"/> chose, as pipeline text; otherwise null.</summary>
    public string? ChosenStages { get; private set; }

    /// <summary>The entries of all levels over those of the finest.</summary>
    public double OperatorComplexity => Levels[0].NonZeros == 0 ? 1 : Levels.Sum(level => (double)level.NonZeros) / Levels[0].NonZeros;

    internal Operator<double> Inverse { get; }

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

    /// <inheritdoc/>
    public override string ToString() => string.Join("\n  ", (string[])
    [
        Invariant($"{Levels[0].Unknowns} unknowns, coarse size {Levels.ElementAtOrDefault(1).Unknowns}, operator complexity {OperatorComplexity:0.000}"),
        .. Levels.Select((level, index) => Invariant($"level {index}: {level.Unknowns} unknowns, {level.NonZeros} nonzeros, on {level.Ranks} rank{(level.Ranks == 1 ? "" : "s")}")),
        .. Subdomains > 0 ? [Invariant($"{Subdomains} subdomain{(Subdomains == 1 ? "" : "s")}")] : (string[])[],
    ]);

    /// <summary>Marks a preconditioner that no one has seen yet as a choice that took this long in all.</summary>
    internal DistributedPreconditioner AsChosen(string stages, TimeSpan time)
    {
        (ChosenStages, SetupTime) = (stages, Slowest(System.SetupTime + time));
        return this;
    }

    private static TimeSpan Slowest(TimeSpan time) => TimeSpan.FromTicks((long)World.Max(time.Ticks));

    private DistributedSolution SolveTogether(double[]? b, SolveOptions? options, bool stationary)
    {
        using IDisposable? own = Setup.LeaveTo(options?.Cancellation ?? default);
        return Ranks.Together(() => Solve(b, options, stationary));
    }

    private Lanczos Spectrum() => System.Draft.Matrix.Spectrum(Inverse, System.Floating);

    private double[]? OwnRows(double[]? values, string name)
    {
        Require.Finite(values, name);
        return values is null ? null : System.Draft.Pick(values, name);
    }

    /// <summary>
    /// Takes b to this rank's unknowns and the solver, and the solution back to the rank's input rows.
    /// </summary>
    private DistributedSolution Solve(double[]? b, SolveOptions? given, bool stationary)
    {
        long started = Stopwatch.GetTimestamp();
        using var stop = new CancellationTokenSource();
        SolveOptions options = (given ??= new SolveOptions()).Checked() with { Cancellation = stop.Token };
        Draft draft = System.Draft;
        RightHandSide rhs = draft.RightHandSide(OwnRows(b, "The right-hand side b"));
        double[]? guess = OwnRows(options.InitialGuess, "The initial guess");
        guess = guess is null ? null : draft.Numbering.ToUnknowns(guess, "The initial guess");
        var inner = new SharedProduct(stop, given.Cancellation);
        var equations = new Equations(System.Product, inner, System.Rounding, System.Floating);
        var solver =
            new SystemSolver(Iteration.Create(equations, Inverse, options, stationary), options, System.NameOf);
        (double[] x, Solution figures) = solver.Solve([rhs], guess)[0];
        double[] values = draft.Numbering.ToInput(x, rhs.Fixed);
        draft.Complete?.Invoke(values);
        (figures.SetupTime, figures.SolveTime) = (SetupTime, Slowest(Stopwatch.GetElapsedTime(started)));
        return new DistributedSolution(figures, draft.Keys, values, System.Size, System.FirstRow);
    }
}
