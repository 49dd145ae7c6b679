namespace Coarsen.Core;

/// <summary>Which eigenproblem is solved, when its iteration stops, and who is told.</summary>
public sealed record EigenOptions
{
    /// <summary>A pair has converged once ‖Ax − λMx‖ ≤ Tolerance · λ for xᵀMx = 1, in the norm of diag(M)⁻¹.</summary>
    /// <remarks>
    /// The relative error of λ is then at most about the tolerance, and its square if no other eigenvalue is close.
    /// Where rounding keeps a residual larger, the pair counts as converged if λ is still right to the tolerance.
    /// </remarks>
    public double Tolerance { get; init; } = 1e-6;

    /// <summary>The most iterations.</summary>
    public int MaxIterations { get; init; } = 10_000;

    /// <summary>
    /// A symmetric positive definite M, with a row to each input row, or to each unknown in the input's order.
    /// By default M is the consistent mass matrix on a mesh, and otherwise the identity.
    /// </summary>
    public CsrMatrix? Mass { get; init; }

    /// <summary>Solves Ax = λx, also on a mesh.</summary>
    public bool IdentityMass { get; init; }

    /// <summary>Called after each iteration with its number and the largest relative residual.</summary>
    public Action<int, double>? Callback { get; init; }

    /// <summary>Stops after the current iteration, with the status Cancelled and the pairs so far.</summary>
    public CancellationToken Cancellation { get; init; }

    internal EigenOptions Checked()
    {
        Require.AtLeast(MaxIterations, 0, "The iteration limit");
        if (Require.NotNegative(Tolerance, "The tolerance") >= 1)
        {
            throw Require.Error($"The tolerance of eigenmodes must be below 1, but is {Tolerance}.");
        }

        return IdentityMass && Mass is not null
            ? throw new CoarsenException("The options give a mass matrix and also ask for the identity. Choose one.")
            : this;
    }
}
