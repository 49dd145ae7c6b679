using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>How the user's vectors map to the unknowns held here, and back.</summary>
/// <param name="Reduce">The reduced right-hand side of a load, or of the system's own for null.</param>
/// <param name="ToUnknowns">The unknowns' entries of a vector, in a new array. The text names it in an error.</param>
/// <param name="ToInput">One value to an input row, from those of the unknowns and of the fixed rows.</param>
/// <param name="NameOf">How a message names the floating component that holds an unknown.</param>
internal sealed record InputMaps(
    Func<double[]?, RightHandSide> Reduce,
    Func<double[], string, double[]> ToUnknowns,
    Func<double[], double[]?, double[]> ToInput,
    Func<int, string> NameOf);

/// <summary>
/// The solves of one preconditioner, in one process or on many, which differ only in their row space.
/// </summary>
/// <remarks>
/// It refuses a method that the preconditioner does not suit, and keeps what its probes have found. The probes are
/// seeded, so solves that race to run one find the same.
/// </remarks>
internal sealed class SolveDriver(Equations equations, Operator<double> inverse, Traits traits, InputMaps input)
{
    public const string GuessName = "The initial guess";

    // A block costs the same however few of its lanes are filled.
    private const int FewestInBlock = 4;

    public Equations Equations => equations;

    public Traits Traits => traits;

    /// <summary>Whether the construction of the preconditioner proves it singular.</summary>
    public bool IsSingular => traits.RankBound < equations.Unknowns;

    /// <summary>The time of the setup, which each solution reports.</summary>
    public TimeSpan SetupTime { get; init; }

    /// <summary>What a solve turns to if the preconditioner does not finish it; null if there is nothing.</summary>
    public Escalation? Escalation { get; init; }

    public Defects Defects => field ??= new PreconditionerProbe(equations, inverse).Defects();

    /// <summary>
    /// Why the preconditioner is not linear and symmetric; null if it is both. It is probed if need be.
    /// </summary>
    public (string Reason, bool IsNonlinear)? Flaw =>
        Refusals.Flaw(traits, traits is { Symmetry: Symmetry.Unknown, NonlinearPart: null } ? Defects : null);

    /// <summary>The cheapest method that does not refuse the preconditioner, for callers who name none.</summary>
    public KrylovMethod SuitableMethod => Flaw switch
    {
        null when !IsSingular => KrylovMethod.ConjugateGradients,
        (_, IsNonlinear: true) when traits.Symmetry != Symmetry.Nonsymmetric => KrylovMethod.FlexibleConjugateGradients,
        _ => KrylovMethod.Gmres(),
    };

    /// <summary>The preconditioner, or a multiple of it if its scale is extreme.</summary>
    public CalibratedInverse Moderated => field ??= Calibrated.Moderated();

    private CalibratedInverse Calibrated => field ??=
        new(inverse, traits, traits.IsScaled ? 1 : new PreconditionerProbe(equations, inverse).Scale(), IsSingular)
        {
            Escalation = Escalation,
        };

    /// <summary>Solves for one load, or for the system's own.</summary>
    /// <param name="load">One entry to an input row, or null.</param>
    /// <param name="options">Checked options.</param>
    /// <param name="rows">Replaces the row space in this solve, to carry its cancellation among processes.</param>
    public Solution Solve(double[]? load, SolveOptions options, RowSpace? rows = null)
    {
        long started = Stopwatch.GetTimestamp();
        RightHandSide rhs = input.Reduce(load);
        double[]? guess = GuessOf(options);
        double[] x = guess ?? Arrays.Uninitialized<double>(equations.Matrix.Rows);
        SolveSummary figures = SolverFor(options, rows).Solve(rhs.View, x, guess is not null, keepsHistory: true);
        return Complete(figures, x, rhs, started);
    }

    /// <summary>Solves for several loads, carrying up to eight through each pass over the matrices.</summary>
    public Solution[] SolveMany(IEnumerable<double[]> loads, SolveOptions options) =>
    [
        .. Require.NotNull(loads, "rightHandSides").Select(b => Require.NotNull(b)).Chunk(Multivector.Width).SelectMany(
            block => block.Length >= FewestInBlock ? SolveBlock(block, options) : block.Select(b => Solve(b, options))),
    ];

    /// <summary>
    /// The solver over the unknowns for checked options, unless their method refuses the preconditioner.
    /// </summary>
    public SystemSolver SolverFor(SolveOptions options, RowSpace? rows = null)
    {
        Equations own = rows is null ? equations : equations with { Rows = rows };
        return new SystemSolver(own, InverseFor(options.Method), options.Method, options, input.NameOf);
    }

    /// <summary>The preconditioner in the form that a method applies, unless the method refuses it.</summary>
    public CalibratedInverse InverseFor(KrylovMethod method)
    {
        if (method.NeedsDefinitePreconditioner && Flaw is (string reason, bool isNonlinear))
        {
            throw Refusals.NotForConjugateGradients(reason, isNonlinear);
        }

        if (method.NeedsDefinitePreconditioner && IsSingular)
        {
            throw Refusals.SingularPreconditioner(traits.RankBound, equations.Unknowns);
        }

        return method.IsScaleInvariant ? Moderated : Calibrated;
    }

    private Solution[] SolveBlock(double[][] loads, SolveOptions options)
    {
        long started = Stopwatch.GetTimestamp();
        RightHandSide[] sides = [.. loads.Select(input.Reduce)];
        double[]? guess = GuessOf(options);
        return [.. SolverFor(options).Solve(sides, guess)
            .Zip(sides, (solved, rhs) => Complete(solved.Figures, solved.Unknowns, rhs, started))];
    }

    private double[]? GuessOf(SolveOptions options) =>
        options.InitialGuess is { } given ? input.ToUnknowns(given, GuessName) : null;

    /// <summary>Adds x in the input's order, and the time of the slowest process.</summary>
    private Solution Complete(SolveSummary figures, double[] unknowns, RightHandSide rhs, long started)
    {
        Solution solution = figures.ToSolution();
        (solution.X, solution.SetupTime) = (input.ToInput(unknowns, rhs.Fixed), SetupTime);
        solution.SolveTime = new((long)equations.Rows.CompleteMaximum(Stopwatch.GetElapsedTime(started).Ticks));
        return solution;
    }
}
