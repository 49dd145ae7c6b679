namespace Coarsen.Core;

/// <content>The solves and the spectral measurements.</content>
public sealed partial class Preconditioner
{
    internal SolveDriver Driver => field ??= new(
        new Equations(matrix, System.Unknowns, RowSpace.Local, System.Rounding, System.NullSpace),
        Inverse,
        Traits,
        new InputMaps(System.RightHandSide, System.Numbering.ToUnknowns, System.ToSolution, System.NameOfComponent))
    {
        SetupTime = SetupTime,
        Escalation = Escalation,
    };

    private SpectralMeasures Measures => new(Strongest.Driver, System.Level.Diagonal);

    /// <summary>Solves for the load b with one entry to an input row, or for the system's own.</summary>
    /// <remarks>The method is that of the options: by default conjugate gradients.</remarks>
    public Solution Solve(double[]? b = null, SolveOptions? options = null)
    {
        options = SolveOptions.Checked(options);
        using IDisposable? own = Setup.LeaveTo(options.Cancellation);
        return Driver.Solve(b, options);
    }

    /// <summary>Solves for the load b into the caller's buffer. After the first call it allocates nothing.</summary>
    /// <param name="b">The load, with one entry to an input row.</param>
    /// <param name="x">
    /// Receives one value to an input row. Its entries on entry are ignored: to start from them, give the same array as
    /// <see cref="SolveOptions.InitialGuess"/>. It is written only at the end, so it may overlap b, and an exception
    /// leaves it as it was.
    /// </param>
    /// <param name="options">The method, the tolerances and the start.</param>
    [OverloadResolutionPriority(-1)]
    public SolveSummary Solve(ReadOnlySpan<double> b, Span<double> x, SolveOptions? options = null)
    {
        options = SolveOptions.Checked(options);
        Require.Length(x.Length, System.Size, "The solution x");
        using IDisposable? own = Setup.LeaveTo(options.Cancellation);
        using var room = new KrylovBasis(3, System.Unknowns, 1);
        using Rented<double> whole = Pool.Rent<double>(System.Size);
        RightHandSideView rhs = System.Loads.Reduce(b, room[0], room[1], whole.Span);
        Span<double> unknowns = room[2];
        if (options.InitialGuess is { } guess)
        {
            System.Numbering.ToUnknowns<double>(guess, unknowns, SolveDriver.GuessName);
        }

        SolveSummary figures = Driver.SolverFor(options).Solve(rhs, unknowns, options.InitialGuess is not null, false);
        System.Numbering.ToInput(unknowns, rhs.Fixed, x);
        if (System.HigherOrderRows is { } weights)
        {
            Arrays.Copy(x, whole.Span);
            weights.Operator.AddTo(whole.Span, x, x);
        }

        return figures;
    }

    /// <summary>
    /// Solves for several right-hand sides, carrying up to eight through each pass over the matrices.
    /// </summary>
    public Solution[] SolveMany(IEnumerable<double[]> rightHandSides, SolveOptions? options = null)
    {
        options = SolveOptions.Checked(options);
        using IDisposable? own = Setup.LeaveTo(options.Cancellation);
        return Driver.SolveMany(rightHandSides, options);
    }

    /// <summary>Solves by the stationary iteration x += B(b − Ax), which converges if its factor is below 1.</summary>
    public Solution Iterate(double[]? b = null, SolveOptions? options = null) =>
        Solve(b, SolveOptions.Stationary(options));

    /// <summary>κ(BA), by Lanczos, for a symmetric positive definite B. A's nullspace does not count.</summary>
    public double ConditionNumber() => Measures.ConditionNumber();

    /// <summary>‖I − BA‖ in the energy norm, by Lanczos, for a linear and symmetric B.</summary>
    public double ConvergenceFactor() => Measures.ConvergenceFactor();

    /// <summary>
    /// The eigenvalues of BA, by Lanczos, for a linear and symmetric B. It may be singular or indefinite.
    /// </summary>
    public Spectrum Spectrum() => Measures.Spectrum();

    internal Lanczos Lanczos() => Measures.Lanczos();
}
