namespace Coarsen.Core;

/// <summary>Reads the files of Triangle and TetGen that share one name: .node and .ele, and any .face, .edge or .poly.</summary>
internal sealed class TriangleReader
{
    private const int MostAttributes = 1000;
    private readonly MeshDraft mesh = new() { ZeroIsUnmarked = true };
    private readonly Growable<long> nodeTags = new();
    private readonly Dictionary<double, int> fractionalRegions = [];
    private int dimension;
    private bool secondOrder;

    public static bool Recognizes(string extension) => extension is ".node" or ".ele";

    public static (Mesh Mesh, string Format) Read(Source given)
    {
        if (!Recognizes(given.Extension))
        {
            throw Require.Error(
                $"a Triangle or TetGen mesh is several files of one name. Name its .node or .ele file.");
        }

        var reader = new TriangleReader();
        foreach ((string extension, Action<Scanner> read) in (ReadOnlySpan<(string, Action<Scanner>)>)[(".node", reader.ReadNodes), (".ele", reader.ReadElements)])
        {
            if (!ReadPart(given, extension, read))
            {
                throw Require.Error($"a Triangle or TetGen mesh needs both a .node and an .ele file, but there is no {Path.ChangeExtension(given.PlainPath, extension)}.");
            }
        }

        bool hasEdges = ReadPart(given, ".edge", text => reader.ReadMarkedCells(text, CellShape.Line));
        if (reader.dimension == 3)
        {
            ReadPart(given, ".face", text => reader.ReadMarkedCells(text, CellShape.Triangle));
        }
        else if (!hasEdges)
        {
            ReadPart(given, ".poly", reader.ReadSegments);
        }

        return (reader.mesh.Finish(), reader.dimension == 2 ? "Triangle" : "TetGen");
    }

    /// <summary>Reads the file with this extension, in either case and gzipped or not. False if there is none.</summary>
    private static bool ReadPart(Source given, string extension, Action<Scanner> read)
    {
        bool Scan(Source source)
        {
            Scanner text = source.Scan();
            text.UseComments("#"u8);
            text.FindWord();
            read(text);
            return true;
        }

        if (given.Extension == extension)
        {
            return Scan(given);
        }

        string[] endings = Source.IsGzipName(given.Path) ? [extension + ".gz", extension] : [extension, extension + ".gz"];
        string? path = endings.Concat(endings.Select(ending => ending.ToUpperInvariant()))
            .Select(ending => Path.ChangeExtension(given.PlainPath, ending))
            .FirstOrDefault(name => File.Exists(RealPath.Absolute(name)));
        return path is not null && Source.Read(path, Scan);
    }

    private static int Optional(Scanner text, string what, int absent, int least, int most) => text.AtLineEnd() ? absent : text.Integer(what, least, most);

    private static int Marker(Scanner text) => Optional(text, "a boundary marker", 0, -int.MaxValue, int.MaxValue);

    [MethodImpl(Jit.Hot)]
    private void ReadNodes(Scanner text)
    {
        int count = text.Count("the number of nodes");
        dimension = Optional(text, "the dimension", 2, 2, 3);
        int attributes = Optional(text, "the number of attributes", 0, 0, MostAttributes);
        bool marked = Optional(text, "the number of boundary markers", 0, 0, 1) == 1;
        text.EndLine();
        if (attributes > 0)
        {
            mesh.Notices.Add($"The nodes have {Phrases.Count(attributes, "attribute")} each. Those are not used.");
        }

        mesh.Points.Reserve(3L * text.Plausible(count, 6));
        for (int k = 0; k < count; k++)
        {
            text.FindRecord(k, count, "nodes");
            nodeTags.Add(text.Integer("a node's number"));
            mesh.ReadPoint(text, dimension);
            for (int attribute = 0; attribute < attributes; attribute++)
            {
                text.Real("an attribute");
            }

            mesh.MarkNode(marked ? Marker(text) : 0);
            text.EndLine();
        }

        text.EndRecords(count, "nodes");
    }

