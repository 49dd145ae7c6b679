namespace Coarsen.Core;

/// <summary>Reads the five kinds of dataset of VTK's legacy format, up to its version 5.1.</summary>
internal sealed class LegacyVtkReader(LegacyVtkArrays arrays)
{
    // Polygonal data number their cells in this order, whatever the order of the sections.
    private static readonly (string Section, byte Type)[] Polygonal =
    [
        ("vertices", VtkCells.Vertices), ("lines", VtkCells.Lines), ("polygons", VtkCells.Polygon),
        ("triangle_strips", VtkCells.Strip),
    ];

    private readonly Scanner text = arrays.Text;
    private readonly RawMesh mesh = new(firstCell: 0);
    private readonly Dictionary<string, (Growable<double> Ends, Growable<double> Nodes)> cells = [];
    private readonly Dictionary<string, double[]> geometry = [];
    private readonly List<RawField> cellFields = [];
    private Growable<double> points = new();
    private Growable<double> types = new();
    private int[]? sizes;
    private string section = "";
    private int tuples;

    public static (Mesh, string) Read(Source source)
    {
        var arrays = new LegacyVtkArrays(source.Scan());
        arrays = arrays.Text.Binary ? new LegacyVtkArrays(MeshFormats.ScanBytes(source)) : arrays;
        return (new LegacyVtkReader(arrays).Read(), arrays.Text.Binary ? "legacy VTK binary" : "legacy VTK");
    }

    private Mesh Read()
    {
        if (arrays.Dataset is not ("unstructured_grid" or "polydata" or "structured_points" or "structured_grid"
            or "rectilinear_grid"))
        {
            const string advice = "Save an unstructured grid, as ParaView's Merge Blocks filter gives it.";
            throw text.Error($"a dataset of the kind {Decoding.Quote(arrays.Dataset)} is not read. {advice}");
        }

        while (text.FindWord())
        {
            string keyword = char.IsAsciiLetter((char)text.Ahead[0])
                ? text.Keyword()
                : throw text.Unexpected("a keyword", " The section before it holds more entries than it declares.");
            if (!ReadGeometry(keyword))
            {
                ReadAttribute(keyword);
            }
        }

        var piece = new VtkPiece(mesh, Require.Error);
        AddGeometry(piece);
        cellFields.ForEach(piece.AddField);
        return mesh.Finish();
    }

    private bool ReadGeometry(string keyword)
    {
        switch (keyword)
        {
            case "points":
                points = Numeric(arrays.Read("POINTS", text.Count("the number of points"), 3));
                break;
            case "cells" or "vertices" or "lines" or "polygons" or "triangle_strips":
                cells[keyword] = cells.ContainsKey(keyword)
                    ? throw text.Error($"the section {keyword.ToUpperInvariant()} comes twice.")
                    : ReadCells();
                break;
            case "cell_types":
                int count = text.Count("the number of cells");
                arrays.EndHeading();
                types = arrays.ReadData("CELL_TYPES", "int", count, 1).Values;
                break;
            case "dimensions":
                sizes = [.. Enumerable.Range(0, 3).Select(_ => text.Integer("a dimension", 1, int.MaxValue))];
                break;
            case "origin" or "spacing" or "aspect_ratio" or "direction":
                geometry[keyword == "aspect_ratio" ? "spacing" : keyword] =
                    [.. Enumerable.Range(0, keyword == "direction" ? 9 : 3).Select(_ => text.Real($"the {keyword}"))];
                break;
            case "x_coordinates" or "y_coordinates" or "z_coordinates":
                geometry[keyword[..1]] =
                    Numeric(arrays.Read(keyword, text.Count("the number of coordinates"), 1)).ToArray();
                break;
            default:
                return false;
        }

        return true;
    }

    private Growable<double> Numeric(RawField array) =>
        array.Components > 0 ? array.Values : throw text.Error($"{array.Name} must hold numbers, not strings.");

    /// <summary>
    /// From version 5 on, cells are offsets and a connectivity. Before, each has its length in front.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private (Growable<double> Ends, Growable<double> Nodes) ReadCells()
    {
        int count = text.Count("the number of cells"), size = text.Count("the size of the list of cells");
        Growable<double> ends = new(), nodes = new();
        if (text.AtLineEnd() && arrays.NextLineBegins("OFFSETS"))
        {
            text.Keyword();
            ReadOnlySpan<double> offsets = Numeric(arrays.Read("OFFSETS", count, 1)).Span;
            if (offsets is [not 0, ..] || text.Keyword() != "connectivity")
            {
                throw text.Error($"the {count} OFFSETS must begin with 0, and CONNECTIVITY must follow them.");
            }

            offsets[Math.Min(1, count)..].CopyTo(ends.Append(Math.Max(0, count - 1)));
            return (ends, Numeric(arrays.Read("CONNECTIVITY", size, 1)));
        }

        ReadOnlySpan<double> rest = arrays.ReadData("CELLS", "int", size, 1).Values.Span;
        ends.Reserve(Math.Min(count, size));
        nodes.Reserve(size - count);
        while (ends.Count < count && rest is [>= 0 and var length, ..] && length < rest.Length)
        {
            rest.Slice(1, (int)length).CopyTo(nodes.Append((int)length));
            ends.Add(nodes.Count);
            rest = rest[(1 + (int)length)..];
        }

        return ends.Count == count && rest.IsEmpty ? (ends, nodes) : throw text.Error(
            $"the list of cells before this does not hold {count} cells in {size} numbers, as it declares.");
    }

