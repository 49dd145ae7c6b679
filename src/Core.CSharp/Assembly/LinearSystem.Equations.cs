namespace Coarsen.Core;

/// <content>What a system knows because it was assembled from an equation on a mesh.</content>
public sealed partial class LinearSystem
{
    private readonly IEquation? equation;

    internal Diffusion? Diffusion => equation as Diffusion;

    internal Elasticity? Elasticity => equation as Elasticity;

    /// <summary>For an elastic body, the motions that its supports leave free; otherwise null.</summary>
    internal FreeMotions? Motions { get; }

    /// <summary>The rows to a node of the mesh; 1 without a mesh.</summary>
    internal int Components => (Elements as MeshElements)?.Components ?? 1;

    /// <summary>The conductivity or Young's modulus on each element; null without a mesh.</summary>
    internal CoefficientValues? Coefficient => (Elements as MaterialElements)?.Coefficient;

    /// <summary>The weights that give the rows of higher-order nodes from those of the corners, if any.</summary>
    internal CsrMatrix? HigherOrderRows =>
        field ??= Mesh?.HigherOrderNodes is { } weights ? Interleaved.Matrix(weights, Components) : null;

    /// <summary>The consistent mass matrix in the internal order.</summary>
    internal CsrMatrix OrderedMass => field ??= Submatrices.Principal(WholeMass(), Numbering.Inputs());

    /// <summary>Assembles linear elasticity on a mesh. Each node has a row for x, y and, in 3D, z.</summary>
    /// <remarks>
    /// The block size and the rigid-body modes are set, and <see cref="SystemOptions.FixedRows"/> counts those rows.
    /// If the supports do not hold the body, a notice names its free motions, and only a balanced load has a solution.
    /// </remarks>
    public static LinearSystem FromElasticity(Mesh mesh, Elasticity equation, SystemOptions? options = null) =>
        Create(options, known => SystemDraft.Of(Require.NotNull(mesh), Require.NotNull(equation), known));

    /// <summary>The consistent mass matrix of unit density, over the unknowns in the input's order.</summary>
    public CsrMatrix Mass() => Order is null ? OrderedMass : Submatrices.Principal(WholeMass(), GetUnknownRows());

    /// <summary>The diagonal mass matrix with the entries ∫ φᵢ, over the unknowns in the input's order.</summary>
    /// <remarks>These are the row sums of the consistent matrix before the fixed columns are taken out.</remarks>
    public CsrMatrix LumpedMass()
    {
        double[] sums = new double[Size];
        WholeMass().Unsliced.Apply(Arrays.Filled(Size, 1.0), sums);
        return Diagonals.ToMatrix(Arrays.Gather(sums, GetUnknownRows()));
    }

    /// <summary>The von Mises stress of each element's mean strain. In plane strain it includes σzz.</summary>
    /// <param name="x">A displacement, with one entry to an input row.</param>
    public double[] VonMises(double[] x)
    {
        double poisson = Elasticity?.Poisson
            ?? throw Require.Error($"The von Mises stress needs elasticity on a mesh, and this problem is not that.");
        CoefficientValues young = Coefficient!;
        return ElementGradients.Map(
            Mesh!, x, Components, (element, g) => ElasticElements.VonMises(g, young.ScalarOf(element), poisson));
    }

    /// <summary>The mean of the flux −a∇u on each element.</summary>
    /// <param name="x">A solution u, with one entry to a node.</param>
    public Point[] HeatFlux(double[] x)
    {
        CoefficientValues a = Diffusion is not null ? Coefficient!
            : throw Require.Error($"The heat flux needs diffusion on a mesh, and this problem is not that.");

        // Subtracting from zero leaves no −0 in a component that vanishes.
        return ElementGradients.Map(
            Mesh!, x, 1, (element, g) => default(Point).Minus(a.Flux(element, g.X).Times(a.ScalarOf(element))));
    }

    /// <summary>The user's parts with an entry to each row, if they have one to each node; else as they are.</summary>
    internal int[] PartsByRow(int[] parts) =>
        parts.Length == Mesh?.NodeCount ? Interleaved.Repeated(parts, Components) : parts;

    /// <summary>The mass matrix over all the input's rows.</summary>
    private CsrMatrix WholeMass() => Mesh is not null
        ? Interleaved.Matrix(MassElements.Of(Mesh), Components)
        : throw Require.Error($"A mass matrix needs a mesh, and this problem has none.");
}