    [MethodImpl(Jit.Hot)]
    private void ReadElements(Scanner text)
    {
        int count = text.Count("the number of elements");
        int size = Optional(text, "the number of nodes of an element", dimension + 1, 0, int.MaxValue);
        int attributes = Optional(text, "the number of attributes", 0, 0, MostAttributes);

        // Triangles whose nodes have three coordinates are a surface.
        secondOrder = size is 6 or 10;
        CellType type = size is 3 or 6 ? CellType.Of(CellShape.Triangle, secondOrder ? 2 : 1)
            : size is 4 or 10 && dimension == 3 ? CellType.Of(CellShape.Tetrahedron, secondOrder ? 2 : 1)
            : throw text.Error($"an element has {size} nodes in {dimension} dimensions, but a triangle has 3 or 6, and a tetrahedron 4 or 10 in 3 dimensions.");
        text.EndLine();
        if (attributes > 1)
        {
            mesh.Notices.Add(Invariant($"The elements have {attributes} attributes. The last one gives the regions, ")
                + "and the others are not used.");
        }

        CellList cells = mesh.Cells[type.Dimension];
        cells.Reserve(text, type, count);
        var numbers = new NodeNumbers(nodeTags.Span, text);
        Span<int> nodes = stackalloc int[size];
        for (int k = 0; k < count; k++)
        {
            text.FindRecord(k, count, "elements");
            ReadCell(text, numbers, type, nodes);
            for (int attribute = 1; attribute <= attributes; attribute++)
            {
                double value = text.Real("an attribute");
                if (attribute == attributes)
                {
                    cells.Label(RegionOf(value, type.Dimension));
                }
            }

            text.EndLine();
        }

        text.EndRecords(count, "elements");
    }

    /// <summary>An attribute may be any real number. One that is not whole is known by its name alone.</summary>
    private int RegionOf(double attribute, int cellDimension)
    {
        if (double.IsInteger(attribute) && Math.Abs(attribute) < 1 << 30)
        {
            return (int)attribute;
        }

        if (fractionalRegions.TryAdd(attribute, (1 << 30) + fractionalRegions.Count))
        {
            mesh.Names[(cellDimension, fractionalRegions[attribute])] = Invariant($"{attribute}");
        }

        return fractionalRegions[attribute];
    }

    /// <summary>Triangle's output leaves the vertices to the .node file. A .poly file with its own is input, not the mesh.</summary>
    private void ReadSegments(Scanner text)
    {
        if (text.Count("the number of vertices") > 0)
        {
            mesh.Notices.Add("The .poly file has vertices of its own, so its segments need not be edges of the mesh, and it is not used.");
            return;
        }

        text.SkipLine();
        text.FindWord();
        ReadMarkedCells(text, CellShape.Line, last: false);
    }

    [MethodImpl(Jit.Hot)]
    private void ReadMarkedCells(Scanner text, CellShape shape, bool last = true)
    {
        int count = text.Count("the number of edges or faces");
        if (Optional(text, "the number of boundary markers", 0, 0, 1) == 0 || mesh.Cells[shape.Dimension].Count > 0)
        {
            return;
        }

        // TetGen lists the nodes on the edges of a second-order cell before the marker, and its neighbours after it.
        text.EndLine();
        text.FindWord();
        CellType type = CellType.Of(shape, secondOrder && dimension == 3 && text.WordsOnLine() >= CellType.Of(shape, 2).NodeCount + 2 ? 2 : 1);
        var numbers = new NodeNumbers(nodeTags.Span, text);
        Span<int> nodes = stackalloc int[type.NodeCount];
        for (int k = 0; k < count; k++)
        {
            text.FindRecord(k, count, "edges or faces");
            ReadCell(text, numbers, type, nodes);
            mesh.Cells[type.Dimension].Label(Marker(text));
            text.SkipLine();
        }

        if (last)
        {
            text.EndRecords(count, "edges or faces");
        }
    }

    [MethodImpl(Jit.Inline)]
    private void ReadCell(Scanner text, NodeNumbers numbers, CellType type, Span<int> nodes)
    {
        long tag = text.Integer("a cell's number");
        foreach (ref int node in nodes)
        {
            node = numbers[text.Integer("a node of a cell")];
        }

        mesh.Cells[type.Dimension].Add(type, nodes, tag);
    }
}
