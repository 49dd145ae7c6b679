using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>Makes regions and boundaries of a file's named sets and integer cell fields.</summary>
/// <remarks>One field gives the groups that go by their numbers. Those of every field go by "field=number".</remarks>
internal static class CellRegions
{
    // A field with more values than this numbers the cells, unless its name says that it holds regions.
    private const int MostValues = 1000;

    // The names that programs give to a field of regions, the likeliest first, as Simplified spells them.
    private static readonly string[] Usual =
    [
        "region", "gmshphysical", "meditref", "cellentityids", "tetgenref", "regions", "regionid", "material",
        "materials", "materialid", "materialids", "matid", "mat", "attribute", "subdomain", "subdomains", "subdomainid",
        "celltags", "physical", "marker", "markers", "tag", "tags", "label", "labels", "objectid", "elementblockids",
    ];

    // These integers say how to draw or distribute a cell.
    private static readonly string[] NoRegions =
    [
        "red", "green", "blue", "alpha", "flags", "vtkoriginalcellids", "vtkprocessid", "vtkghostlevels", "globalids",
        "globalcellids", "globalelementid", "pedigreeelementid",
    ];

    public static void Add(RawMesh mesh)
    {
        AddNamedSets(mesh);
        RawField[] fields = [.. mesh.Fields.Values.Where(f => HoldsRegions(f, mesh)).OrderBy(Rank)];
        for (int k = 0; k < fields.Length; k++)
        {
            AddField(mesh.Draft, fields[k], numbered: k == 0);
        }

        if (fields is not [RawField main, .. RawField[] others])
        {
            return;
        }

        // meshio turns named sets into one field, and joins their names by hyphens. If a name holds a hyphen itself,
        // there are more parts than sets, and no part can be told to be a name.
        string[] sets = main.Name.Split('-');
        sets = sets.Length > 1 && main.Values.Span.Contains(sets.Length - 1) ? sets : [];
        mesh.Draft.OtherNames = number =>
            [Invariant($"{main.Name}={number}"), .. sets.Skip(number).Take(number < 0 ? 0 : 1)];
        foreach (var (group, name) in mesh.Names.Where(_ => Rank(main) <= 1))
        {
            mesh.Draft.Names[group] = name;
        }

        if (main.Name == "CellEntityIds" && main.Values.Span.Contains(-1) && main.Values.Span.Contains(1))
        {
            mesh.Notices.Add("Cells with the CellEntityIds -1 are taken to be in no physical group. Gmsh also gives "
                + "-1 to those that group 1 holds reversed: if it has such, save the mesh as .msh.");
        }

        if (others.Length > 0 && others is not [{ Name: "gmsh:geometrical" }])
        {
            mesh.Notices.Add($"The cell field '{main.Name}' gives the numbers of regions and boundaries. Name those of "
                + $"{Phrases.List(others.Select(other => $"'{other.Name}'"))} with the field, as in "
                + Invariant($"\"{others[0].Name}={others[0].Values.Span[^1]}\"."));
        }
    }

    private static string Simplified(string name) => string.Concat(name.Where(char.IsAsciiLetter)).ToLowerInvariant();

    private static int Rank(RawField field) =>
        Array.IndexOf(Usual, Simplified(field.Name)) is >= 0 and int rank ? rank : Usual.Length;

    [MethodImpl(Jit.Hot)]
    private static bool HoldsRegions(RawField field, RawMesh mesh)
    {
        bool usual = Rank(field) < Usual.Length;
        if (field.Components != 1 || field.Values.Count == 0 || !(field.IsInteger || usual)
            || NoRegions.Contains(Simplified(field.Name)))
        {
            return false;
        }

        HashSet<double> seen = [];
        double last = double.NaN;
        foreach (double value in field.Values.Span)
        {
            if (value != last && (!double.IsInteger(value) || Math.Abs(value) > int.MaxValue))
            {
                return false;
            }

            if (value != last && !usual && seen.Add(value) && seen.Count > MostValues)
            {
                mesh.Notices.Add(
                    Invariant(
                        $"The cell field '{field.Name}' has more than {MostValues} values, and makes no regions. ")
                    + "If it should, call it 'region'.");
                return false;
            }

            last = value;
        }

        return true;
    }

    /// <summary>The value that stands for no group makes no boundary, and a region only beside others.</summary>
    [MethodImpl(Jit.Hot)]
    private static void AddField(MeshDraft draft, RawField field, bool numbered)
    {
        int none = Simplified(field.Name) is "gmshphysical" or "meditref" or "tetgenref" ? 0 : -1;
        draft.NoRegion = numbered && none < 0 ? none : draft.NoRegion;
        bool signed = Simplified(field.Name) is "gmshphysical" or "cellentityids";
        int top = Array.FindLastIndex(draft.Cells, cells => cells.Count > 0);
        ReadOnlySpan<double> values = field.Values.Span;
        HashSet<int> higher = [];
        for (int dimension = top; dimension >= 0; dimension--)
        {
            CellList cells = draft.Cells[dimension];
            Dictionary<int, Growable<int>> sets = [];
            bool keepsAll = dimension == top && values.ContainsAnyExcept(none);
            for (int cell = 0; cell < cells.Count; cell++)
            {
                int number = (int)values[(int)cells.Tags[cell] - draft.FirstTag];
                if (number == none && !keepsAll)
                {
                    continue;
                }

                // Gmsh gives a negative number to the cells that a physical group holds reversed.
                number = signed && number != none ? Math.Abs(number) : number;
                if (numbered)
                {
                    cells.Label(number, cell);
                }
                else
                {
                    (CollectionsMarshal.GetValueRefOrAddDefault(sets, number, out _) ??= new()).Add(cell);
                }
            }

            // As with a number alone, the boundary of the highest dimension is meant.
            foreach ((int number, Growable<int> members) in sets.Where(set => dimension == top || higher.Add(set.Key)))
            {
                string name = Invariant($"{field.Name}={number}");
                draft.Sets.Add(new(name, Mesh.Unnumbered, members.ToArray()) { Dimension = dimension, Listed = false });
            }
        }
    }

    /// <summary>
    /// A cell of the file may have become several, which are neighbours in their list and share its tag.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static void AddNamedSets(RawMesh mesh)
    {
        for (int dimension = 0; dimension < 4 && mesh.Sets.Count > 0; dimension++)
        {
            ReadOnlySpan<long> tags = mesh.Draft.Cells[dimension].Tags;
            int[] starts = new int[mesh.CellCount + 1];
            foreach (long tag in tags)
            {
                starts[tag - mesh.Draft.FirstTag + 1]++;
            }

            Arrays.CountsToStarts(starts);
            foreach ((string name, Growable<int> set) in mesh.Sets)
            {
                Growable<int> members = new();
                foreach (int cell in set.Span)
                {
                    for (int place = starts[cell]; place < starts[cell + 1]; place++)
                    {
                        members.Add(place);
                    }
                }

                if (members.Count > 0)
                {
                    mesh.Draft.Sets.Add(new(name, Mesh.Unnumbered, members.ToArray()) { Dimension = dimension });
                }
            }
        }
    }
}
