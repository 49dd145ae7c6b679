namespace Coarsen.Core;

/// <summary>Why an iteration stopped.</summary>
public enum SolveStatus
{
    /// <summary>The true residual meets the tolerance, and the estimated error of x is small too.</summary>
    Converged,

    /// <summary>The iterations ran out.</summary>
    IterationLimit,

    /// <summary>Rounding keeps the true residual or the error too large. The solution's notices say more.</summary>
    Stagnated,

    /// <summary>The residual grew without bound, or is not a number.</summary>
    Diverged,

    /// <summary>The caller asked to stop.</summary>
    Cancelled,
}

/// <summary>The result of a solve, converged or not.</summary>
public sealed class Solution
{
    internal Solution()
    {
    }

    /// <summary>Converged, or why not.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>One value to an input row or node, in the input's order, the fixed ones included.</summary>
    public double[] X { get; internal set; } = [];

    /// <summary>The number of iterations.</summary>
    public int Iterations => History.Length - 1;

    /// <summary>The true ‖b − Ax‖/‖b‖, recomputed at the end.</summary>
    public double Residual => History[^1];

    /// <summary>An estimate of x's relative error in the maximum norm, over the unknowns. It is at most 1.</summary>
    /// <remarks>It is made of preconditioned residuals, so it misses an error that the preconditioner misses.</remarks>
    public double ErrorEstimate { get; internal init; }

    /// <summary>After stagnation, a tolerance that this solve can meet; otherwise, or if there is none, null.</summary>
    public double? AttainableTolerance { get; internal init; }

    /// <summary>What the user should know about this solve, such as why it stagnated.</summary>
    public IReadOnlyList<string> Notices { get; internal init; } = [];

    /// <summary>The relative residual at the start and after each iteration.</summary>
    public double[] History { get; internal init; } = [0];

    /// <summary>bᵀx over the unknowns.</summary>
    public double Energy { get; internal init; }

    /// <summary>The time that the system and the preconditioner took to build, also where they were reused.</summary>
    public TimeSpan SetupTime { get; internal set; }

    /// <summary>The time of this solve; in a block solve, of the whole block.</summary>
    public TimeSpan SolveTime { get; internal set; }

    /// <summary>The time that a time step has reached; 0 for a steady solve.</summary>
    public double Time { get; internal set; }

    /// <summary>The number of a time step, from 1; 0 for the initial state and for a steady solve.</summary>
    public int Step { get; internal set; }

    /// <summary>For a time step, the system of K with its mesh, which writers need; null for a steady solve.</summary>
    public LinearSystem? System { get; internal set; }

    /// <summary>Whether this is a time step whose x cannot be trusted, so that no step may follow it.</summary>
    internal bool EndsRun { get; set; }

    /// <summary>Throws if this is a time step that has failed or was cancelled.</summary>
    internal void RequireSound()
    {
        if (EndsRun && Status == SolveStatus.Cancelled)
        {
            throw new OperationCanceledException(Invariant($"Time step {Step} was cancelled."));
        }

        if (EndsRun)
        {
            string advice = Status == SolveStatus.Stagnated
                ? "A shorter time step is easier to solve."
                : "Allow more iterations, or use a stronger method or a shorter time step.";
            throw new CoarsenException(
                Invariant($"Time step {Step}, to t = {Time:G9}, did not converge: {Status} after {Iterations} ")
                + Invariant($"iteration{(Iterations == 1 ? "" : "s")}, with the residual {Residual:0.0e0}. ")
                + string.Join(' ', [.. Notices, advice]));
        }
    }

    /// <inheritdoc/>
    public override string ToString() =>
        (System is null ? "" : Invariant($"Step {Step}, t = {Time:G9}: "))
        + Invariant($"{Status} after {Iterations} iteration{(Iterations == 1 ? "" : "s")}: residual {Residual:0.0e0}, ")
        + Invariant($"estimated error {ErrorEstimate:0.0e0}, energy {Energy:G9}, ")
        + Invariant($"setup {SetupTime.TotalSeconds:0.000} s, solve {SolveTime.TotalSeconds:0.000} s");
}
