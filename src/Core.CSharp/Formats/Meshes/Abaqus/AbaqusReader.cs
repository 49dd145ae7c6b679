namespace Coarsen.Core;

/// <summary>Reads the keywords of an Abaqus input file that make its mesh, and the files that it includes.</summary>
internal sealed class AbaqusReader(Source main)
{
    private const int MostDepth = 16;
    private const int MostIncludes = 10_000;

    private readonly AbaqusScope top = new("");
    private readonly OrderedDictionary<string, AbaqusScope> parts = new(StringComparer.OrdinalIgnoreCase);
    private readonly OrderedDictionary<string, AbaqusScope> instances = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<AbaqusElementType> types = [];
    private readonly OrderedDictionary<string, string> unused = [];
    private AbaqusScope? open;
    private AbaqusSystem? system;
    private int includes;

    // What reads the lines after the last keyword. An included file may go on with them.
    private Action<Scanner> readLine = text => throw text.Unexpected("a keyword such as *NODE");

    private AbaqusScope Scope => open ?? top;

    public static bool Recognizes(FileHead head) => head.FirstRowBegins("*") && head.Lines.Any(line =>
        line.Split(',')[0].Replace(" ", "", StringComparison.Ordinal).ToUpperInvariant()
            is "*HEADING" or "*NODE" or "*PART" or "*ELEMENT" or "*INCLUDE" or "*PREPRINT");

    public static (Mesh, string) Read(Source source) => (new AbaqusReader(source).ReadModel(), "Abaqus");

    private Mesh ReadModel()
    {
        ReadFile(main, 0);
        if (open is not null)
        {
            string end = open.Part is null ? "*END PART" : "*END INSTANCE";
            throw Require.Error($"the file ends before the {end} of '{open.Name}'. It is cut short.");
        }

        // Without an assembly, each part stands for itself.
        AbaqusScope[] placed = [.. instances.Count > 0 ? instances.Values : parts.Values];
        foreach (AbaqusScope part in parts.Values.Except(placed.Select(scope => scope.Part ?? scope)))
        {
            unused[$"part {part.Name}"] = $"the part '{part.Name}', which has no instance";
        }

        var model = new AbaqusModel(types);
        if (unused.Count > 0)
        {
            model.Notices.Add("Only the mesh and its sets are read from an Abaqus file, so the pipeline must give the "
                + $"materials, loads and conditions. These are not used: {Phrases.List(unused.Values)}.");
        }

        return model.Build(top, placed);
    }

    private bool ReadFile(Source source, int depth)
    {
        Scanner text = source.Scan();
        text.UseComments(","u8);
        while (AbaqusLines.Find(text))
        {
            if (text.Ahead[0] == '*')
            {
                var keyword = new AbaqusKeyword(text);
                readLine = keyword.Name == "INCLUDE" ? readLine : Begin(keyword);
                if (keyword.Name == "INCLUDE" || (keyword.Name is "NODE" or "ELEMENT" && keyword["INPUT"] is not null))
                {
                    Include(keyword, source, depth + 1);
                }
            }
            else if (text.AtLineEnd() && text.RestOfLine.Trim(", \t"u8).IsEmpty && open?.Part is null)
            {
                text.SkipLine();
            }
            else
            {
                readLine(text);
            }
        }

        return true;
    }

    private void Include(AbaqusKeyword keyword, Source source, int depth)
    {
        string name = keyword.Required("INPUT"), path = MeshFormats.Beside(main, name);
        if (depth > MostDepth || ++includes > MostIncludes)
        {
            string limits = Invariant($"{MostDepth} levels and {MostIncludes} files");
            throw keyword.Error($"the includes exceed the limit of {limits}. Does '{name}' include itself?");
        }

        path = File.Exists(path) ? path : MeshFormats.Beside(source, name);
        Source.Read(
            File.Exists(path) ? path : throw keyword.Error($"the included file is missing. Put it at {path}."),
            included => ReadFile(included, depth));
    }

    /// <summary>Acts on a keyword, and returns the reader of its data lines.</summary>
    private Action<Scanner> Begin(AbaqusKeyword keyword)
    {
        const string flatten =
            "Import the file into Abaqus/CAE and write it again, which lists every node and element.";
        switch (keyword.Name)
        {
            case "NODE" when keyword["SYSTEM"]?.ToUpperInvariant() is null or "R" or "C":
                return BeginNodes(keyword);
            case "ELEMENT":
                return BeginElements(keyword);
            case "NSET" or "ELSET":
            case "SURFACE" when keyword["TYPE"]?.ToUpperInvariant() is null or "ELEMENT" or "NODE"
                && keyword["COMBINE"] is null && keyword["CROP"] is null:
                return BeginSet(keyword);
            case "PART" or "INSTANCE":
                return BeginScope(keyword);
            case "ENDPART" or "ENDINSTANCE":
                (open, system) = (null, null);
                break;
            case "NODE" or "NGEN" or "NFILL" or "NCOPY" or "NMAP" or "ELGEN" or "ELCOPY" or "IMPORT":
                string what = keyword.Name == "NODE" ? $"*NODE with SYSTEM={keyword["SYSTEM"]}" : keyword.Spelled;
                throw keyword.Error($"{what} is not read, and the mesh would be wrong without it. {flatten}");
            case "SYSTEM":
                system = null;
                return text => (system ??= new AbaqusSystem()).ReadLine(text);
            case "HEADING" or "PREPRINT" or "ASSEMBLY" or ['E', 'N', 'D', ..]:
                break;
            default:
                unused.TryAdd(keyword.Name, keyword.Spelled);
                if (keyword["MATERIAL"] is string material && keyword["ELSET"] is string section)
                {
                    Scope.Find(AbaqusSetKind.Elements, section)?.Materials.Add(material);
                }

                break;
        }

        return text => text.SkipLine();
    }

