namespace Coarsen.Core;

/// <summary>Data on a part of the boundary.</summary>
/// <param name="On">Where the condition holds.</param>
/// <param name="Value">The value of u, or the flux a ∂u/∂n along the outward normal.</param>
public sealed record BoundaryCondition(Boundary On, Func<Point, double> Value);

/// <summary>The equation −∇·(a∇u) = f and its boundary conditions. The default is −Δu = 1 with u = 0 on the boundary.</summary>
/// <remarks>
/// Once a value is prescribed anywhere, the boundary that no condition names is insulated. Until then it has u = 0.
/// Of two conditions of one kind the later holds, and a prescribed value holds over a flux.
/// </remarks>
public sealed record Diffusion
{
    /// <summary>The coefficient a.</summary>
    public Coefficient Coefficient { get; init; } = Coefficient.Constant(1);

    /// <summary>The source f, called from several threads at once; null means 1.</summary>
    public Func<Point, double>? Source { get; init; }

    /// <summary>The prescribed values of u.</summary>
    public IReadOnlyList<BoundaryCondition> Dirichlet { get; init; } = [];

    /// <summary>The prescribed fluxes.</summary>
    public IReadOnlyList<BoundaryCondition> Neumann { get; init; } = [];

    /// <summary>Marks the fixed nodes. Returns their values and each node's load from the fluxes, or null for all zeros.</summary>
    /// <remarks>Where the mesh is one process's part, all processes call it together.</remarks>
    internal (double[]? Values, double[]? FluxLoad) Impose(
        Mesh mesh, SystemOptions options, bool[] isFixed, RowSpace all)
    {
        bool othersAreFixed = options.CheckedForDiffusion().FixedRows.Count > 0;
        if (Require.NotNull(Dirichlet).Concat(Require.NotNull(Neumann)).Any(condition => condition?.On is null || condition.Value is null))
        {
            throw Require.Error($"A boundary condition, or its boundary or its value, is null.");
        }

        var outer = new Lazy<IndexLists>(() => mesh.Part?.Outer ?? BoundaryFaces.Of(mesh));
        var fluxes = new OrderedDictionary<(int, int, int, int), (int[] Face, Func<Point, double> Flux)>();
        foreach (BoundaryCondition condition in Neumann)
        {
            foreach (int[] face in condition.On.Faces(mesh, outer, all))
            {
                fluxes[BoundaryFaces.Key(face)] = (face, condition.Value);
            }
        }

        for (int face = 0; Dirichlet.Count == 0 && !othersAreFixed && face < outer.Value.Count; face++)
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
        return (values, fluxes.Count == 0 ? null : FluxLoad(mesh, fluxes.Values));
    }

    private static double[] FluxLoad(Mesh mesh, IEnumerable<(int[] Face, Func<Point, double> Flux)> fluxes)
    {
        double[] load = new double[mesh.NodeCount];
        Span<double> shares = stackalloc double[4];
        foreach ((int[] face, Func<Point, double> flux) in fluxes)
        {
            shares.Clear();
            CellQuadrature.AddLoad(mesh, face, false, flux, "The Neumann flux", shares);
            for (int i = 0; i < face.Length; i++)
            {
                load[face[i]] += shares[i];
            }
        }

        return load;
    }
}
