namespace Coarsen.Core;

/// <summary>Reads Gmsh's MSH format in versions 2, 4.0 and 4.1, as text or binary.</summary>
internal sealed class GmshReader
{
    private const int MostNodesPerElement = 1000;
    private readonly Scanner text;
    private readonly GmshFields fields;
    private readonly MeshDraft mesh = new();
    private readonly GmshEntities entities = new();
    private readonly Growable<long> nodeTags = new();
    private readonly CellType?[] types = new CellType?[byte.MaxValue];
    private readonly int[] nodes = new int[MostNodesPerElement];
    private readonly GmshOmissions omissions = new();

    private GmshReader(Scanner text)
    {
        this.text = text;
        fields = new GmshFields(text);
    }

    public static bool Recognizes(Scanner text) => text.Sees("$MeshFormat") || text.Sees("$Comments") || text.Sees("$NOD");

    public static (Mesh Mesh, string Format) Read(Scanner text)
    {
        text.FreeForm = true;
        while (text.Sees("$Comments"))
        {
            SkipSection(text, text.Keyword()[1..]);
        }

        if (!text.Sees("$MeshFormat"))
        {
            const string old =
                " Version 1 of Gmsh's format is not supported: save the mesh with -format msh41 or msh22.";
            throw text.Unexpected("$MeshFormat", text.Sees("$NOD") ? old : "");
        }

        text.SkipLine();
        var reader = new GmshReader(text);
        EndSection(text, "MeshFormat");
        return (reader.ReadSections(), Invariant($"Gmsh {reader.fields.Version:0.0} {(reader.fields.IsBinary ? "binary" : "ASCII")}"));
    }

    private static void SkipSection(Scanner text, string name)
    {
        string end = "$End" + name;
        while (!text.Sees(end) && !text.AtEnd)
        {
            text.SkipLine();
        }

        EndSection(text, name);
    }

    private static void EndSection(Scanner text, string name)
    {
        if (!text.Sees("$End" + name))
        {
            throw text.Unexpected("$End" + name, " The section holds more entries than it declares.");
        }

        text.SkipLine();
    }

    private Mesh ReadSections()
    {
        while (text.FindWord())
        {
            // Gmsh itself passes over text between sections.
            string name = text.PeekWord() is [(byte)'$', .. var rest] ? Decoding.Text(rest) : "";
            text.SkipLine();
            Action? read = name.ToLowerInvariant() switch
            {
                "physicalnames" => ReadNames,
                "entities" when fields.Version >= 4 => () => entities.Read(fields, partitioned: false),
                "partitionedentities" => () => entities.Read(fields, partitioned: true),
                "nodes" => fields.Version >= 4 ? ReadNodeBlocks : () => ReadNodeList(parametric: false),
                "parametricnodes" => () => ReadNodeList(parametric: true),
                "elements" => fields.Version >= 4 ? ReadElementBlocks : ReadElementList,
                _ => null,
            };
            if (read is not null)
            {
                read();
                EndSection(text, name);
                omissions.HasPartition |= name.Equals("PartitionedEntities", StringComparison.OrdinalIgnoreCase);
            }
            else if (name.Length > 0)
            {
                omissions.Add(name, text);
                SkipSection(text, name);
            }
        }

        const string advice = " Where there are physical groups, Gmsh saves only their elements: put the surfaces or volumes in one, or save with -save_all.";
        if (entities.HasVolumes && mesh.Cells[3].Count == 0)
        {
            mesh.Notices.Add("The model has volumes, but the file has no volume elements, so it is read as a surface." + advice);
        }

        mesh.Notices.AddRange(omissions.Notices());
        return mesh.Finish(advice);
    }

    private void ReadNames()
    {
        for (int count = text.Count("the number of names"); count > 0; count--)
        {
            // Version 2.0 gives no dimension.
            int first = text.Integer("a group's dimension", -int.MaxValue, int.MaxValue);
            bool anyDimension = text.PeekWord() is [(byte)'"', ..];
            int number = anyDimension ? first : text.Integer("a group's number", -int.MaxValue, int.MaxValue);
            string name = Decoding.Text(text.RestOfLine).Trim();
            foreach (int dimension in anyDimension ? [0, 1, 2, 3] : (int[])[first])
            {
                mesh.Names[(dimension, Math.Abs(number))] = name is ['"', .. var inner, '"'] ? inner : name;
            }

            text.SkipLine();
        }
    }

    [MethodImpl(Jit.Hot)]
    private void ReadNodeList(bool parametric)
    {
        int count = text.Count("the number of nodes");
        text.EndLine();
        ReserveNodes(count);
        for (int k = 0; k < count; k++)
        {
            nodeTags.Add(fields.Tag("a node's number"));
            ReadPoint();
            if (parametric)
            {
                int dimension = text.InRange(fields.Int("a dimension"), "a dimension", 0, 3);
                fields.Int("an entity's tag");
                fields.SkipReals(dimension < 3 ? dimension : 0, "a parametric coordinate");
            }

            fields.EndRecord();
        }
    }