    private Action<Scanner> BeginNodes(AbaqusKeyword keyword)
    {
        (AbaqusCells cells, AbaqusMembers? set) = Target(keyword, "NSET", AbaqusSetKind.Nodes);
        bool cylindrical = keyword["SYSTEM"] is "C" or "c";
        return text =>
        {
            if (AbaqusLines.ReadNode(text, cells, cylindrical, system, set))
            {
                unused.TryAdd("normals", "the numbers after a node's three coordinates");
            }
        };
    }

    private Action<Scanner> BeginElements(AbaqusKeyword keyword)
    {
        var type = AbaqusElementType.Named(keyword.Required("TYPE").ToUpperInvariant());
        int place = types.Count;
        types.Add(type);
        (AbaqusCells cells, AbaqusMembers? set) = Target(keyword, "ELSET", AbaqusSetKind.Elements);
        bool continued = false;
        return text =>
        {
            // The length of an unknown element is unknown, so only a final comma shows that its line goes on.
            bool goesOn = type.Shape is null && text.RestOfLine.TrimEnd(" \t"u8) is [.., (byte)','] line
                && line.Count((byte)',') > 7;
            if (continued)
            {
                text.SkipLine();
            }
            else
            {
                AbaqusLines.ReadElement(text, cells, type, place, set);
            }

            continued = goesOn;
        };
    }

    /// <summary>The list that new nodes or elements join, and that of the set which the keyword puts them in.</summary>
    private (AbaqusCells, AbaqusMembers?) Target(AbaqusKeyword keyword, string parameter, AbaqusSetKind kind)
    {
        if (Scope.Cells == Scope.Part?.Cells)
        {
            throw keyword.Error($"both the instance '{Scope.Name}' and its part have a mesh. Give it in one of them.");
        }

        if (keyword[parameter] is not { Length: > 0 } name)
        {
            return (Scope.Cells, null);
        }

        var members = new AbaqusMembers(Scope, OfNodes: kind == AbaqusSetKind.Nodes);
        Scope.Open(kind, name).Members.Add(members);
        return (Scope.Cells, members);
    }

    private Action<Scanner> BeginSet(AbaqusKeyword keyword)
    {
        bool surface = keyword.Name == "SURFACE";
        AbaqusSetKind kind = surface ? AbaqusSetKind.Surface
            : keyword.Name == "NSET" ? AbaqusSetKind.Nodes
            : AbaqusSetKind.Elements;
        AbaqusSet set = Scope.Open(kind, keyword.Required(surface ? "NAME" : keyword.Name));
        set.IsInternal = keyword["INTERNAL"] is not null;
        AbaqusScope within = keyword["INSTANCE"] is not string name ? Scope : instances.GetValueOrDefault(name)
            ?? throw keyword.Error($"there is no instance '{name}' before this line.");
        if (kind == AbaqusSetKind.Nodes && keyword["ELSET"] is string elements)
        {
            new AbaqusSetReader(set, within, ofNodes: false, instances).Add(elements, "", keyword.Line);
        }

        bool ofNodes = kind == AbaqusSetKind.Nodes || keyword["TYPE"]?.ToUpperInvariant() is "NODE";
        var reader = new AbaqusSetReader(set, within, ofNodes, instances);
        return surface ? reader.ReadFace : keyword["GENERATE"] is null ? reader.ReadMembers : reader.ReadRange;
    }

    private Action<Scanner> BeginScope(AbaqusKeyword keyword)
    {
        string name = keyword.Required("NAME");
        AbaqusScope scope = open = keyword.Name == "PART" ? new AbaqusScope(name)
            : parts.GetValueOrDefault(keyword.Required("PART"))?.Instance(name)
                ?? throw keyword.Error($"there is no part '{keyword["PART"]}' before this line.");
        if (!(scope.Part is null ? parts : instances).TryAdd(name, scope))
        {
            throw keyword.Error($"{keyword.Spelled} gives the name '{name}' a second time.");
        }

        return text =>
        {
            double[] values = scope.Part is not null && scope.Placement.Count < 2
                ? new double[scope.Placement.Count == 0 ? 3 : 7]
                : throw text.Unexpected("a keyword");
            AbaqusLines.ReadReals(text, values, "a number that places the instance");
            scope.Placement.Add(values is [var x, var y, var z, var u, var v, var w, not 0] && (x, y, z) == (u, v, w)
                ? throw text.Error($"the two points on the axis of the rotation are the same.")
                : values);
            text.EndLine();
        };
    }
}
