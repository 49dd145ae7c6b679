namespace Coarsen.Core;

/// <summary>The residuals of one right-hand side, and the decision to stop. Only a true residual can end it as converged.</summary>
/// <param name="reference">The norm that residuals are relative to.</param>
/// <param name="target">The norm of a converged residual.</param>
/// <param name="options">The limit and the cancellation.</param>
internal sealed class Progress(double reference, double target, SolveOptions options) : IDisposable
{
    // A recursive residual below this says nothing more about the true one.
    private const double RoundingLevel = 1e-16;
    private const double Divergence = 1e30;

    private Rented<double> history = Pool.Rent<double>(Math.Min(options.MaxIterations, 1 << 14) + 1);
    private double lastTrue = double.PositiveInfinity;
    private double goal;
    private int checkedAt = -1;
    private int strikes;

    /// <summary>Null while the iteration should go on.</summary>
    public SolveStatus? Status { get; private set; }

    public int Iterations { get; private set; }

    /// <summary>Whether the recursion should go on before the true residual is looked at again.</summary>
    public bool Active { get; private set; }

    public double Relative => history.Span[Iterations];

    public double[] History => history.Span[..(Iterations + 1)].ToArray();

    /// <summary>Whether the next iteration reaches the goal if it does somewhat better than the last.</summary>
    public bool MayEndNext => Iterations > 0 && Relative / history.Span[Iterations - 1] * Relative * reference < 2 * goal;

    private bool MustStop => Iterations >= options.MaxIterations || options.Cancellation.IsCancellationRequested;

    /// <summary>Notes one more iteration and its residual.</summary>
    [MethodImpl(Jit.Hot)]
    public void Step(double norm)
    {
        if (++Iterations == history.Span.Length)
        {
            using Rented<double> full = history;
            history = Pool.Rent<double>(2 * Iterations);
            full.Span.CopyTo(history.Span);
        }

        history.Span[Iterations] = norm / reference;
        Active = norm > goal && norm < Divergence * lastTrue && !MustStop;
    }

    /// <summary>Ends the recursion early, when it has broken down at the level of rounding.</summary>
    public void Interrupt() => Active = false;

    /// <summary>Judges a true residual. Twice without halving it is stagnation.</summary>
    public void Check(double norm)
    {
        if (Status is not null)
        {
            return;
        }

        history.Span[Iterations] = norm == 0 ? 0 : norm / reference;
        strikes += norm > 0.5 * lastTrue ? 1 : 0;
        Status = norm <= target ? SolveStatus.Converged
            : !(norm < 1e-3 * Divergence * lastTrue) ? SolveStatus.Diverged
            : options.Cancellation.IsCancellationRequested ? SolveStatus.Cancelled
            : Iterations >= options.MaxIterations ? SolveStatus.IterationLimit
            : strikes >= 2 || checkedAt == Iterations ? SolveStatus.Stagnated
            : null;
        goal = checkedAt < 0 ? Math.Max(0.99 * target, RoundingLevel * Math.Max(norm, reference)) : Math.Max(0.5 * target, 0.05 * norm);
        (lastTrue, checkedAt, Active) = (norm, Iterations, Status is null);
    }

    /// <summary>Replaces the last residual, for an iterate that has been shifted within the nullspace since.</summary>
    public void Revise(double norm)
    {
        history.Span[Iterations] = norm == 0 ? 0 : norm / reference;
        Status = norm <= target ? SolveStatus.Converged : Status == SolveStatus.Converged ? SolveStatus.Stagnated : Status;
    }

    public void Dispose() => history.Dispose();
}
