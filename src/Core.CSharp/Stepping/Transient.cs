namespace Coarsen.Core;

/// <summary>How a time step approximates the derivative.</summary>
public enum TimeScheme
{
    /// <summary>Of first order. It damps every mode, so it suits rough data and long steps.</summary>
    ImplicitEuler,

    /// <summary>The trapezoidal rule, of second order. Modes much faster than the step alternate in sign.</summary>
    CrankNicolson,
}

/// <summary>Data on a part of the boundary that depends on time.</summary>
/// <param name="On">Where the condition holds.</param>
/// <param name="Value">The value of u, or the flux a ∂u/∂n along the outward normal, at a time and a point.</param>
public sealed record TimeCondition(Boundary On, Func<double, Point, double> Value);

/// <summary>The condition a ∂u/∂n + αu = g, where g depends on time.</summary>
/// <param name="On">Where the condition holds.</param>
/// <param name="Alpha">The coefficient α.</param>
/// <param name="Value">The value g at a time and a point.</param>
public sealed record TimeRobinCondition(Boundary On, Func<Point, double> Alpha, Func<double, Point, double> Value);

/// <summary>What turns a steady system Ku = f into Mu′ + Ku = f(t), and how that is stepped.</summary>
/// <remarks>
/// Functions of a point are called from several threads at once. The conditions follow the system's own, so they hold
/// where both name a place.
/// </remarks>
/// <param name="TimeStep">The length Δt of each step.</param>
public sealed record Transient(double TimeStep)
{
    /// <summary>The scheme: by default implicit Euler.</summary>
    public TimeScheme Scheme { get; init; }

    /// <summary>How many of the first Crank–Nicolson steps are each two half steps of implicit Euler.</summary>
    /// <remarks>Two of them damp the oscillations that a rough start excites, and keep the second order.</remarks>
    public int DampedSteps { get; init; }

    /// <summary>The time of the initial state.</summary>
    public double StartTime { get; init; }

    /// <summary>The initial state on a mesh. Without this or <see cref="InitialValues"/> it is 0.</summary>
    public Func<Point, double>? Initial { get; init; }

    /// <summary>The initial state, shaped like a solution. Fixed rows take their prescribed values instead.</summary>
    public double[]? InitialValues { get; init; }

    /// <summary>The source at a time and a point, in the place of the system's own.</summary>
    public Func<double, Point, double>? Source { get; init; }

    /// <summary>The prescribed values of u that depend on time.</summary>
    public IReadOnlyList<TimeCondition> Dirichlet { get; init; } = [];

    /// <summary>The prescribed fluxes that depend on time.</summary>
    public IReadOnlyList<TimeCondition> Neumann { get; init; } = [];

    /// <summary>The Robin conditions that depend on time.</summary>
    public IReadOnlyList<TimeRobinCondition> Robin { get; init; } = [];

    /// <summary>The load at a time, with one entry to a row, in the place of the system's own.</summary>
    /// <remarks>The function may fill and return the same array each time.</remarks>
    public Func<double, double[]>? Load { get; init; }

    /// <summary>On a mesh, the heat capacity ρc that weights the mass matrix: by default 1.</summary>
    public Coefficient? Capacity { get; init; }

    /// <summary>Whether the mass matrix is replaced by the diagonal of its row sums.</summary>
    public bool LumpedMass { get; init; }

    /// <summary>Without a mesh, the matrix M over all rows or over the unknowns: by default the identity.</summary>
    public CsrMatrix? Mass { get; init; }

    /// <summary>The factor σ = 1/(θΔt) in the matrix K + σM of every solve.</summary>
    internal double Shift => (Scheme == TimeScheme.CrankNicolson ? 2 : 1) / TimeStep;

    /// <summary>Whether a source or a boundary condition depends on time.</summary>
    internal bool ChangesEquation => Source is not null || Dirichlet.Count + Neumann.Count + Robin.Count > 0;

    /// <summary>A copy that shares no list with the caller, if everything is in range and suits the system.</summary>
    internal Transient CheckedFor(LinearSystem system)
    {
        Require.Positive(TimeStep, "The time step");
        Require.AtLeast(DampedSteps, 0, "The number of damped steps");
        Require.Finite(InitialValues, "The initial state");
        return Fault(system) is { } fault
            ? throw new CoarsenException(fault)
            : this with { Dirichlet = [.. Dirichlet], Neumann = [.. Neumann], Robin = [.. Robin] };
    }

    private string? Fault(LinearSystem system)
    {
        bool hasNull = Require.NotNull(Dirichlet).Concat(Require.NotNull(Neumann))
            .Any(condition => condition?.On is null || condition.Value is null)
            || Require.NotNull(Robin).Any(robin => robin?.On is null || robin.Alpha is null || robin.Value is null);
        bool hasMesh = system.Diffusion is not null;
        return system switch
        {
            { Elasticity: not null } =>
                "Time steps solve Mu' + Ku = f, as for heat, but an elastic body moves by an equation of second order "
                + "in time. Solve for its static displacement, or find its eigenmodes.",
            _ when hasNull => "A boundary condition, or its boundary or one of its functions, is null.",
            _ when !Enum.IsDefined(Scheme) => "The time scheme must be ImplicitEuler or CrankNicolson.",
            _ when !double.IsFinite(StartTime) => Invariant($"The start time must be finite, but is {StartTime}."),
            _ when !double.IsFinite(Shift) || StartTime + TimeStep == StartTime => Invariant(
                $"The time step {TimeStep} is too short for double precision at the time {StartTime}. Rescale time."),
            _ when Initial is not null && InitialValues is not null =>
                "The initial state is given both as a function and as values. Give one of them.",
            _ when hasMesh && Mass is not null =>
                "A problem on a mesh has its own mass matrix. Give a heat capacity to weight it.",
            _ when !hasMesh && Initial is not null =>
                "An initial state that is a function of position needs a mesh. Give a value to each row instead.",
            _ when !hasMesh && Capacity is not null => "A heat capacity needs a mesh. Give a mass matrix instead.",
            _ when !hasMesh && ChangesEquation =>
                "A source or a boundary condition needs a mesh. Give the load as a function of time instead.",
            _ => null,
        };
    }
}
