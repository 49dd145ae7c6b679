using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>An immutable mesh of surface or volume elements, with named regions and boundaries.</summary>
public sealed partial class Mesh
{
    /// <summary>The number of a group that has only a name.</summary>
    internal const int Unnumbered = int.MinValue;

    internal Mesh(int dimension, double[] points, IndexLists elements)
    {
        Dimension = dimension;
        Points = points;
        Elements = elements;
    }

    private Mesh(Mesh other)
        : this(other.Dimension, other.Points, other.Elements)
    {
        (Regions, Boundaries, CellFields) = (other.Regions, other.Boundaries, other.CellFields);
        (ElementTags, HigherOrderNodes, Notices) = (other.ElementTags, other.HigherOrderNodes, other.Notices);
        (Grid, Lineage, Part) = (other.Grid, other.Lineage, other.Part);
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
    public IReadOnlyList<string> RegionNames => MeshGroup<int[]>.NamesOf(Regions);

    /// <summary>The names of the boundary groups. A group without a name goes by its number.</summary>
    /// <remarks>Where a group of a higher dimension has that number too, it goes by "curve 3" or "point 3".</remarks>
    public IReadOnlyList<string> BoundaryNames => MeshGroup<IndexLists>.NamesOf(Boundaries);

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

    /// <summary>The lattice of a structured mesh.</summary>
    internal Grid? Grid { get; init; }

    internal Lineage? Lineage { get; init; }

    /// <summary>Set where this is one process's part of a larger mesh.</summary>
    internal MeshPart? Part { get; init; }

    internal ReadOnlySpan<Point> Positions
    {
        [MethodImpl(Jit.Inline)]
        get => MemoryMarshal.Cast<double, Point>(Points);
    }

    /// <summary>
    /// The unit square as n × n squares, each cut by the same diagonal. Its sides are left, right, bottom and top.
    /// </summary>
    public static Mesh UnitSquare(int n) => Rectangle(1, 1, n, n);

    /// <summary>
    /// The unit cube as n³ cubes of six tetrahedra. Its sides are left, right (x), front, back (y), bottom and top (z).
    /// </summary>
    public static Mesh UnitCube(int n) => StructuredMeshes.Create([n, n, n], [1, 1, 1]);

    /// <summary>The rectangle [0, width] × [0, height], meshed and named like <see cref="UnitSquare"/>.</summary>
    public static Mesh Rectangle(double width, double height, int cellsAcross, int cellsUp) =>
        StructuredMeshes.Create(
            [cellsAcross, cellsUp], [Require.Positive(width, "The width"), Require.Positive(height, "The height")]);

    /// <summary>A mesh from its nodes and the 0-based corners of each element, in Gmsh's or VTK's order.</summary>
    /// <remarks>
    /// Three corners make a triangle, five a pyramid, six a prism and eight a hexahedron. Four make a quadrilateral
    /// or a tetrahedron: tetrahedra do not lie in one plane, and neighbours among them share three corners.
    /// </remarks>
    public static Mesh Create(IReadOnlyList<Point> nodes, IReadOnlyList<int[]> elements) =>
        MeshFromArrays.Create(nodes, elements, null);

    /// <summary>
    /// A surface (dimension 2) or a volume (3) from its nodes and the 0-based corners of each element.
    /// </summary>
    public static Mesh Create(IReadOnlyList<Point> nodes, IReadOnlyList<int[]> elements, int dimension) =>
        MeshFromArrays.Create(nodes, elements, dimension);

    /// <summary>Halves every edge, the given number of times. The old nodes keep their numbers.</summary>
    public Mesh Refine(int times = 1)
    {
        double growth = Math.Pow(2, Dimension * (double)Require.AtLeast(times, 0, "The number of refinements"));
        Arrays.RequireRoom(
            Elements.Items.Length * growth, 20, "The refined mesh and its matrix", "Refine fewer times.");
        Mesh mesh = this;
        for (int step = 0; step < times; step++)
        {
            mesh = Refinement.Refine(mesh);
        }

        return mesh;
    }

    /// <summary>The 0-based corner nodes of an element.</summary>
    public ReadOnlySpan<int> NodesOf(int element) => Elements[Existing(element)];

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Dimension}D mesh, {NodeCount} nodes, {ElementCount} elements");

    internal Mesh WithNotices(IReadOnlyList<string> all) => new(this) { Notices = all };

    [MethodImpl(Jit.Hot)]
    internal Point Centroid(int element)
    {
        Point sum = default;
        foreach (int node in Elements[element])
        {
            sum = sum.Plus(Positions[node]);
        }

        return sum.Times(1.0 / Elements[element].Length);
    }

    /// <summary>An element as a message names it: by the file's number, or else by position.</summary>
    internal string NameOf(int element)
    {
        if (Lineage is { } lineage)
        {
            int place = Array.BinarySearch(lineage.FirstChild, element);
            return lineage.Parent.NameOf(place < 0 ? ~place - 1 : place);
        }

        return ElementTags is null
            ? Invariant($"element {Part?.Origin(element) ?? element} (counting from 0) near {Centroid(element)}")
            : Invariant($"element {ElementTags[element]} near {Centroid(element)}");
    }

    private int Existing(int element) => (uint)element < ElementCount
        ? element
        : throw Require.Error($"There is no element {element}: the mesh has {ElementCount}, counted from 0.");
}
