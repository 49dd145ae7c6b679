using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>Steps Mu′ + Ku = f(t) through time, on one setup. It is immutable, so several runs may share it.</summary>
public sealed class TimeStepper
{
    private const string InitialName = "The initial state";

    private TimeStepper(LinearSystem system, Transient transient, Func<LinearSystem, Preconditioner> method)
    {
        long started = Stopwatch.GetTimestamp();
        (Transient, Forcing) = (transient, new Forcing(system, transient));
        InitialState = InitialUnknowns();
        Matrices = new StepMatrices(System, transient);
        Mass = Matrices.Mass.Stencils ?? (MatrixOperator<double>)Matrices.Mass.Operator;
        ApproximateInverse root = Preconditioner.OnLevels(method, "the time steps")(Matrices.Shifted.Level);
        Preconditioner = new(Matrices.Shifted, root, forManySolves: true);

        // The user's own mass matrix may couple the parts, which would then not conserve their heat one by one.
        Balance = System.NullSpace is { } floating && transient.Mass is null
            ? new HeatBalance(floating.Members, transient.Shift, Matrices.Mass)
            : null;
        SetupTime = system.SetupTime + Stopwatch.GetElapsedTime(started);
    }

    /// <summary>The steady system of K, with its mesh. It has zeros for the data that depend on time.</summary>
    public LinearSystem System => Forcing.Steady;

    /// <summary>The preconditioner of K + M/Δt, or for Crank–Nicolson of K + 2M/Δt.</summary>
    public Preconditioner Preconditioner { get; }

    /// <summary>The state at the start time, with the prescribed values of that time in its fixed rows.</summary>
    public Solution Initial
    {
        get
        {
            using var run = new TimeRun(this, Checked(null));
            return run.ToSolution(default);
        }
    }

    internal Transient Transient { get; }

    internal Forcing Forcing { get; }

    internal StepMatrices Matrices { get; }

    internal MatrixOperator<double> Mass { get; }

    internal HeatBalance? Balance { get; }

    internal double[] InitialState { get; }

    internal TimeSpan SetupTime { get; }

    /// <summary>Makes the matrices of a time step, and sets up their preconditioner.</summary>
    /// <param name="system">Diffusion on a mesh, or a system without one. It gives K and the constant data.</param>
    /// <param name="transient">The time step, the initial state, and the data that depend on time.</param>
    /// <param name="method">Called once, with the system that each step solves. By default <see cref="Auto"/>.</param>
    public static TimeStepper Create(
        LinearSystem system, Transient transient, Func<LinearSystem, Preconditioner>? method = null) =>
        new(Require.NotNull(system), Require.NotNull(transient).CheckedFor(system), method ?? Auto.Create);

    /// <summary>The states after 1, 2, … steps, each computed when it is asked for.</summary>
    /// <param name="count">The number of steps.</param>
    /// <param name="options">The options of each solve. By default the Krylov method suits the preconditioner.</param>
    /// <remarks>
    /// Each enumeration starts from the initial state, and gives the same bits. A step that fails is returned with its
    /// status, and going on from it throws.
    /// </remarks>
    public IEnumerable<Solution> Steps(int count, SolveOptions? options = null)
    {
        Require.AtLeast(count, 0, "The number of time steps");
        return Run(count, Checked(options));
    }

    private IEnumerable<Solution> Run(int count, SolveOptions options)
    {
        using var run = new TimeRun(this, options);
        for (int step = 0; step < count; step++)
        {
            Solution solution = run.Advance();
            yield return solution;
            solution.RequireSound();
        }
    }

    private SolveOptions Checked(SolveOptions? options) => options?.InitialGuess is null
        ? SolveOptions.Checked(options ?? new() { Method = Preconditioner.Driver.SuitableMethod })
        : throw new CoarsenException(
            "Time steps take no initial guess, since each starts from the earlier ones. Give an initial state.");

    private double[] InitialUnknowns()
    {
        if (Transient.InitialValues is { } given)
        {
            return System.Numbering.ToUnknowns(given, InitialName);
        }

        double[] state = new double[System.Unknowns];
        if (Transient.Initial is { } function)
        {
            Loop.Ranges(state.Length, [MethodImpl(Jit.Hot)] (start, end) =>
            {
                for (int unknown = start; unknown < end; unknown++)
                {
                    Point position = System.Mesh!.Positions[System.Numbering.InputOf(unknown)];
                    state[unknown] = CellQuadrature.Evaluate(function, position, InitialName);
                }
            });
        }

        return state;
    }
}
