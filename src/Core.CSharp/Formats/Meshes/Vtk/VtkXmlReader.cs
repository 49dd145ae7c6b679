namespace Coarsen.Core;

/// <summary>
/// Streams VTK's XML formats: VTU, polygonal and structured data, and the parallel files that list them.
/// </summary>
internal sealed class VtkXmlReader
{
    private static readonly string[] Datasets =
        ["UnstructuredGrid", "PolyData", "ImageData", "RectilinearGrid", "StructuredGrid"];

    private readonly Scanner text;
    private readonly RawMesh mesh;
    private readonly XmlTag file;
    private readonly VtkBinaryData binary;
    private readonly List<VtkXmlPiece> pieces = [];
    private readonly List<RawField> datasetFields = [];
    private readonly List<string> sources = [];
    private readonly List<(long Offset, RawField Array, BinaryNumber Type)> appended = [];

    private VtkXmlReader(Source source, RawMesh mesh)
    {
        // Only a file in UTF-16 or UTF-32, which cannot hold raw data, has null bytes at its very start.
        text = source.Scan();
        text = source.FirstBytes[..Math.Min(4, source.FirstBytes.Length)].Contains((byte)0)
            ? text
            : MeshFormats.ScanBytes(source);
        text.UseComments("<"u8);
        this.mesh = mesh;
        file = XmlTag.Next(text);
        if (file.Name != "VTKFile")
        {
            throw file.Error($"expected the tag VTKFile, but found {Decoding.Quote(file.Name)}.");
        }

        binary = new VtkBinaryData(text, file);
        ReadElements();
    }

    public static (Mesh, string) Read(Source source)
    {
        var mesh = new RawMesh(firstCell: 0);
        var reader = new VtkXmlReader(source, mesh);
        long stored = reader.AddPieces(0);
        foreach (string path in reader.sources.Select(piece => MeshFormats.Beside(source, piece)).Distinct())
        {
            stored = Source.Read(path, part => new VtkXmlReader(part, mesh) is { sources: [] } serial
                ? serial.AddPieces(stored)
                : throw Require.Error($"a piece of a parallel file must hold its data, but this lists other files."));
        }

        return (mesh.Finish(), reader.file["type"] == "UnstructuredGrid" ? "VTU" : $"VTK XML {reader.file["type"]}");
    }

    /// <summary>Adds the pieces to the mesh, and their number of values to that of earlier files.</summary>
    private long AddPieces(long stored)
    {
        stored += pieces.SelectMany(piece => piece.Arrays).Sum(held => (long)held.Array.Values.Count);
        datasetFields.ForEach(field => VtkPiece.AddDatasetField(mesh, field));
        pieces.ForEach(piece => piece.AddTo(mesh, stored));
        return stored;
    }

    private void ReadElements()
    {
        string kind = file["type"], section = "";
        bool parallel = kind.StartsWith('P') && Datasets.Contains(kind[1..]);
        if (!parallel && !Datasets.Contains(kind))
        {
            string advice = kind is "Collection" or "vtkMultiBlockDataSet" or "vtkPartitionedDataSet"
                ? "It only lists other files: name one of those."
                : "Save an unstructured grid, as ParaView's Merge Blocks filter gives it.";
            throw file.Error($"a VTK file of the type {Decoding.Quote(kind)} is not read. {advice}");
        }

        XmlTag? dataset = null;
        for (XmlTag tag = XmlTag.Next(text); tag.Name != "/VTKFile"; tag = XmlTag.Next(text))
        {
            if (tag.Name == kind)
            {
                dataset = tag;
            }
            else if (tag.Name == "Piece" && parallel)
            {
                sources.AddRange(tag["Source"].Length > 0 ? [tag["Source"]] : []);
            }
            else if (tag.Name == "Piece")
            {
                pieces.Add(new VtkXmlPiece(tag, dataset ?? throw tag.Error($"a Piece must lie within {kind}.")));
            }
            else if (tag.Name is "DataArray" or "Array")
            {
                ReadArray(tag, section);
            }
            else if (tag.Name == "AppendedData")
            {
                ReadAppended(tag);
                return;
            }
            else
            {
                section = tag.Name;
            }
        }

        if (appended.Count > 0)
        {
            throw text.Error($"the array '{appended[0].Array.Name}' is appended, but the file has no AppendedData.");
        }
    }

