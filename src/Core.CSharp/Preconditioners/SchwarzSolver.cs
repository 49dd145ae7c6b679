namespace Coarsen.Core;

/// <summary>The solves of some subdomains, and the Schwarz methods of Sala's paper that are built on them.</summary>
public sealed class SchwarzSolver
{
    private readonly Schwarz schwarz;

    /// <summary>Builds the local solves, in parallel. They are exact unless another solver is given.</summary>
    public SchwarzSolver(Subdomains subdomains, LocalSolver? localSolver = null)
    {
        Subdomains = Require.NotNull(subdomains);
        schwarz = new Schwarz(
            subdomains.System.Level,
            new Decomposition(subdomains.Owners, subdomains.Overlap, subdomains.Count, subdomains.System.Order),
            localSolver ?? LocalSolver.Exact,
            new Cost(SetupPhase.Partitioning, subdomains.SetupTime),
            [.. subdomains.Notices]);
    }

    /// <summary>The subdomains.</summary>
    public Subdomains Subdomains { get; }

    /// <summary>P_S⁻¹ = Σ RᵢᵀAᵢ⁻¹Rᵢ.</summary>
    public Preconditioner OneLevel() => new(Subdomains.System, schwarz.OneLevel);

    /// <summary>Restricted additive Schwarz: each row takes the result of its own subdomain alone.</summary>
    /// <remarks>This method of Cai and Sarkis is not symmetric, so solve with GMRES.</remarks>
    public Preconditioner Restricted() => new(Subdomains.System, schwarz.Restricted);

    /// <summary>P_S⁻¹ + B₀, with the coarse correction B₀ = P(PᵀAP)⁻¹Pᵀ.</summary>
    public Preconditioner Additive(CoarseSpace space) =>
        new(Subdomains.System, schwarz.Additive(Require.NotNull(space).Level));

    /// <summary>B₀, P_S⁻¹ and B₀ in turn.</summary>
    public Preconditioner Hybrid(CoarseSpace space) =>
        new(Subdomains.System, schwarz.Hybrid(Require.NotNull(space).Level));

    /// <summary>
    /// P_S⁻¹, B₀ and P_S⁻¹ in turn, with P_S⁻¹ damped by 1/λmax(P_S⁻¹A) so that the whole is definite.
    /// </summary>
    public Preconditioner Multiplicative(CoarseSpace space) =>
        new(Subdomains.System, schwarz.Multiplicative(Require.NotNull(space).Level));
}
