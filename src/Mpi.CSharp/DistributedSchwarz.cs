namespace Coarsen.Mpi;

/// <summary>The factored subdomains of a distributed system, and the Schwarz methods that are built on them.</summary>
public sealed class DistributedSchwarz
{
    private readonly DistributedSystem system;
    private readonly Timed<Operator<double>> local;
    private readonly long count;

    /// <summary>Builds the local solves, which are exact unless another solver is given. The layers of overlap reach into other ranks.</summary>
    public DistributedSchwarz(DistributedSystem system, int overlap = 0, LocalSolver? localSolver = null)
    {
        this.system = Require.NotNull(system);
        Require.AtLeast(overlap, 0, "The layers of overlap");
        (local, count) = Ranks.Together(() =>
        {
            int[] labels = system.SubdomainOf.Value;
            return (Timed.Run(() => Factor(IndexLists.Group(labels, Labels.Count(labels)), overlap, localSolver ?? LocalSolver.Exact)), World.Sum(Labels.Count(labels)));
        });
    }

    private DistributedMatrix A => system.Pinned;

    private TimeSpan SetupTime => system.SubdomainOf.Time + local.Time;

    /// <summary>P_S⁻¹ = Σ RᵢᵀAᵢ⁻¹Rᵢ.</summary>
    public DistributedPreconditioner OneLevel() => Ranks.Together(() => new DistributedPreconditioner(system, local.Value, SetupTime, []) { Subdomains = count });

    /// <summary>P_S⁻¹ + B₀, with the coarse correction B₀ = P(PᵀAP)⁻¹Pᵀ.</summary>
    public DistributedPreconditioner Additive(DistributedSpace space) => TwoLevel(space, coarse => new Sum<double>(local.Value, coarse));

    /// <summary>B₀, P_S⁻¹ and B₀ in turn.</summary>
    public DistributedPreconditioner Hybrid(DistributedSpace space) => TwoLevel(space, coarse => new MultiplicativeComposition<double>(A.Operator, coarse, local.Value, coarse));

    /// <summary>P_S⁻¹, B₀ and P_S⁻¹ in turn, with P_S⁻¹ damped by 1/λmax(P_S⁻¹A).</summary>
    public DistributedPreconditioner Multiplicative(DistributedSpace space) => TwoLevel(space, coarse =>
    {
        var damped = new Composition<double>(new Diagonal<double>(A.Rows.Count, null, 1 / A.Spectrum(local.Value).Highest(1e-4)), local.Value);
        return new MultiplicativeComposition<double>(A.Operator, damped, coarse, damped);
    });

    private Operator<double> Factor(IndexLists blocks, int overlap, LocalSolver solver)
    {
        if (overlap == 0)
        {
            return solver.Bind(A.Split.Interior, blocks);
        }

        DistributedMatrix wide = A.Widened(overlap);
        int[][] widened = new int[blocks.Count][];
        Loop.Each(blocks.Count, () => new Neighbourhood(wide.Local), (index, around) => widened[index] = [.. around.Grow(blocks[index], overlap).Order()]);
        blocks = IndexLists.Join(widened);
        Halo halo = wide.Columns.Tightened(blocks.Items);
        CsrMatrix reached = Submatrices.Principal(wide.Local, [.. Enumerable.Range(0, halo.Own), .. halo.Ghosts.Select(wide.Columns.LocalOf)]);
        return new OnHalo(halo, solver.Bind(reached, blocks));
    }

    private DistributedPreconditioner TwoLevel(DistributedSpace space, Func<Operator<double>, Operator<double>> combine) => Ranks.Together(() =>
    {
        if (Require.NotNull(space).System != system)
        {
            throw Require.Error($"The coarse space and the subdomains belong to different systems. Build both from the same one.");
        }

        Level level = space.Level;
        Operator<double> coarse = level.Correction(level.Inverse.Value);
        (Operator<double> whole, TimeSpan time) = Timed.Run(() => combine(coarse));
        return new DistributedPreconditioner(system, whole, SetupTime + space.SetupTime + level.Inverse.Time + time, [level.Coarse]) { Subdomains = count };
    });
}
