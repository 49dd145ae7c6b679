namespace Coarsen.Core;

/// <summary>The factored local problems of some subdomains, and the Schwarz methods of Sala's paper that are built on them.</summary>
public sealed class SchwarzSolver
{
    private readonly LocalSolver? localSolver;
    private readonly Timed<Operator<double>> local;
    private readonly Lazy<Timed<double>> highest;

    /// <summary>Builds the local solves, in parallel. They are exact unless another solver is given.</summary>
    public SchwarzSolver(Subdomains subdomains, LocalSolver? localSolver = null)
    {
        (Subdomains, this.localSolver) = (Require.NotNull(subdomains), localSolver);
        IndexLists blocks = subdomains.Blocks;
        local = Timed.Run<Operator<double>>(() => (localSolver ?? LocalSolver.Exact).Bind(A, blocks));
        highest = Timed.Later(() => new Lanczos(A.Operator, local.Value) { Diagonal = Diagonals.Of(A) }.Highest(1e-4));
    }

    /// <summary>The subdomains.</summary>
    public Subdomains Subdomains { get; }

    private CsrMatrix A => Subdomains.System.Pinned;

    private TimeSpan SetupTime => Subdomains.SetupTime + local.Time;

    /// <summary>P_S⁻¹ = Σ RᵢᵀAᵢ⁻¹Rᵢ.</summary>
    public Preconditioner OneLevel() => new(Subdomains.System, local.Value, SetupTime, () => Description.Of(Subdomains.System, [], null, Subdomains))
    {
        Rebuild = system => For(system).OneLevel(),
    };

    /// <summary>P_S⁻¹ + B₀, with the coarse correction B₀ = P(PᵀAP)⁻¹Pᵀ.</summary>
    public Preconditioner Additive(CoarseSpace space) =>
        TwoLevel(space, default, (solver, other) => solver.Additive(other), coarse => new Sum<double>(local.Value, coarse));

    /// <summary>B₀, P_S⁻¹ and B₀ in turn.</summary>
    public Preconditioner Hybrid(CoarseSpace space) =>
        TwoLevel(space, default, (solver, other) => solver.Hybrid(other), coarse => new MultiplicativeComposition<double>(A.Operator, coarse, local.Value, coarse));

    /// <summary>P_S⁻¹, B₀ and P_S⁻¹ in turn, with P_S⁻¹ damped by 1/λmax(P_S⁻¹A) so that the whole is positive definite.</summary>
    public Preconditioner Multiplicative(CoarseSpace space)
    {
        var damped = new Composition<double>(new Diagonal<double>(A.RowCount, null, 1 / highest.Value.Value), local.Value);
        return TwoLevel(space, highest.Value.Time, (solver, other) => solver.Multiplicative(other), coarse => new MultiplicativeComposition<double>(A.Operator, damped, coarse, damped));
    }

    private SchwarzSolver For(LinearSystem system) => new(Subdomains.For(system), localSolver);

    private Preconditioner TwoLevel(
        CoarseSpace space, TimeSpan extraTime, Func<SchwarzSolver, CoarseSpace, Preconditioner> again, Func<Operator<double>, Operator<double>> combine)
    {
        if (Require.NotNull(space).System != Subdomains.System)
        {
            throw Require.Error($"The coarse space and the subdomains belong to different systems. Build both from the same one.");
        }

        if (space.IsSingle)
        {
            throw Require.Error($"Single precision is for twoGrid and multigrid. Leave it out for a Schwarz method.");
        }

        return new Preconditioner(
            space.System,
            combine(space.Transfer.Correction(space.Inverse.Value)),
            SetupTime + extraTime + space.TransferTime + space.Inverse.Time,
            () => Description.Of(space.System, [LevelSize.Of(space.Transfer.Coarse)], space, Subdomains))
        {
            Rebuild = system => again(For(system), space.For(system, system.Pinned)),
        };
    }
}
