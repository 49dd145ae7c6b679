namespace Coarsen.Core;

/// <summary>
/// Reads the vertices and faces of a PLY file, as text or binary. Properties of faces are cell fields.
/// </summary>
internal sealed class PlyReader
{
    private readonly RawMesh mesh = new(firstCell: 0);
    private readonly List<Element> elements = [];
    private readonly Scanner text;
    private string format = "";
    private bool bigEndian;
    private int vertexCount;

    private PlyReader(Scanner text)
    {
        this.text = text;
        ReadHeader();
    }

    private enum Role
    {
        X,
        Y,
        Z,
        Corners,
        Strips,
        Field,
        Unused,
    }

    public static bool Recognizes(FileHead head) => head.Begins("ply\n") || head.Begins("ply\r")
        || (head.FirstRow.Equals("ply", StringComparison.OrdinalIgnoreCase) && head.HasLine("format"));

    public static (Mesh, string) Read(Source source)
    {
        var reader = new PlyReader(source.Scan());
        bool binary = reader.format != "ascii";
        reader = binary ? new PlyReader(MeshFormats.ScanBytes(source)) : reader;
        reader.text.Binary = binary;
        reader.elements.ForEach(reader.ReadElement);
        return reader.text.FindWord()
            ? throw reader.text.Error($"the file holds more data than its header declares.")
            : (reader.mesh.Finish(), binary ? "PLY binary" : "PLY");
    }

    private void ReadHeader()
    {
        if (!text.FindWord() || !text.Sees("ply"))
        {
            throw text.Unexpected("'ply'");
        }

        for (text.SkipLine(); !(text.FindWord() && text.Sees("end_header")); text.SkipLine())
        {
            if (text.Sees("format"))
            {
                text.Keyword();
                format = text.Keyword();
                bigEndian = format == "binary_big_endian";
            }
            else if (text.Sees("element"))
            {
                text.Keyword();
                string name = text.Keyword();
                elements.Add(new Element(name, text.Count($"the number of the elements {Decoding.Quote(name)}"), []));
            }
            else if (text.Sees("property") && elements.Count > 0)
            {
                text.Keyword();
                elements[^1].Properties.Add(ReadProperty(elements[^1].Name));
            }
            else if (!text.Sees("comment") && !text.Sees("obj_info"))
            {
                throw text.Unexpected("'element', 'property' or 'end_header'");
            }
        }

        if (format is not ("ascii" or "binary_little_endian" or "binary_big_endian"))
        {
            const string known = "ascii, binary_little_endian or binary_big_endian";
            throw text.Error($"the header must give the format as {known}, but gives {Decoding.Quote(format)}.");
        }

        if (elements.FindAll(element => element.Name == "vertex") is not [Element vertices]
            || !vertices.Has(Role.X) || !vertices.Has(Role.Y))
        {
            throw text.Error($"the header must declare one element 'vertex', with the properties x, y and z.");
        }

        if (elements.Exists(element => element is { Name: "face", Count: > 0 } && !element.Has(Role.Corners)))
        {
            throw text.Error($"the element 'face' must have one list 'vertex_indices'.");
        }

        vertexCount = vertices.Count;
        text.SkipLine();
    }

    private Property ReadProperty(string element)
    {
        BinaryNumber? length = null;
        if (text.Sees("list"))
        {
            text.Keyword();
            length = ReadType();
        }

        BinaryNumber type = ReadType();
        string name = Decoding.Text(text.PeekWord());
        Role role = (element, name.ToLowerInvariant(), IsList: length is not null) switch
        {
            ("vertex", "x", false) => Role.X,
            ("vertex", "y", false) => Role.Y,
            ("vertex", "z", false) => Role.Z,
            ("face", "vertex_indices" or "vertex_index", true) => Role.Corners,
            ("tristrips", "vertex_indices" or "vertex_index", true) => Role.Strips,
            ("face", not "", false) when !mesh.Fields.ContainsKey(name) => Role.Field,
            _ => Role.Unused,
        };
        if (role == Role.Unused && elements[^1].Count > 0)
        {
            mesh.LeaveOut($"the {element} property {Decoding.Quote(name)}");
        }

        RawField? field = role == Role.Field ? mesh.Fields[name] = new(name, 1, type.IsInteger, new()) : null;
        return new Property(role, type, length, field?.Values);
    }

    private BinaryNumber ReadType()
    {
        string name = text.Keyword();
        return BinaryNumber.Named(name)
            ?? throw text.Error($"expected a type such as float or int, but found {Decoding.Quote(name)}.");
    }

    [MethodImpl(Jit.Hot)]
    private void ReadElement(Element element)
    {
        bool isVertex = element.Name == "vertex";
        string things = $"elements {Decoding.Quote(element.Name)}";
        Property[] properties = [.. element.Properties];
        mesh.Points.Reserve(isVertex ? 3L * text.Plausible(element.Count, 6) : 0);
        for (int record = 0; record < element.Count && properties.Length > 0; record++)
        {
            if (text.Binary ? text.AtEnd : !text.FindWord())
            {
                throw text.TooFew(record, element.Count, things);
            }

            Span<double> position = mesh.Points.Append(isVertex ? 3 : 0);
            position.Clear();
            foreach (Property property in properties)
            {
                if (property.Length is BinaryNumber length)
                {
                    ReadList(property, Whole(length, "the length of a list", 0, int.MaxValue));
                }
                else if (property.Role <= Role.Z)
                {
                    position[(int)property.Role] = Number(property.Type, "a coordinate");
                }
                else
                {
                    double value = Number(property.Type, "a property");
                    property.Values?.Add(value);
                }
            }

            if (!text.Binary)
            {
                text.EndLine();
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private void ReadList(Property property, int length)
    {
        for (int k = 0; k < length; k++)
        {
            if (property.Role == Role.Unused)
            {
                Number(property.Type, "an entry of a list");
            }
            else if (Whole(property.Type, "a vertex of a face", property.Role == Role.Strips ? -1 : 0, vertexCount - 1)
                is >= 0 and int vertex)
            {
                mesh.Nodes.Add(vertex);
            }
            else
            {
                mesh.EndCell(VtkCells.Strip);
            }
        }

        if (property.Role != Role.Unused)
        {
            mesh.EndCell(property.Role == Role.Strips ? VtkCells.Strip : VtkCells.Polygon);
        }
    }

    [MethodImpl(Jit.Inline)]
    private double Number(BinaryNumber type, string what) =>
        text.Binary ? type.Decode(text.Bytes(type.Size, what), bigEndian) : type.Parse(text, what);

    [MethodImpl(Jit.Inline)]
    private int Whole(BinaryNumber type, string what, int least, int most)
    {
        double value = Number(type, what);
        return value == (long)value
            ? text.InRange((long)value, what, least, most)
            : throw text.Error($"{what} must be a whole number, but is {value}.");
    }

    private sealed record Property(Role Role, BinaryNumber Type, BinaryNumber? Length, Growable<double>? Values);

    private sealed record Element(string Name, int Count, List<Property> Properties)
    {
        public bool Has(Role role) => Properties.Count(property => property.Role == role) == 1;
    }
}
