namespace Coarsen.Core;

/// <summary>Turns cells of VTK's types into those of a mesh, with their corners in Gmsh's order.</summary>
internal sealed class VtkCells(RawMesh mesh)
{
    public const byte Vertices = 2, Lines = 4, Triangle = 5, Strip = 6, Polygon = 7, Quadrilateral = 9, Hexahedron = 12;
    private const byte Empty = 0, Pixel = 8, Voxel = 11;
    private const int HiddenOrRefined = 32 | 8, Duplicate = 1;
    private const int AnyCount = 0;

    private readonly CollapsedCells cells = new(mesh.Draft);
    private readonly Dictionary<(byte, int, bool), CellType> known = [];
    private (byte Code, int Count, bool Mirrored) lastKey;
    private CellType? lastType;
    private int cut;

    [MethodImpl(Jit.Hot)]
    public void AddAll()
    {
        // A duplicate is another piece's cell. This piece may have cut it differently, and may lack its values.
        int unwanted = HiddenOrRefined | (mesh.Pieces.Count > 1 ? Duplicate : 0);
        mesh.Fields.Remove(RawMesh.GhostTypes, out RawField? ghosts);
        int hidden = 0;
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            if (cell % Loop.Grain == 0)
            {
                Setup.ThrowIfCancelled();
            }

            byte code = mesh.Types.Span[cell];
            if (code == Empty || (ghosts is not null && ((int)ghosts.Values.Span[cell] & unwanted) != 0))
            {
                hidden++;
                continue;
            }

            Add(code, mesh.NodesOf(cell), cell + mesh.Draft.FirstTag);
        }

        cells.Report();
        if (hidden > 0)
        {
            mesh.Notices.Add("Cells that are empty, or marked as hidden or as ghosts of another piece, are left out: "
                + $"{Phrases.Count(hidden, "cell")}.");
        }

