namespace Coarsen.Core;

/// <summary>The lowest eigenpairs of Ax = λMx, converged or not.</summary>
public sealed class EigenSolution
{
    internal EigenSolution(LinearSystem system) => System = system;

    /// <summary>The system whose matrix is A.</summary>
    public LinearSystem System { get; }

    /// <summary>Converged, or why not.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>The eigenvalues in ascending order, each as often as its multiplicity.</summary>
    public double[] Values { get; internal init; } = [];

    /// <summary>The M-orthonormal eigenvectors, each shaped like a solution, with 0 at the fixed rows.</summary>
    /// <remarks>In each, the first entry whose magnitude is within 1% of the largest is positive.</remarks>
    public double[][] Vectors { get; internal init; } = [];

    /// <summary>The true ‖Ax − λMx‖/λ of each pair, in the norm of diag(M)⁻¹.</summary>
    public double[] Residuals { get; internal init; } = [];

    /// <summary>The number of iterations.</summary>
    public int Iterations => History.Length - 1;

    /// <summary>The largest relative residual at the start and after each iteration.</summary>
    public double[] History { get; internal init; } = [0];

    /// <summary>The number of null vectors that were left out. The eigenvectors are M-orthogonal to them.</summary>
    public int NullVectors { get; internal init; }

    /// <summary>What the user should know about this result, such as why the iteration stagnated.</summary>
    public IReadOnlyList<string> Notices { get; internal init; } = [];

    /// <summary>The time that the system and the preconditioner took to build, also where they were reused.</summary>
    public TimeSpan SetupTime { get; internal init; }

    /// <summary>The time of the iteration, with the assembly of the mass matrix if that was not made before.</summary>
    public TimeSpan SolveTime { get; internal init; }

    /// <inheritdoc/>
    public override string ToString() =>
        Invariant($"{Status} after {Iterations} iteration{(Iterations == 1 ? "" : "s")}: ")
        + (Values.Length == 1
            ? Invariant($"eigenvalue {Values[0]:G9}, ")
            : Invariant($"{Values.Length} eigenvalues from {Values[0]:G9} to {Values[^1]:G9}, "))
        + Invariant($"residual {Residuals.Max():0.0e0}, ")
        + Invariant($"setup {SetupTime.TotalSeconds:0.000} s, solve {SolveTime.TotalSeconds:0.000} s");
}
