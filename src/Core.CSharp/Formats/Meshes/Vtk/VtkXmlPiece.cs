namespace Coarsen.Core;

/// <summary>The arrays of one piece of a VTK XML file, which may be filled only when the appended data come.</summary>
/// <param name="tag">The piece's own tag.</param>
/// <param name="dataset">The tag around the pieces.</param>
internal sealed class VtkXmlPiece(XmlTag tag, XmlTag dataset)
{
    private static readonly (string Section, byte Type)[] Polygonal =
    [
        ("Verts", VtkCells.Vertices), ("Lines", VtkCells.Lines), ("Polys", VtkCells.Polygon),
        ("Strips", VtkCells.Strip),
    ];

    /// <summary>Each array with the name of the element that holds it.</summary>
    public List<(string Section, RawField Array)> Arrays { get; } = [];

    /// <param name="mesh">The mesh of all pieces.</param>
    /// <param name="stored">How many values the pieces hold.</param>
    public void AddTo(RawMesh mesh, long stored)
    {
        mesh.Pieces.Add(mesh.Draft.NodeCount);
        var piece = new VtkPiece(mesh, tag.Error);
        if (dataset.Name is "UnstructuredGrid" or "PolyData")
        {
            AddPoints(piece, tag.Whole("NumberOfPoints"));
            foreach ((string section, byte type) in dataset.Name == "PolyData" ? Polygonal : [("Cells", 0)])
            {
                AddCells(piece, section, type, (int)tag.Whole($"NumberOf{section}", absent: type == 0 ? null : 0));
            }
        }
        else
        {
            AddLattice(piece, stored);
        }

        foreach ((_, RawField field) in Arrays.Where(held => held.Section == "CellData"))
        {
            piece.AddField(field);
        }
    }

    private void AddPoints(VtkPiece piece, double count)
    {
        if (count == 0)
        {
            return;
        }

        RawField points = Find("Points", null);
        if (points.Components is not (2 or 3) || points.Values.Count != count * points.Components)
        {
            string holds = Invariant($"{points.Values.Count} values in tuples of {points.Components}");
            throw tag.Error($"the piece declares {count} points of three coordinates, but its Points hold {holds}.");
        }

        piece.AddPoints(points.Components == 3
            ? points.Values.Span
            : [.. points.Values.ToArray().Chunk(2).SelectMany(xy => xy.Append(0))]);
    }

    private void AddCells(VtkPiece piece, string section, byte type, int count)
    {
        if (count == 0)
        {
            return;
        }

        // Some writers put a 0 before the ends of the cells.
        ReadOnlySpan<double> ends = Find(section, "offsets").Values.Span;
        ends = ends.Length - 1 == count && ends[0] == 0 ? ends[1..] : ends;
        ReadOnlySpan<double> types = type == 0 ? Find(section, "types").Values.Span : [type];
        if (ends.Length != count || (type == 0 && types.Length != count))
        {
            string holds = ends.Length != count
                ? Phrases.Count(ends.Length, "offset")
                : Phrases.Count(types.Length, "type");
            throw tag.Error($"the piece declares {count} cells, but its {section} have {holds}.");
        }

        piece.AddCells(ends, Find(section, "connectivity").Values.Span, types);
    }

    private void AddLattice(VtkPiece piece, long stored)
    {
        double[] extent = tag.Reals("Extent", dataset.Reals("WholeExtent", [0, -1, 0, -1, 0, -1]));
        double[] low = [extent[0], extent[2], extent[4]];
        int[] sizes =
            [.. low.Select((from, axis) => (int)Math.Clamp(extent[(2 * axis) + 1] - from + 1, 0, int.MaxValue))];
        if (sizes.Contains(0))
        {
            return;
        }

        if (dataset.Name == "ImageData")
        {
            double[] direction = dataset.Reals("Direction", [1, 0, 0, 0, 1, 0, 0, 0, 1]);
            piece.AddImagePoints(
                sizes, stored, low, dataset.Reals("Origin", [0, 0, 0]), dataset.Reals("Spacing", [1, 1, 1]), direction);
        }
        else if (dataset.Name == "RectilinearGrid")
        {
            double[][] axes =
                [.. Arrays.Where(held => held.Section == "Coordinates").Select(held => held.Array.Values.ToArray())];
            piece.AddLatticePoints(sizes, stored, axes.Select(axis => axis.Length).SequenceEqual(sizes)
                ? (i, j, k) => new(axes[0][i], axes[1][j], axes[2][k])
                : throw tag.Error($"the piece needs Coordinates of {sizes[0]}, {sizes[1]} and {sizes[2]} values."));
        }
        else
        {
            AddPoints(piece, (double)sizes[0] * sizes[1] * sizes[2]);
        }

        piece.AddLatticeCells(sizes);
    }

    private RawField Find(string section, string? name) => Arrays.Find(held => held.Section == section
            && (name is null || held.Array.Name.Equals(name, StringComparison.OrdinalIgnoreCase))).Array
        ?? throw tag.Error($"the piece has no array {(name is null ? "" : $"'{name}' ")}in its {section}.");
}
