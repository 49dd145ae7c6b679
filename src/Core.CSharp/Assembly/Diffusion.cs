namespace Coarsen.Core;

/// <summary>Data on a part of the boundary.</summary>
/// <param name="On">Where the condition holds.</param>
/// <param name="Value">The value of u, or the flux a ∂u/∂n along the outward normal.</param>
public sealed record BoundaryCondition(Boundary On, Func<Point, double> Value);

/// <summary>The condition a ∂u/∂n + αu = g. For cooling towards a temperature T, g = αT.</summary>
/// <param name="On">Where the condition holds.</param>
/// <param name="Alpha">The coefficient α ≥ 0, called from several threads at once.</param>
/// <param name="Value">The value g.</param>
public sealed record RobinCondition(Boundary On, Func<Point, double> Alpha, Func<Point, double> Value);

/// <summary>
/// The equation −∇·(a∇u) + cu = f and its boundary conditions. The default is −Δu = 1 with u = 0 on the boundary.
/// </summary>
/// <remarks>
/// Once a value or a Robin condition is prescribed anywhere, the boundary that no condition names is insulated. Until
/// then it has u = 0. Of two conditions of one kind the later holds, and a prescribed value holds over the other kinds.
/// A flux adds to the g of a Robin condition on the same face.
/// </remarks>
public sealed record Diffusion : IEquation
{
    /// <summary>The coefficient a.</summary>
    public Coefficient Coefficient { get; init; } = Coefficient.Constant(1);

    /// <summary>The source f, called from several threads at once; null means 1.</summary>
    public Func<Point, double>? Source { get; init; }

    /// <summary>The reaction c ≥ 0, called from several threads at once; null means 0.</summary>
    public Func<Point, double>? Reaction { get; init; }

    /// <summary>The prescribed values of u.</summary>
    public IReadOnlyList<BoundaryCondition> Dirichlet { get; init; } = [];

    /// <summary>The prescribed fluxes.</summary>
    public IReadOnlyList<BoundaryCondition> Neumann { get; init; } = [];

    /// <summary>The Robin conditions.</summary>
    public IReadOnlyList<RobinCondition> Robin { get; init; } = [];

    bool IEquation.HasConditions => Dirichlet.Count + Neumann.Count + Robin.Count > 0;

    string? IEquation.NoticeIfSingular => Reaction is null && Robin.Count == 0 ? null
        : "In a part of the mesh where nothing is fixed, the reaction c and the Robin coefficient α are 0, or so small "
            + "beside the conduction that rounding loses them. They count as 0 there, so the steady problem needs a "
            + "balanced load, and its solution has zero mean. If that is not meant, check their units.";

    SystemOptions IEquation.Checked(SystemOptions options, int dimension)
    {
        Require.NotNull(Coefficient);
        bool hasNull = Require.NotNull(Dirichlet).Concat(Require.NotNull(Neumann))
            .Any(condition => condition?.On is null || condition.Value is null);
        hasNull |= Require.NotNull(Robin).Any(robin => robin?.On is null || robin.Alpha is null || robin.Value is null);
        return hasNull ? throw Boundary.NullCondition() : options.CheckedForDiffusion();
    }

    MeshElements IEquation.ElementsOn(Mesh mesh, Lazy<IndexLists> outer) =>
        new DiffusionElements(mesh, Coefficient.On(mesh), Source)
        {
            Reaction = Reaction,
            Robin = Robin.Count == 0
                ? null
                : new RobinFaces(mesh, Boundary.FacesOf(Robin, robin => robin.On, mesh, outer, null).Values),
        };

    Imposed IEquation.Impose(Mesh mesh, Lazy<IndexLists> outer, SystemOptions options, bool[] isFixed, RowSpace all)
    {
        var fluxes = Boundary.FacesOf(Neumann, condition => condition.On, mesh, outer, all);
        var exchanges = Boundary.FacesOf(Robin, condition => condition.On, mesh, outer, all);
        bool restIsZero = Dirichlet.Count + Robin.Count + options.FixedRows.Count == 0;
        for (int face = 0; restIsZero && face < outer.Value.Count; face++)
        {
            if (fluxes.Count == 0 || !fluxes.ContainsKey(BoundaryFaces.Key(outer.Value[face])))
            {
                foreach (int node in outer.Value[face])
                {
                    isFixed[node] = true;
                }
            }
        }

        double[]? values = Dirichlet.Count == 0 ? null : new double[mesh.NodeCount];
        foreach (BoundaryCondition condition in Dirichlet)
        {
            foreach (int node in condition.On.Nodes(mesh, outer, all))
            {
                isFixed[node] = true;
                values![node] = CellQuadrature.Evaluate(condition.Value, mesh.Positions[node], "The Dirichlet value");
            }
        }

        SystemDraft.FixUnused(mesh, isFixed);
        double[]? load = fluxes.Count + exchanges.Count == 0 ? null : new double[mesh.NodeCount];
        foreach ((int[] face, BoundaryCondition flux) in fluxes.Values)
        {
            AddLoad(mesh, face, CellRule.Gauss(false, face.Length), flux.Value, "The Neumann flux", load!);
        }

        foreach ((int[] face, RobinCondition robin) in exchanges.Values)
        {
            AddLoad(mesh, face, CellRule.Fine(false, face.Length), robin.Value, "The Robin value g", load!);
        }

        return new(values, load);
    }

    private static void AddLoad(Mesh mesh, int[] face, CellRule rule, Func<Point, double> f, string what, double[] load)
    {
        Span<double> shares = [0, 0, 0, 0];
        new CellQuadrature(mesh.Positions, face, rule).AddLoad(f, what, shares);
        for (int i = 0; i < face.Length; i++)
        {
            load[face[i]] += shares[i];
        }
    }
}
