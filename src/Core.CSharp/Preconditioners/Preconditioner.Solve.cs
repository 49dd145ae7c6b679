using System.Diagnostics;

namespace Coarsen.Core;

/// <content>The solves and the spectral measurements.</content>
public sealed partial class Preconditioner
{
    /// <summary>
    /// Solves by conjugate gradients, for the load b with one entry to an input row, or for the system's own.
    /// </summary>
    public Solution Solve(double[]? b = null, SolveOptions? options = null) => Run([b], options, stationary: false)[0];

    /// <summary>Solves for several right-hand sides, carrying up to eight through each pass over the matrices.</summary>
    public Solution[] SolveMany(IEnumerable<double[]> rightHandSides, SolveOptions? options = null)
    {
        // A block costs the same however few of its lanes are filled.
        const int fewestInBlock = 4;
        options?.Checked();
        return [.. Require.NotNull(rightHandSides).Select(b => Require.NotNull(b)).Chunk(Multivector.Width)
            .SelectMany(block => block.Length >= fewestInBlock ? [block] : block.Chunk(1))
            .SelectMany(block => Run(block, options, stationary: false))];
    }

    /// <summary>Solves by the stationary iteration x += B⁻¹(b − Ax), which converges if the convergence factor is below 1.</summary>
    public Solution Iterate(double[]? b = null, SolveOptions? options = null) => Run([b], options, stationary: true)[0];

    /// <summary>κ(B⁻¹A), by Lanczos. The nullspace of a singular system does not count.</summary>
    public double ConditionNumber() => Spectrum().ConditionNumber();

    /// <summary>‖I − B⁻¹A‖ in the energy norm, by Lanczos.</summary>
    public double ConvergenceFactor() => Spectrum().ConvergenceFactor();

    internal Lanczos Spectrum() => new(matrix, Inverse) { NullSpace = System.NullSpace, Diagonal = Diagonals.Of(System.Pinned) };

    /// <summary>Takes right-hand sides from the input's order to the solver, and the solutions back.</summary>
    private Solution[] Run(IReadOnlyList<double[]?> loads, SolveOptions? options, bool stationary)
    {
        long started = Stopwatch.GetTimestamp();
        options = (options ?? new SolveOptions()).Checked();
        using IDisposable? own = Setup.LeaveTo(options.Cancellation);
        RightHandSide[] sides = [.. loads.Select(System.RightHandSide)];
        double[]? guess =
            options.InitialGuess is { } given ? System.Numbering.ToUnknowns(given, "The initial guess") : null;
        var equations = new Equations(matrix, RowSpace.Local, System.Rounding, System.NullSpace);
        var solver = new SystemSolver(
            Iteration.Create(equations, Inverse, options, stationary), options, System.NameOfComponent);
        return [.. solver.Solve(sides, guess).Zip(sides, (solved, rhs) =>
        {
            Solution solution = solved.Figures;
            solution.X = System.ToSolution(solved.Unknowns, rhs.Fixed);
            (solution.SetupTime, solution.SolveTime) = (SetupTime, Stopwatch.GetElapsedTime(started));
            return solution;
        })];
    }
}
