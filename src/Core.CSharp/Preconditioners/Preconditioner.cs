using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>An immutable symmetric positive definite B⁻¹ ≈ A⁻¹, set up and ready. Several threads may use one at once.</summary>
public sealed class Preconditioner
{
    private readonly Lazy<Description> description;

    // Where the inverse works in single precision: the same in double, which is linear to the last digits, as other solvers need.
    private readonly Lazy<Operator<double>>? inDouble;
    private readonly MatrixOperator<double> matrix;

    internal Preconditioner(LinearSystem system, Operator<double> inverse, TimeSpan setupTime, Func<Description> describe, Lazy<Operator<double>>? inDouble = null)
    {
        (System, Inverse, description, this.inDouble) = (system, inverse, Once.Later(describe), inDouble);

        // Around a cycle in single precision, A in double is multiplied only once to an iteration.
        (matrix, TimeSpan time) = Timed.Run(() =>
            system.Product ?? (inDouble is null ? system.Matrix.Operator : system.Matrix.Unsliced));
        SetupTime = system.SetupTime + setupTime + time;
    }

    /// <summary>The system that it belongs to.</summary>
    public LinearSystem System { get; }

    /// <summary>The time that the system and this preconditioner took to build, shared stages included.</summary>
    public TimeSpan SetupTime { get; }

    internal Operator<double> Inverse { get; }

    /// <summary>The same method for a system with the same unknowns, keeping all that does not depend on the values.</summary>
    internal Func<LinearSystem, Preconditioner>? Rebuild { get; init; }

    /// <summary>This preconditioner for new values of the matrix, at a fraction of a setup's cost. The fixed rows and other options stay.</summary>
    /// <remarks>Subdomains, aggregates and stored prolongators are kept; coarse matrices, smoothers and factors are made anew.</remarks>
    public Preconditioner Update(CsrMatrix matrix) => Update(System.WithMatrix(matrix));

    /// <summary>This preconditioner for a system with the same unknowns and pattern, such as the same mesh with another coefficient.</summary>
    public Preconditioner Update(LinearSystem system)
    {
        System.RequireSameUnknowns(Require.NotNull(system));
        return Rebuild?.Invoke(system) ?? throw Require.Error($"This preconditioner cannot be updated. Build a new one.");
    }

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
        return [.. Require.NotNull(rightHandSides).Select(b => Require.NotNull(b)).Chunk(Lanes.Width)
            .SelectMany(block => block.Length >= fewestInBlock ? [block] : block.Chunk(1))
            .SelectMany(block => Run(block, options, stationary: false))];
    }

    /// <summary>Solves by the stationary iteration x += B⁻¹(b − Ax), which converges if the convergence factor is below 1.</summary>
    public Solution Iterate(double[]? b = null, SolveOptions? options = null) => Run([b], options, stationary: true)[0];

    /// <summary>z = B⁻¹r, over the unknowns in the input's order: the order of <see cref="LinearSystem.GetMatrix"/>.</summary>
    /// <remarks>This is always in double precision, which a single-precision method sets up at the first call.</remarks>
    [MethodImpl(Jit.Hot)]
    public void Apply(ReadOnlySpan<double> r, Span<double> z)
    {
        Require.Length(r.Length, System.Unknowns, "r");
        Require.Length(z.Length, System.Unknowns, "z");
        using Rented<double> first = Pool.Rent<double>(r.Length), second = Pool.Rent<double>(r.Length);
        Span<double> input = first.Span, output = second.Span;
        int[]? order = System.Order;
        for (int i = 0; i < input.Length; i++)
        {
            input[i] = r[order is null ? i : order[i]];
        }

        (inDouble?.Value ?? Inverse).Apply(input, output);
        for (int i = 0; i < output.Length; i++)
        {
            z[order is null ? i : order[i]] = output[i];
        }
    }

    /// <summary>κ(B⁻¹A), by Lanczos. The nullspace of a singular system does not count.</summary>
    public double ConditionNumber() => Spectrum().ConditionNumber();

    /// <summary>‖I − B⁻¹A‖ in the energy norm, by Lanczos.</summary>
    public double ConvergenceFactor() => Spectrum().ConvergenceFactor();

    /// <summary>The sizes of the levels, and what else is known of the method.</summary>
    public Description Describe() => description.Value;

    /// <inheritdoc/>
    public override string ToString() => Describe().ToString();

    /// <summary>This preconditioner as the choice of <see cref="Auto"/>, which took this long in all.</summary>
    internal Preconditioner AsChosen(string stages, TimeSpan time) => new(System, Inverse, time, () => Describe().WithStages(stages), inDouble)
    {
        Rebuild = system => Update(system) is var updated ? updated.AsChosen(stages, updated.SetupTime - system.SetupTime) : this,
    };

    internal Lanczos Spectrum() => new(matrix, Inverse) { NullSpace = System.NullSpace, Diagonal = Diagonals.Of(System.Definite) };

    /// <summary>Takes right-hand sides from the input's order to the solver, and the solutions back.</summary>
    private Solution[] Run(IReadOnlyList<double[]?> loads, SolveOptions? options, bool stationary)
    {
        long started = Stopwatch.GetTimestamp();
        options = (options ?? new SolveOptions()).Checked();
        using IDisposable? own = Setup.LeaveTo(options.Cancellation);
        RightHandSide[] sides = [.. loads.Select(System.RightHandSide)];
        double[]? guess =
            options.InitialGuess is { } given ? System.Numbering.ToUnknowns(given, "The initial guess") : null;
        var equations = new Equations(matrix, InnerProduct.Local, System.Rounding, System.NullSpace);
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
