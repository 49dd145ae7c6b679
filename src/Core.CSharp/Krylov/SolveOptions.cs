namespace Coarsen.Core;

/// <summary>Which iteration runs, when it stops, where it starts, and who is told.</summary>
public sealed record SolveOptions
{
    private static readonly SolveOptions Default = new();

    /// <summary>The iteration: by default conjugate gradients.</summary>
    public KrylovMethod Method { get; init; } = KrylovMethod.ConjugateGradients;

    /// <summary>Converged once ‖b − Ax‖ ≤ Tolerance · ‖b‖, if the estimated error is at most 100 · Tolerance.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>Raises the tolerance to AbsoluteTolerance/‖b‖, where that is larger.</summary>
    public double AbsoluteTolerance { get; init; }

    /// <summary>The most iterations.</summary>
    public int MaxIterations { get; init; } = 10_000;

    /// <summary>The start, shaped like a solution; null for zero.</summary>
    public double[]? InitialGuess { get; init; }

    /// <summary>Called after each iteration with its number and the relative residual (in a block solve, the largest).</summary>
    public Action<int, double>? Callback { get; init; }

    /// <summary>Stops the solve after the current iteration, with the status Cancelled and the iterate so far.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>For a singular system: remove the part of b in the nullspace, such as its mean on each floating component, where otherwise that is an error.</summary>
    public bool ProjectRightHandSide { get; init; }

    /// <summary>The options, or the defaults for null, unless one of them is out of range.</summary>
    internal static SolveOptions Checked(SolveOptions? options) => options?.Checked() ?? Default;

    /// <summary>The options with the stationary iteration as their method, unless they ask for another.</summary>
    internal static SolveOptions Stationary(SolveOptions? options)
    {
        KrylovMethod? method = options?.Method;
        return method is null or ConjugateGradientMethod or StationaryIteration
            ? (options ?? Default) with { Method = KrylovMethod.Stationary }
            : throw Require.Error(
                $"Iterate runs the stationary iteration, but the options ask for {method}. Use Solve.");
    }

    internal SolveOptions Checked()
    {
        Require.NotNull(Method);
        Require.NotNegative(Tolerance, "The tolerance");
        Require.NotNegative(AbsoluteTolerance, "The absolute tolerance");
        Require.AtLeast(MaxIterations, 0, "The iteration limit");
        Require.Finite(InitialGuess, "The initial guess");
        return this;
    }
}