    private void ReadAttribute(string keyword)
    {
        int components = keyword switch
        {
            "global_ids" or "pedigree_ids" or "edge_flags" or "process_ids" => 1,
            "vectors" or "normals" => 3,
            "tensors6" => 6,
            "tensors" => 9,
            _ => 0,
        };
        switch (keyword)
        {
            case "point_data" or "cell_data":
                (section, tuples) = (keyword, text.Count("the number of values"));
                break;
            case "field":
                arrays.Name();
                for (int left = text.Count("the number of arrays"); left > 0; left--)
                {
                    if (arrays.Name() is not "NULL_ARRAY" and string array)
                    {
                        components = text.Count("the number of components");
                        Keep(arrays.Read(array, text.Count("the number of tuples"), components));
                    }
                }

                break;
            case "scalars":
                Keep(ReadScalars());
                break;
            case "color_scalars" or "lookup_table":
                string colours = arrays.Name();
                int count = text.Count("the number of colours");
                arrays.EndHeading();
                (int rows, int columns) = keyword == "lookup_table" ? (count, 4) : (tuples, count);
                RawField bytes = arrays.ReadData(colours, text.Binary ? "unsigned_char" : "float", rows, columns);
                KeepColours(keyword == "lookup_table" ? null : bytes);
                break;
            case "texture_coordinates":
                Keep(arrays.Read(arrays.Name(), tuples, text.Count("the number of components")));
                break;
            default:
                Keep(components > 0 ? arrays.Read(arrays.Name(), tuples, components) : throw text.Error(
                    $"expected a keyword of the legacy VTK format, but found {Decoding.Quote(keyword)}."));
                break;
        }
    }

    private RawField ReadScalars()
    {
        string name = arrays.Name(), type = text.Keyword();
        int components = text.AtLineEnd() ? 1 : text.Count("the number of components");
        if (arrays.NextLineBegins("LOOKUP_TABLE"))
        {
            text.Keyword();
            arrays.Name();
            arrays.EndHeading();
        }

        return arrays.ReadData(name, type, tuples, components);
    }

    /// <summary>VTK saves scalars of one byte as colours, which a text gives as fractions of 255.</summary>
    private void KeepColours(RawField? field)
    {
        if (field is null)
        {
            mesh.LeaveOut("tables of colours");
            return;
        }

        foreach (ref double value in field.Values.Span)
        {
            value = field.IsInteger ? value : Math.Round(255 * value);
        }

        Keep(field with { IsInteger = true });
    }

    private void Keep(RawField field)
    {
        if (section.Length == 0)
        {
            VtkPiece.AddDatasetField(mesh, field);
        }
        else if (section == "cell_data" && field.Components > 0)
        {
            cellFields.Add(field);
        }
        else
        {
            mesh.LeaveOut($"the {(section == "cell_data" ? "strings" : "point field")} '{field.Name}'");
        }
    }

    private void AddGeometry(VtkPiece piece)
    {
        piece.AddPoints(arrays.Dataset is "structured_points" or "rectilinear_grid" ? [] : points.Span);
        if (arrays.Dataset == "polydata")
        {
            foreach ((string name, byte type) in Polygonal.Where(kind => cells.ContainsKey(kind.Section)))
            {
                piece.AddCells(cells[name].Ends.Span, cells[name].Nodes.Span, [type]);
            }
        }
        else if (arrays.Dataset != "unstructured_grid")
        {
            AddLattice(piece, sizes ?? throw Require.Error($"the structured dataset has no DIMENSIONS."));
        }
        else if (cells.TryGetValue("cells", out var list))
        {
            if (types.Count != list.Ends.Count)
            {
                throw Require.Error(
                    $"CELL_TYPES gives {types.Count} types for {list.Ends.Count} cells. The file may be cut short.");
            }

            piece.AddCells(list.Ends.Span, list.Nodes.Span, types.Span);
        }
    }

    private double[] Axis(char axis, int count) =>
        geometry.GetValueOrDefault($"{axis}") is { } found && found.Length == count ? found : throw Require.Error(
            $"{char.ToUpperInvariant(axis)}_COORDINATES must give {count} values, as DIMENSIONS says.");

    private void AddLattice(VtkPiece piece, int[] counts)
    {
        if (arrays.Dataset == "structured_points")
        {
            double[] origin = geometry.GetValueOrDefault("origin", [0, 0, 0]);
            double[] direction = geometry.GetValueOrDefault("direction", [1, 0, 0, 0, 1, 0, 0, 0, 1]);
            piece.AddImagePoints(
                counts, arrays.Stored, [0, 0, 0], origin, geometry.GetValueOrDefault("spacing", [1, 1, 1]), direction);
        }
        else if (arrays.Dataset == "rectilinear_grid")
        {
            double[][] axes = [.. "xyz".Zip(counts, Axis)];
            piece.AddLatticePoints(counts, arrays.Stored, (i, j, k) => new(axes[0][i], axes[1][j], axes[2][k]));
        }

        piece.AddLatticeCells(counts);
    }
}