    [MethodImpl(Jit.Hot)]
    private void ReadNodeBlocks()
    {
        (int blocks, int total) = ReadBlockCounts("the number of nodes");
        ReserveNodes(total);
        long found = 0;
        for (; blocks > 0; blocks--)
        {
            (int dimension, _, int parametric, int count) = ReadBlockHeader();
            bool tagsFirst = fields.Version > 4;
            for (int k = 0; tagsFirst && k < count; k++)
            {
                nodeTags.Add(fields.Tag("a node's number"));
            }

            for (int k = 0; k < count; k++)
            {
                if (!tagsFirst)
                {
                    nodeTags.Add(fields.Tag("a node's number"));
                }

                ReadPoint();
                if (parametric != 0)
                {
                    fields.SkipReals(dimension, "a parametric coordinate");
                }

                fields.EndRecord();
            }

            found += count;
        }

        RequireTotal(found, total, "nodes");
    }

    /// <summary>Version 2. As text, each element has its type and its number of tags; as binary, a run shares them.</summary>
    [MethodImpl(Jit.Hot)]
    private void ReadElementList()
    {
        int left = text.Count("the number of elements");
        text.EndLine();
        var numbers = new NodeNumbers(nodeTags.Span, text);
        while (left > 0)
        {
            long tag = fields.IsBinary ? 0 : fields.Tag("an element's number");
            CellType type = TypeOf(fields.Int("an element's type"));
            int run = fields.IsBinary ? text.InRange(fields.Int("a number of elements"), "a number of elements", 0, left) : 1;
            int tagCount = text.InRange(fields.Int("a number of tags"), "a number of tags", 0, int.MaxValue);
            CellList cells = mesh.Cells[type.Dimension];
            omissions.HasPartition |= tagCount > 3; // The group, the entity, a count, and then the partitions.
            for (left -= run; run > 0; run--)
            {
                tag = fields.IsBinary ? fields.Tag("an element's number") : tag;
                int physical = tagCount > 0 ? fields.Int("a physical tag") : 0;
                for (int k = 1; k < tagCount; k++)
                {
                    fields.Int("an element's tag");
                }

                ReadElement(cells, type, numbers, tag);
                if (physical != 0)
                {
                    cells.Label(GmshEntities.Unsigned(physical));
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void ReadElementBlocks()
    {
        (int blocks, int total) = ReadBlockCounts("the number of elements");
        var numbers = new NodeNumbers(nodeTags.Span, text);
        long found = 0;
        for (; blocks > 0; blocks--)
        {
            (int dimension, int entity, int typeNumber, int count) = ReadBlockHeader();
            CellType type = TypeOf(typeNumber);
            CellList cells = mesh.Cells[type.Dimension];
            int[] groups = entities.GroupsOf(dimension, entity);
            cells.Reserve(text, type, count);
            for (int k = 0; k < count; k++)
            {
                ReadElement(cells, type, numbers, fields.Tag("an element's number"));
                foreach (int group in groups)
                {
                    cells.Label(group);
                }
            }

            found += count;
        }

        RequireTotal(found, total, "elements");
    }

    private (int Blocks, int Total) ReadBlockCounts(string what)
    {
        (int, int) counts = (fields.Count("the number of blocks"), fields.Count(what));
        if (fields.Version > 4)
        {
            fields.Tag("the least tag");
            fields.Tag("the greatest tag");
        }

        return counts;
    }

    private (int Dimension, int Entity, int Kind, int Count) ReadBlockHeader()
    {
        int first = fields.Int("a block's header"), second = fields.Int("a block's header");
        (int dimension, int entity) = fields.Version > 4 ? (first, second) : (second, first);
        return (text.InRange(dimension, "a block's dimension", 0, 3), entity, fields.Int("a block's header"), fields.Count("the size of a block"));
    }

    private void RequireTotal(long found, int declared, string things)
    {
        if (found != declared)
        {
            throw text.Error($"the section holds {found} {things}, {(found < declared ? "fewer" : "more")} than the {declared} that it declares.");
        }
    }

    private void ReserveNodes(int declared)
    {
        int count = text.Plausible(declared, 8);
        nodeTags.Reserve(count);
        mesh.Points.Reserve(3L * count);
    }

    [MethodImpl(Jit.Hot)]
    private void ReadPoint()
    {
        foreach (ref double coordinate in mesh.Points.Append(3))
        {
            coordinate = fields.Coordinate();
        }
    }

    [MethodImpl(Jit.Hot)]
    private void ReadElement(CellList cells, CellType type, NodeNumbers numbers, long tag)
    {
        Span<int> element = nodes.AsSpan(0, type.NodeCount);
        foreach (ref int node in element)
        {
            node = numbers[fields.Tag("a node of an element")];
        }

        cells.Add(type, element, tag);
        fields.EndRecord();
    }

    [MethodImpl(Jit.Inline)]
    private CellType TypeOf(int number) =>
        ((uint)number < types.Length ? types[number] ??= CellType.OfGmsh(number) : null) ?? throw UnknownType(number);

    private CoarsenException UnknownType(int number) =>
        text.Error($"element type {number} is not a point, line, triangle, quadrangle, tetrahedron, pyramid, prism or hexahedron.");
}
