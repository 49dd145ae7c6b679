namespace Coarsen.Core;

// Naming regions and boundaries, and asking what they hold.
public sealed partial class Mesh
{
    private string?[]? regionOfElement;

    /// <summary>
    /// The nodes of a named boundary, ascending. They are the corners of its faces, edges and points.
    /// </summary>
    public int[] NodesOfBoundary(string name) =>
        [.. CellsOfBoundary(name).SelectMany(cells => cells.Items).Distinct().Order()];

    /// <summary>The corners of each face of a named boundary. On a surface mesh the faces are edges.</summary>
    public int[][] FacesOfBoundary(string name) =>
    [
        .. CellsOfBoundary(name).SelectMany(ToArrays).Where(face => face.Length >= Dimension)
            .DistinctBy(face => BoundaryFaces.Key(face)),
    ];

    /// <summary>The elements of a named region, ascending.</summary>
    public int[] ElementsOfRegion(string name) =>
        [.. MeshGroup<int[]>.Find(Regions, Require.NotNull(name), "region").SelectMany(e => e).Distinct().Order()];

    /// <summary>The name of an element's region, or null if it is in none.</summary>
    /// <remarks>Where regions overlap, it is the smallest, and of equally small ones the last.</remarks>
    public string? RegionOf(int element)
    {
        if (regionOfElement is null)
        {
            string?[] names = new string?[ElementCount];
            foreach (MeshGroup<int[]> region in Regions.Where(r => r.Listed).OrderByDescending(r => r.Members.Length))
            {
                Array.ForEach(region.Members, member => names[member] = region.Name);
            }

            regionOfElement = names;
        }

        return regionOfElement[Existing(element)];
    }

    /// <summary>This mesh with a region of these 0-based elements. It replaces any region of that name.</summary>
    public Mesh WithRegion(string name, IEnumerable<int> elements)
    {
        RequireName(name, "region");
        int[] members = [.. Require.NotNull(elements).Distinct().Order()];
        if (members.Length == 0)
        {
            throw Require.Error($"The region '{name}' holds no element. Give it at least one.");
        }

        int outside = members[0] < 0 ? members[0] : members[^1];
        if ((uint)outside >= ElementCount)
        {
            throw Require.Error(
                $"The region '{name}' lists element {outside}, but the mesh has {ElementCount}, counted from 0.");
        }

        MeshGroup<int[]> region = new(name, Unnumbered, members) { Dimension = Dimension };
        return WithRegions([.. Regions.Where(other => other.Name != name), region]);
    }

    /// <summary>This mesh with a region of the elements whose centroids satisfy the predicate.</summary>
    public Mesh WithRegion(string name, Func<Point, bool> holds)
    {
        Require.NotNull(holds);
        return WithRegion(name, Enumerable.Range(0, ElementCount).Where(element => holds(Centroid(element))));
    }

    /// <summary>This mesh with a boundary of these cells. It replaces any boundary of that name.</summary>
    /// <param name="name">The name by which conditions refer to it.</param>
    /// <param name="faces">The 0-based corners of faces or edges of the elements, or single nodes.</param>
    public Mesh WithBoundary(string name, IEnumerable<int[]> faces)
    {
        RequireName(name, "boundary");
        int[][] cells = [.. Require.NotNull(faces)];
        if (cells.Length == 0)
        {
            throw Require.Error($"The boundary '{name}' is empty. Give it at least one face, edge or node.");
        }

        IndexLists around = Elements.Transpose(NodeCount);
        return WithBoundaryCells(name, cells.Select((cell, place) => Attached(cell, around)
            ?? throw Require.Error($"Entry {place} of the boundary '{name}' {Fault(cell)}")));
    }

    /// <summary>This mesh with a boundary of the outer faces whose corners all satisfy the predicate.</summary>
    /// <remarks>It also holds the other nodes on the outside that satisfy the predicate.</remarks>
    public Mesh WithBoundary(string name, Func<Point, bool> holds)
    {
        RequireName(name, "boundary");
        Require.NotNull(holds);
        IndexLists outer = BoundaryFaces.Of(this);
        HashSet<int> nodes = [.. outer.Items.Distinct().Where(node => holds(Positions[node]))];
        if (nodes.Count == 0)
        {
            const string advice = "Compare coordinates with a tolerance, such as x < 1e-9.";
            throw Require.Error($"No boundary node satisfies the predicate of the boundary '{name}'. {advice}");
        }

        int[][] faces = [.. ToArrays(outer).Where(face => face.All(nodes.Contains))];
        IEnumerable<int> others = nodes.Except(faces.SelectMany(face => face)).Order();
        return WithBoundaryCells(name, [.. faces, .. others.Select(node => (int[])[node])]);
    }

    internal Mesh WithBoundaries(IReadOnlyList<MeshGroup<IndexLists>> all) => new(this) { Boundaries = all };

    internal Mesh WithRegions(IReadOnlyList<MeshGroup<int[]>> all) => new(this) { Regions = all };

    private static IEnumerable<int[]> ToArrays(IndexLists cells) =>
        Enumerable.Range(0, cells.Count).Select(cell => cells[cell].ToArray());

    private static void RequireName(string name, string kind)
    {
        if (string.IsNullOrWhiteSpace(name))
        {
            throw Require.Error($"The name of a {kind} must not be empty.");
        }
    }

    private IndexLists[] CellsOfBoundary(string name) =>
        MeshGroup<IndexLists>.Find(Boundaries, Require.NotNull(name), "boundary");

    private Mesh WithBoundaryCells(string name, IEnumerable<int[]> cells)
    {
        IEnumerable<MeshGroup<IndexLists>> added = cells.DistinctBy(cell => BoundaryFaces.Key(cell))
            .GroupBy(cell => Math.Min(cell.Length - 1, 2)).OrderByDescending(same => same.Key)
            .Select(same => new MeshGroup<IndexLists>(name, Unnumbered, IndexLists.Join([.. same]))
            {
                Dimension = same.Key,
            });
        return WithBoundaries([.. Boundaries.Where(other => other.Name != name), .. added]);
    }

    /// <summary>The node, edge or face of an element that has these corners, in order around it; else null.</summary>
    private int[]? Attached(int[]? cell, IndexLists around)
    {
        if (cell is not { Length: > 0 and <= 4 } || cell.Any(node => (uint)node >= NodeCount))
        {
            return null;
        }

        if (cell.Length == 1)
        {
            return cell;
        }

        foreach (int element in around[cell[0]])
        {
            int[] corners = Elements[element].ToArray();
            foreach (int[] side in ReferenceCell.Of(Dimension == 3, corners.Length).Faces)
            {
                int[] face = Array.ConvertAll(side, corner => corners[corner]);
                int at = Array.IndexOf(face, cell[0]);
                bool found = cell.Length == 2
                    ? at >= 0 && (face[(at + 1) % face.Length] == cell[1]
                        || face[(at + face.Length - 1) % face.Length] == cell[1])
                    : BoundaryFaces.Key(face) == BoundaryFaces.Key(cell);
                if (found)
                {
                    return cell.Length == 4 ? face : cell;
                }
            }
        }

        return null;
    }

    private string Fault(int[]? cell)
    {
        if (cell is null)
        {
            return "is null.";
        }

        string nodes = $"has the nodes [{string.Join(", ", cell)}]";
        return cell.Any(node => (uint)node >= NodeCount)
            ? Invariant($"{nodes}, but the mesh has {NodeCount} nodes, counted from 0.")
            : $"{nodes}, which are not {(Dimension == 3 ? "a face or " : "")}an edge of any element. "
                + "Give each face, edge or single node as an array of its own.";
    }
}