        if (cut > 0)
        {
            mesh.Notices.Add("Strips, polygons of five corners or more and concave quadrilaterals are cut into "
                + $"triangles: {Phrases.Count(cut, "cell")}. Each triangle is an element.");
        }
    }

    /// <summary>The shape and the number of nodes of each type, from vtkCellType.h.</summary>
    private static (CellShape Shape, int Nodes)? ShapeOf(byte code) => code switch
    {
        1 => (CellShape.Point, 1),
        3 => (CellShape.Line, 2),
        21 => (CellShape.Line, 3),
        35 => (CellShape.Line, 4),
        68 or 75 => (CellShape.Line, AnyCount),
        Triangle => (CellShape.Triangle, 3),
        22 => (CellShape.Triangle, 6),
        34 => (CellShape.Triangle, 7),
        69 or 76 => (CellShape.Triangle, AnyCount),
        Pixel or Quadrilateral => (CellShape.Quadrilateral, 4),
        30 => (CellShape.Quadrilateral, 6),
        23 => (CellShape.Quadrilateral, 8),
        28 => (CellShape.Quadrilateral, 9),
        70 or 77 => (CellShape.Quadrilateral, AnyCount),
        10 => (CellShape.Tetrahedron, 4),
        24 => (CellShape.Tetrahedron, 10),
        71 or 78 => (CellShape.Tetrahedron, AnyCount),
        14 => (CellShape.Pyramid, 5),
        27 => (CellShape.Pyramid, 13),
        37 => (CellShape.Pyramid, 19),
        13 => (CellShape.Prism, 6),
        31 => (CellShape.Prism, 12),
        26 => (CellShape.Prism, 15),
        32 => (CellShape.Prism, 18),
        73 or 80 => (CellShape.Prism, AnyCount),
        Voxel or Hexahedron => (CellShape.Hexahedron, 8),
        25 => (CellShape.Hexahedron, 20),
        33 => (CellShape.Hexahedron, 24),
        29 => (CellShape.Hexahedron, 27),
        72 or 79 => (CellShape.Hexahedron, AnyCount),
        _ => null,
    };

    private static CellType NewType(byte code, int count, int tag)
    {
        const string advice =
            "Cut such cells into simple ones, as ParaView's Tetrahedralize filter does, and save again.";
        if (ShapeOf(code) is not var (shape, nodes))
        {
            string kind = code switch
            {
                15 => "a pentagonal prism",
                16 => "a hexagonal prism",
                36 => "a quadratic polygon",
                41 or 42 => "a polyhedron",
                _ => "of an unknown kind",
            };
            throw Require.Error($"cell {tag} is {kind} (VTK's type {code}), which is not read. {advice}");
        }

        // Gmsh writes its pyramid of 14 nodes as VTK's of 13.
        return nodes != AnyCount && count != nodes && (nodes, count) != (13, 14)
            ? throw Require.Error($"cell {tag} has {count} nodes, but a cell of VTK's type {code} has {nodes}.")
            : CellType.WithNodes(shape, count) ?? throw Require.Error(
                $"cell {tag} has {count} nodes, which fit no single order up to 8 of VTK's type {code}. {advice}");
    }

    [MethodImpl(Jit.Inline)]
    private void Add(byte code, Span<int> nodes, int tag)
    {
        if (code is Vertices or Lines or Strip or Polygon)
        {
            AddComposite(code, nodes, tag);
            return;
        }

        CellType type = TypeOf((code, nodes.Length, false), tag);
        if (code is Pixel or Voxel)
        {
            nodes[2..4].Reverse();
            nodes[^(code == Voxel ? 2 : 0)..].Reverse();
        }
        else if (type.CornerCount == 6 && Orientation.JacobianAtCentre(mesh.Positions, nodes[..6], volume: true) < 0)
        {
            // Versions of VTK turn a wedge in opposite ways. The mirrored type has its own order of higher-order nodes.
            Orientation.Mirror(nodes[..6], volume: true);
            type = TypeOf((code, nodes.Length, true), tag);
        }

        cells.Add(type, nodes, tag);
    }

    [MethodImpl(Jit.Inline)]
    private CellType TypeOf((byte Code, int Count, bool Mirrored) key, int tag)
    {
        if (lastType is null || key != lastKey)
        {
            lastKey = key;
            if (!known.TryGetValue(key, out lastType))
            {
                known[key] = lastType = NewType(key.Code, key.Count, tag);
                ReserveRun(lastType, tag - mesh.Draft.FirstTag);
            }
        }

        return lastType;
    }

    /// <summary>Makes room for the cells from this one on that have its type.</summary>
    private void ReserveRun(CellType type, int cell)
    {
        ReadOnlySpan<byte> rest = mesh.Types.Span[cell..];
        int count = rest.Count(rest[0]);
        mesh.Draft.Cells[type.Dimension].Reserve(count, Math.Min((long)count * type.CornerCount, mesh.Nodes.Count));
    }

    [MethodImpl(Jit.Hot)]
    private void AddComposite(byte code, Span<int> nodes, int tag)
    {
        if (code != Polygon)
        {
            int width = code == Vertices ? 1 : code == Lines ? 2 : 3;
            cut += code == Strip && nodes.Length > 3 ? 1 : 0;
            for (int k = 0; k + width <= nodes.Length; k++)
            {
                // Every other triangle of a strip is listed the wrong way round.
                bool turned = code == Strip && k % 2 == 1;
                CellType type = cells.WithCorners(width);
                cells.Add(type, turned ? [nodes[k + 1], nodes[k], nodes[k + 2]] : nodes.Slice(k, width), tag);
            }

            return;
        }

        if (nodes.IsEmpty)
        {
            throw Require.Error($"face {tag} has no vertices.");
        }

        if (nodes.Length > 3)
        {
            Span<int> ring = CollapsedCells.WithoutRepeats(nodes);
            nodes = ring.Length >= 3 ? ring : new[] { ring[0], ring[0], ring[0] };
        }

        if (nodes.Length <= 3 || (nodes.Length == 4 && Polygons.IsConvex(mesh.Positions, nodes)))
        {
            cells.Add(cells.WithCorners(nodes.Length), nodes, tag);
            return;
        }

        const string advice = "Have the program that wrote the file triangulate its faces.";
        int[] triangles = nodes.Length > Polygons.MostCorners
            ? throw Require.Error(
                $"face {tag} has {nodes.Length} corners, above the limit of {Polygons.MostCorners}. {advice}")
            : Polygons.Triangulate(mesh.Positions, nodes)
                ?? throw Require.Error(
                    $"face {tag} near {mesh.Positions[nodes[0]]} crosses itself or has no area. {advice}");
        cut++;
        for (int k = 0; k < triangles.Length; k += 3)
        {
            cells.Add(cells.WithCorners(3), triangles.AsSpan(k, 3), tag);
        }
    }
}
