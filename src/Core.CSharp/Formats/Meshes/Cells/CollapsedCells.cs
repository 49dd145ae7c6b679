namespace Coarsen.Core;

/// <summary>
/// Adds cells, and gives one with repeated corners, such as a hexahedron that is a prism, its true shape.
/// </summary>
internal sealed class CollapsedCells(MeshDraft mesh)
{
    private readonly CellType[] surfaces =
        [.. new[] { CellShape.Point, CellShape.Line, CellShape.Triangle, CellShape.Quadrilateral }.Select(Linear)];

    private readonly CellType[] volumes =
        [.. new[] { CellShape.Tetrahedron, CellShape.Pyramid, CellShape.Prism }.Select(Linear)];

    private int reshaped;
    private int dropped;

    /// <summary>The point, line, triangle or quadrilateral that has so many corners.</summary>
    public CellType WithCorners(int count) => surfaces[count - 1];

    /// <summary>Drops each corner that repeats the one before it around a face, and returns those left.</summary>
    [MethodImpl(Jit.Inline)]
    public static Span<int> WithoutRepeats(Span<int> ring)
    {
        int kept = 0;
        foreach (int node in ring)
        {
            if (kept == 0 || node != ring[kept - 1])
            {
                ring[kept++] = node;
            }
        }

        return ring[..(kept > 1 && ring[kept - 1] == ring[0] ? kept - 1 : kept)];
    }

    /// <summary>False where too few corners are left for a cell of its dimension, so that it is dropped.</summary>
    [MethodImpl(Jit.Inline)]
    public bool Add(CellType type, ReadOnlySpan<int> nodes, long tag)
    {
        bool repeats = false;
        for (int i = 1; i < type.CornerCount; i++)
        {
            for (int j = 0; j < i; j++)
            {
                repeats |= nodes[i] == nodes[j];
            }
        }

        if (repeats)
        {
            return AddCollapsed(type, nodes, tag);
        }

        mesh.Cells[type.Dimension].Add(type, nodes, tag);
        return true;
    }

    public void Report()
    {
        if (reshaped > 0)
        {
            mesh.Notices.Add("Cells with repeated corners are read as the simpler shapes that they have: "
                + $"{Phrases.Count(reshaped, "cell")}.");
        }

        if (dropped > 0)
        {
            mesh.Notices.Add("Cells whose repeated corners leave them no length, area or volume are dropped: "
                + $"{Phrases.Count(dropped, "cell")}.");
        }
    }

    private static CellType Linear(CellShape shape) => CellType.Of(shape);

    /// <summary>The corners of the tetrahedron, pyramid or prism that a volume has collapsed to; else null.</summary>
    private static int[]? Reduce(int[] corners, int[] distinct)
    {
        int[][] faces = [.. ReferenceCell.Of(volume: true, corners.Length).Faces
            .Select(face => WithoutRepeats(Array.ConvertAll(face, corner => corners[corner])).ToArray())
            .Where(face => face.Length > 2 && face.Distinct().Count() == face.Length)];
        int[][] triangles = [.. faces.Where(face => face.Length == 3)];
        int[][] squares = [.. faces.Where(face => face.Length == 4)];
        int Above(int corner) => squares
            .SelectMany(face => Enumerable.Range(0, 4).Where(k => face[k] == corner)
                .SelectMany(k => (int[])[face[(k + 1) % 4], face[(k + 3) % 4]]))
            .FirstOrDefault(triangles[1].Contains, -1);
        int[]? reduced = (distinct.Length, triangles.Length, squares.Length) switch
        {
            (4, 4, 0) => distinct,
            (5, 4, 1) => [.. squares[0], .. distinct.Except(squares[0])],
            (6, 2, 3) => [.. triangles[0], .. triangles[0].Select(Above)],
            _ => null,
        };
        return reduced is not null && reduced.Order().SequenceEqual(distinct.Order()) ? reduced : null;
    }

    private bool AddCollapsed(CellType type, ReadOnlySpan<int> nodes, long tag)
    {
        int[] corners = nodes[..type.CornerCount].ToArray(), distinct = [.. corners.Distinct()];
        if (distinct.Length <= type.Dimension)
        {
            dropped++;
            return false;
        }

        int[]? reduced = type.Dimension == 3 ? Reduce(corners, distinct)
            : WithoutRepeats(corners).Length == 3 ? distinct
            : null;
        if (reduced is null)
        {
            mesh.Cells[type.Dimension].Add(type, nodes, tag);
            return true;
        }

        reshaped++;
        mesh.Cells[type.Dimension].Add(type.Dimension == 3 ? volumes[reduced.Length - 4] : surfaces[2], reduced, tag);
        return true;
    }
}
