namespace Coarsen.Core;

/// <summary>A direction of the coordinates.</summary>
public enum Axis
{
    /// <summary>The first direction.</summary>
    X,

    /// <summary>The second direction.</summary>
    Y,

    /// <summary>The third direction, which a mesh in the plane lacks.</summary>
    Z,
}

/// <summary>A vector on a part of the boundary.</summary>
/// <param name="On">Where the condition holds.</param>
/// <param name="Value">The displacement, or the traction: a force per area, in 2D per length and without Z.</param>
public sealed record VectorCondition(Boundary On, Func<Point, Point> Value);

/// <summary>A support that fixes one component of the displacement at 0, and leaves the others free.</summary>
/// <param name="On">Where the condition holds.</param>
/// <param name="Axis">The component that is fixed.</param>
public sealed record Roller(Boundary On, Axis Axis);

/// <summary>Isotropic linear elasticity, −∇·σ = f, with its supports and loads. In 2D it is plane strain.</summary>
/// <remarks>
/// The boundary that no condition names is free. Of two conditions of one kind the later holds. A displacement holds
/// over a roller, and both hold over a traction.
/// </remarks>
/// <param name="Young">Young's modulus, a positive scalar on each element.</param>
/// <param name="Poisson">Poisson's ratio, in (−1, 0.5).</param>
public sealed record Elasticity(Coefficient Young, double Poisson) : IEquation
{
    /// <summary>The force f per volume, called from several threads at once; null means 0.</summary>
    public Func<Point, Point>? BodyForce { get; init; }

    /// <summary>The prescribed displacements. A clamp is one of 0.</summary>
    public IReadOnlyList<VectorCondition> Displacements { get; init; } = [];

    /// <summary>The prescribed tractions σn.</summary>
    public IReadOnlyList<VectorCondition> Tractions { get; init; } = [];

    /// <summary>The supports that fix one component.</summary>
    public IReadOnlyList<Roller> Rollers { get; init; } = [];

    bool IEquation.HasConditions => true;

    /// <summary>Refuses a ratio for which the strain energy is not positive and finite.</summary>
    internal static double RequirePoisson(double ratio) => ratio is > -1 and < 0.5 ? ratio : throw new CoarsenException(
        Invariant($"Poisson's ratio must lie in (−1, 0.5), but is {ratio}.")
        + (ratio == 0.5 ? " For a nearly incompressible material, use a value such as 0.49." : ""));

    SystemOptions IEquation.Checked(SystemOptions options, int dimension)
    {
        Require.NotNull(Young);
        RequirePoisson(Poisson);
        if (Require.NotNull(Displacements).Concat(Require.NotNull(Tractions)).Any(c => c?.On is null || c.Value is null)
            || Require.NotNull(Rollers).Any(roller => roller?.On is null))
        {
            throw Boundary.NullCondition();
        }

        if (Rollers.FirstOrDefault(roller => (uint)roller.Axis >= dimension) is { } stray)
        {
            string axes = dimension == 2 ? "X or Y" : "X, Y or Z";
            throw Require.Error($"A roller fixes the axis {stray.Axis}, which a {dimension}D mesh lacks. Use {axes}.");
        }

        return options.BlockSize == 1 || options.BlockSize == dimension
            ? options with { BlockSize = dimension, FindRotations = false }
            : throw new CoarsenException(
                Invariant($"Elasticity in {dimension}D has {dimension} unknowns to a node, but the block size is ")
                + Invariant($"{options.BlockSize}. Leave it out."));
    }

    MeshElements IEquation.ElementsOn(Mesh mesh, Lazy<IndexLists> outer) => Young.IsTensor
        ? throw new CoarsenException(
            "Young's modulus must be a scalar, but is a tensor. The material is isotropic: give an anisotropic one "
            + "as element matrices.")
        : new ElasticElements(mesh, Young.On(mesh), Poisson);

    Imposed IEquation.Impose(Mesh mesh, Lazy<IndexLists> outer, SystemOptions options, bool[] isFixed, RowSpace all)
    {
        RequirePlane(mesh);
        int d = mesh.Dimension;
        foreach (Roller roller in Rollers)
        {
            Array.ForEach(roller.On.Nodes(mesh, outer, all), node => isFixed[(d * node) + (int)roller.Axis] = true);
        }

        var displacements = FieldsOf(Displacements, "The displacement", d);
        double[]? values = displacements.Length == 0 ? null : new double[isFixed.Length];
        foreach ((Boundary on, VectorField field) in displacements)
        {
            foreach (int node in on.Nodes(mesh, outer, all))
            {
                Point value = field.At(mesh.Positions[node]);
                for (int axis = 0; axis < d; axis++)
                {
                    (isFixed[(d * node) + axis], values![(d * node) + axis]) = (true, value[axis]);
                }
            }
        }

        SystemDraft.FixUnused(mesh, isFixed);
        var tractions = FieldsOf(Tractions, "The traction", d);
        var faces = Boundary.FacesOf(tractions, traction => traction.On, mesh, outer, all);
        double[]? load = BodyForce is null && faces.Count == 0 ? null : new double[isFixed.Length];
        VectorField? force = BodyForce is null ? null : new(BodyForce, "The body force", d);
        force?.AddOnElements(mesh, load!);
        HashSet<VectorField> acting = [];
        foreach ((int[] face, (_, VectorField field)) in faces.Values)
        {
            field.AddOnFace(mesh, face, load!);
            if (!acting.Contains(field) && Array.Exists(Interleaved.Rows(face, d), row => !isFixed[row]))
            {
                acting.Add(field);
            }
        }

        string?[] notices =
        [
            force?.Notice(all),
            .. displacements.Concat(tractions).Select(condition => condition.Field.Notice(all)),
            .. tractions.Select((traction, k) => all.Any(acting.Contains(traction.Field)) ? null : IdleTraction(k)),
        ];
        return new(values, load) { Notices = [.. notices.OfType<string>().Distinct()] };
    }

    private static (Boundary On, VectorField Field)[] FieldsOf(
        IEnumerable<VectorCondition> conditions, string what, int dimension) =>
        [.. conditions.Select(condition => (condition.On, new VectorField(condition.Value, what, dimension)))];

    private static string IdleTraction(int index) =>
        Invariant($"Traction {index} (counting from 0) has no effect: each of its faces is fixed, or has a later ")
        + "traction, which takes its place. To apply two tractions to one face, give their sum.";

    private static void RequirePlane(Mesh mesh)
    {
        Bounds box = mesh.Dimension == 3 || mesh.Grid is not null ? default
            : mesh.Part?.Box ?? Bounds.Of(mesh, mesh.Elements.Items);

        // That leaves room for a z that was saved in single precision.
        if (box.Extent.Z > 1e-5 * box.LongestSide)
        {
            throw new CoarsenException(
                "Elasticity on a 2D mesh is plane strain, and needs a flat mesh with one z. This surface is curved or "
                + Invariant($"tilted: z varies by {box.Extent.Z:G6}. Shells are not supported. Mesh the volume, or ")
                + "turn a flat mesh into the xy plane.");
        }
    }
}
