using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>Checks a user's nodes and elements, and tells a surface from a volume.</summary>
internal static class MeshFromArrays
{
    private const int SampleSize = 1000;

    public static Mesh Create(IReadOnlyList<Point> nodes, IReadOnlyList<int[]> elements, int? dimension)
    {
        if (dimension is not (null or 2 or 3))
        {
            throw Require.Error($"The dimension of a mesh must be 2 or 3, but is {dimension}.");
        }

        Point[] points = [.. Require.NotNull(nodes)];
        if (Array.FindIndex(points, p => !(double.IsFinite(p.X) && double.IsFinite(p.Y) && double.IsFinite(p.Z)))
            is >= 0 and int bad)
        {
            throw Require.Error($"Node {bad} (counting from 0) must have finite coordinates, but is {points[bad]}.");
        }

        IndexLists cells = Checked(Require.NotNull(elements), points.Length);
        List<string> notices = [];
        int found = dimension ?? InferDimension(points, cells, notices);
        RequireShapes(points, cells, found);
        notices.AddRange(new UnusedParts(points.Length, cells, []).Notices(found, ""));
        return new Mesh(found, MemoryMarshal.Cast<Point, double>(points).ToArray(), cells) { Notices = notices };
    }

    [MethodImpl(Jit.Hot)]
    private static IndexLists Checked(IReadOnlyList<int[]> elements, int nodeCount)
    {
        if (elements.Count == 0)
        {
            throw Require.Error($"The mesh has no elements. Give it at least one.");
        }

        for (int element = 0; element < elements.Count; element++)
        {
            int[] corners = elements[element];
            if (corners is not { Length: 3 or 4 or 5 or 6 or 8 })
            {
                const string shapes = "An element has 3 or 4 corners on a surface, and 4, 5, 6 or 8 in a volume. "
                    + "Give only the corners of a higher-order element. 1D meshes are not supported.";
                throw Require.Error($"Element {element} (counting from 0) has {corners?.Length ?? 0} nodes. {shapes}");
            }

            foreach (int node in corners)
            {
                if ((uint)node >= nodeCount)
                {
                    string hint = node == nodeCount ? " If the elements count them from 1, subtract 1." : "";
                    throw Require.Error(
                        $"Element {element} has node {node}, but there are {nodeCount} nodes, counted from 0.{hint}");
                }
            }
        }

        // Merging repeats, as the readers do, would shift the numbers by which the user names elements.
        IndexLists cells = IndexLists.Join(elements);
        if (RepeatedCells.Find(cells) is var (_, places))
        {
            int second = Enumerable.Range(0, cells.Count).First(cell => places[cell] != cell);
            throw Require.Error(
                $"Elements {places[second]} and {second} (counting from 0) have the same corners. List each once.");
        }

        return cells;
    }

    private static int InferDimension(Point[] points, IndexLists cells, List<string> notices)
    {
        IEnumerable<int> all = Enumerable.Range(0, cells.Count);
        if (all.Any(cell => cells[cell].Length > 4))
        {
            return 3;
        }

        int[] fours = [.. all.Where(cell => cells[cell].Length == 4)];
        int[] sample = [.. fours.Where((_, place) => place % (1 + (fours.Length / SampleSize)) == 0)];
        if (sample.All(cell => IsFlat(points, cells[cell])))
        {
            return 2;
        }

        // Tetrahedra meet in faces of three corners, and the quadrilaterals of a curved surface in edges.
        IndexLists around = cells.Transpose(points.Length);
        int[] shared = [.. sample.Select(cell => MostShared(cells, around, cell))];
        int byFace = shared.Count(count => count == 3), byEdge = shared.Count(count => count == 2);
        if (byFace >= byEdge)
        {
            return 3;
        }

        notices.Add("The elements of four corners are taken as the quadrilaterals of a curved surface, since they "
            + "meet in edges and not in faces. If they are tetrahedra, give the mesh the dimension 3.");
        return 2;
    }

    /// <summary>The largest number of corners that a cell has in common with another.</summary>
    private static int MostShared(IndexLists cells, IndexLists around, int cell) => cells[cell].ToArray()
        .SelectMany(node => around[node].ToArray()).Where(other => other != cell)
        .CountBy(other => other).Select(pair => pair.Value).DefaultIfEmpty(0).Max();

    /// <summary>Whether every four corners that include the first two lie in a plane, to single precision.</summary>
    private static bool IsFlat(Point[] points, ReadOnlySpan<int> corners)
    {
        Point origin = points[corners[0]], u = points[corners[1]].Minus(origin);
        for (int j = 2; j < corners.Length; j++)
        {
            for (int k = j + 1; k < corners.Length; k++)
            {
                Point v = points[corners[j]].Minus(origin), w = points[corners[k]].Minus(origin);
                double lengths = Math.Sqrt(u.Dot(u)) * Math.Sqrt(v.Dot(v)) * Math.Sqrt(w.Dot(w));
                if (Math.Abs(u.Cross(v).Dot(w)) > 1e-7 * lengths)
                {
                    return false;
                }
            }
        }

        return true;
    }

    private static void RequireShapes(Point[] points, IndexLists cells, int dimension)
    {
        for (int cell = 0; cell < cells.Count; cell++)
        {
            int count = cells[cell].Length;
            if (dimension == 2 ? count > 4 : count < 4)
            {
                string cause = dimension == 2
                    ? "a surface has only triangles and quadrilaterals."
                    : "the mesh is a volume. List only volume elements, and name faces as a boundary.";
                throw Require.Error($"Element {cell} (counting from 0) has {count} corners, but {cause}");
            }
        }

        if (cells[0].Length > 4 && points.All(point => point.Z == points[0].Z))
        {
            const string advice = "Give only the corners of a higher-order element, and cut polygons into triangles.";
            throw Require.Error($"Element 0 has {cells[0].Length} nodes, but the mesh lies in a plane. {advice}");
        }
    }
}
