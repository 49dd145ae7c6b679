namespace Coarsen.Core;

/// <summary>A part of a mesh on which a condition holds.</summary>
public sealed class Boundary
{
    private readonly string? name;
    private readonly Func<Point, bool>? predicate;

    private Boundary(string? name, Func<Point, bool>? predicate) => (this.name, this.predicate) = (name, predicate);

    /// <summary>Every face that belongs to one element only.</summary>
    public static Boundary Whole { get; } = new(null, null);

    /// <summary>A physical group of points, lines or faces, by its name or its number.</summary>
    /// <remarks>
    /// A number means the group of the highest dimension that has it. "surface 3", "curve 3" and "point 3" say which.
    /// </remarks>
    public static Boundary Named(string name) => new(Require.NotNull(name), null);

    /// <summary>The boundary nodes that satisfy the predicate, and the faces whose corners all do.</summary>
    public static Boundary Where(Func<Point, bool> predicate) => new(null, Require.NotNull(predicate));

    internal int[] Nodes(Mesh mesh, Lazy<IndexLists> outer, RowSpace all)
    {
        int[] nodes = [.. Cells(mesh, outer).SelectMany(cells => cells.Items).Distinct().Where(node => Holds(mesh, node))];

        // A node set may hold higher-order nodes, whose values follow from those of the corners.
        nodes = mesh.HigherOrderNodes is { } higher ? [.. nodes.Where(node => higher.ColumnsOf(node).IsEmpty)] : nodes;
        return all.Any(nodes.Length > 0) ? nodes : throw Empty("node");
    }

    /// <summary>The faces of some conditions, each with the last condition that names it.</summary>
    /// <remarks>With a row space, all processes call it together, and a condition without a face is refused.</remarks>
    internal static OrderedDictionary<(int, int, int, int), (int[] Face, T Condition)> FacesOf<T>(
        IEnumerable<T> conditions, Func<T, Boundary> on, Mesh mesh, Lazy<IndexLists> outer, RowSpace? all)
    {
        OrderedDictionary<(int, int, int, int), (int[] Face, T Condition)> faces = [];
        foreach (T condition in conditions)
        {
            foreach (int[] face in on(condition).Faces(mesh, outer, all))
            {
                faces[BoundaryFaces.Key(face)] = (face, condition);
            }
        }

        return faces;
    }

    /// <summary>The faces of the whole mesh's boundary, found when they are first needed.</summary>
    internal static Lazy<IndexLists> OuterFaces(Mesh mesh) => new(() => mesh.Part?.Outer ?? BoundaryFaces.Of(mesh));

    internal static CoarsenException NullCondition() =>
        Require.Error($"A boundary condition, or its boundary or its value, is null.");

    private int[][] Faces(Mesh mesh, Lazy<IndexLists> outer, RowSpace? all)
    {
        int[][] faces = [.. Cells(mesh, outer)
            .SelectMany(cells => Enumerable.Range(0, cells.Count).Select(cell => cells[cell].ToArray()))
            .Where(face => face.Length >= mesh.Dimension && face.All(node => Holds(mesh, node)))];
        return all is null || all.Any(faces.Length > 0) ? faces : throw Empty(mesh.Dimension == 2 ? "edge" : "face");
    }

    private IndexLists[] Cells(Mesh mesh, Lazy<IndexLists> outer) =>
        name is null ? [outer.Value] : MeshGroup<IndexLists>.Find(mesh.Boundaries, name, "boundary");

    private bool Holds(Mesh mesh, int node) => predicate is null || predicate(mesh.Positions[node]);

    private CoarsenException Empty(string kind) =>
        name is not null ? new CoarsenException(
            $"The boundary '{name}' holds no {kind}, so the condition on it has no effect."
            + (kind == "node" ? "" : $" Name its {kind}s, or give loads at nodes as the right-hand side b."))
        : predicate is null ? Require.Error($"The mesh is closed and has no boundary to put a condition on.")
        : Require.Error($"No boundary {kind} satisfies the predicate. Compare coordinates with a tolerance, such as x < 1e-9.");
}
