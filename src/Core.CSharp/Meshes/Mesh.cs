namespace Coarsen.Core;

/// <summary>An immutable mesh of surface or volume elements, with named regions and boundaries.</summary>
public sealed class Mesh
{
    internal Mesh(int dimension, double[] points, IndexLists elements)
    {
        Dimension = dimension;
        Points = points;
        Elements = elements;
    }

    /// <summary>2 for a surface, which need not lie in the plane z = 0, and 3 for a volume.</summary>
    public int Dimension { get; }

    /// <summary>The number of nodes, used by an element or not.</summary>
    public int NodeCount => Points.Length / 3;

    /// <summary>The number of elements of the mesh's own dimension.</summary>
    public int ElementCount => Elements.Count;

    /// <summary>x, y and z of each node in turn, in the input's order.</summary>
    public ReadOnlySpan<double> Coordinates => Points;

    /// <summary>The names of the regions. A group without a name goes by its number.</summary>
    public IReadOnlyList<string> RegionNames => [.. Regions.Select(group => group.Name)];

    /// <summary>The names of the boundary groups. A group without a name goes by its number.</summary>
    public IReadOnlyList<string> BoundaryNames => [.. Boundaries.Select(group => group.Name)];

    internal double[] Points { get; }

    /// <summary>
    /// The corners of each element in Gmsh's order. Their number gives the shape: 3 or 4 on a surface (triangle,
    /// quadrilateral); 4, 5, 6 or 8 in a volume (tetrahedron, pyramid, prism, hexahedron).
    /// </summary>
    internal IndexLists Elements { get; }

    /// <summary>Sets of elements, ascending. They may overlap and need not cover the mesh.</summary>
    internal IReadOnlyList<MeshGroup<int[]>> Regions { get; init; } = [];

    /// <summary>Sets of cells of lower dimension (points, lines, faces), each cell given by its corners.</summary>
    internal IReadOnlyList<MeshGroup<IndexLists>> Boundaries { get; init; } = [];

    /// <summary>The number that the file gave each element, for messages; null where elements go by position.</summary>
    internal long[]? ElementTags { get; init; }

    /// <summary>
    /// Nodes × nodes. The row of a higher-order node holds the weights of the corners that give its value; other
    /// rows are empty. Null where there is no such node.
    /// </summary>
    internal CsrMatrix? HigherOrderNodes { get; init; }

    /// <summary>What the user should know about how the input was read.</summary>
    internal IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>The 0-based corner nodes of an element.</summary>
    public ReadOnlySpan<int> NodesOf(int element) => (uint)element < ElementCount
        ? Elements[element]
        : throw Require.Error($"There is no element {element}: the mesh has {ElementCount}, counted from 0.");

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Dimension}D mesh, {NodeCount} nodes, {ElementCount} elements");
}

/// <summary>A physical group, found by its name or its number.</summary>
internal sealed record MeshGroup<T>(string Name, int Number, T Members);