    private void ReadArray(XmlTag tag, string section)
    {
        string name = tag["Name"].Length > 0 ? tag["Name"] : section;
        BinaryNumber? named = BinaryNumber.Named(tag["type"]);
        bool isField = section is "CellData" or "FieldData";
        if (section == "PointData" || (isField && named is null) || (pieces.Count == 0 && section != "FieldData"))
        {
            mesh.LeaveOut(section == "PointData" ? $"the point field '{name}'" : $"the {tag["type"]} array '{name}'");
            tag.SkipElement(text);
            return;
        }

        BinaryNumber type = named ?? throw tag.Error(
            $"the array '{name}' must have a type such as Float64 or Int32, but has {Decoding.Quote(tag["type"])}.");
        int components = tag["NumberOfComponents"].Length == 0 ? 1 : Math.Max(1, (int)tag.Whole("NumberOfComponents"));
        var array = new RawField(name, components, type.IsInteger, new());
        if (section == "FieldData")
        {
            datasetFields.Add(array);
        }
        else
        {
            pieces[^1].Arrays.Add((section, array));
        }

        string format = tag["format"].ToLowerInvariant();
        if (format == "appended")
        {
            appended.Add((tag.Whole("offset", most: long.MaxValue), array, type));
            tag.SkipElement(text);
        }
        else if (format is not ("ascii" or "binary" or ""))
        {
            throw tag.Error(
                $"the format of '{name}' must be ascii, binary or appended, but is {Decoding.Quote(format)}.");
        }
        else if (!tag.IsEmpty)
        {
            ReadInline(array, type, format == "binary");
        }
    }

    [MethodImpl(Jit.Hot)]
    private void ReadInline(RawField array, BinaryNumber type, bool base64)
    {
        string what = $"a value of '{array.Name}'";
        Growable<double> values = array.Values;
        for (bool decoded = false; ;)
        {
            if (text.AtLineEnd())
            {
                if (text.Ahead is [not (byte)'<', ..])
                {
                    text.SkipLine();
                    continue;
                }

                // Comments and VTK's information keys may lie before or after the data.
                XmlTag? tag = XmlTag.Read(text);
                if (tag is { Name: ['/', ..] })
                {
                    return;
                }

                tag?.SkipElement(text);
            }
            else if (!base64)
            {
                values.Add(type.Parse(text, what));
            }
            else
            {
                binary.Read(
                    decoded ? throw text.Error($"'{array.Name}' holds more bytes than it declares.") : array, type);
                decoded = true;
            }
        }
    }

    /// <summary>The data begin after an underscore. They are read in the order of their offsets, in one pass.</summary>
    private void ReadAppended(XmlTag tag)
    {
        if (appended.Count > 0 && !(text.FindWord() && text.Ahead[0] == '_'))
        {
            throw tag.Error($"the appended data must begin with an underscore.");
        }

        text.Advance(Math.Min(1, appended.Count));
        (text.Binary, binary.Position) = (true, 0);
        binary.IsRaw = !tag["encoding"].Equals("base64", StringComparison.OrdinalIgnoreCase);
        foreach (var same in appended.OrderBy(entry => entry.Offset).GroupBy(entry => (entry.Offset, entry.Type)))
        {
            RawField first = same.First().Array;
            binary.SkipTo(same.Key.Offset, first.Name);
            binary.Read(first, same.Key.Type);
            foreach ((_, RawField other, _) in same.Skip(1))
            {
                first.Values.Span.CopyTo(other.Values.Append(first.Values.Count));
            }
        }
    }
}
