using System.Text.RegularExpressions;

namespace Coarsen.Core;

/// <summary>
/// Makes one mesh of an Abaqus model's instances, and regions and boundaries of its sets and surfaces.
/// </summary>
internal sealed partial class AbaqusModel
{
    private readonly List<AbaqusElementType> types;
    private readonly MeshDraft mesh = new() { ReportsRepeats = true };
    private readonly CollapsedCells adder;
    private readonly Dictionary<AbaqusScope, AbaqusInstance> instances = [];

    public AbaqusModel(List<AbaqusElementType> types) => (this.types, adder) = (types, new CollapsedCells(mesh));

    public List<string> Notices => mesh.Notices;

    public Mesh Build(AbaqusScope top, AbaqusScope[] placed)
    {
        foreach (AbaqusScope scope in placed.Append(top))
        {
            instances[scope] = new AbaqusInstance(scope, types, mesh, adder);
        }

        adder.Report();
        string others = Phrases.List(types.Where(type => type.Shape is null).Select(type => type.Name).Distinct());
        others = others.Length > 0 ? $" Elements of these types are not read: {others}." : "";
        AddNotices(others.Trim());

        // A set of an instance goes by its own name where that is unambiguous.
        HashSet<string> taken = [.. top.Sets.Keys.Select(key => key.Name)];
        foreach (AbaqusScope scope in placed)
        {
            var all = new AbaqusMembers(scope, OfNodes: false) { Numbers = scope.Cells.ElementNumbers };
            AbaqusSet whole =
                new(scope.Name, AbaqusSetKind.Elements) { Members = [all], IsInternal = placed.Length == 1 };
            AddSet(whole, scope.Name, []);
            foreach (AbaqusSet set in scope.Sets.Values)
            {
                bool free = !taken.Contains(set.Name.ToUpperInvariant());
                string qualified = $"{scope.Name}.{set.Name}";
                AddSet(set, free && placed.Length == 1 ? set.Name : qualified, free ? [set.Name, qualified] : []);
            }
        }

        // Gmsh names a set after each piece of the geometry, beside those of the physical groups.
        bool physical =
            top.Sets.Values.Any(set => set.Kind == AbaqusSetKind.Elements && !GmshEntity().IsMatch(set.Name));

        // meshio writes Gmsh's topology as if it were a set of elements.
        foreach (AbaqusSet set in top.Sets.Values.Where(set => set.Name != "gmsh:bounding_entities"))
        {
            set.IsInternal |= physical && GmshEntity().IsMatch(set.Name);
            AddSet(set, set.Name, GmshNumber().Match(set.Name) is { Success: true } number ? [number.Value] : []);
        }

        if (instances.Values.Sum(instance => instance.Missing) is > 0 and int missing)
        {
            Notices.Add(
                $"The sets list {Phrases.Count(missing, "number")} that no node or element has. Those are left out.");
        }

        return NodeSets.WithFaces(mesh.Finish(others));
    }

    [GeneratedRegex("^(Line|Surface|Volume)[0-9]+$")]
    private static partial Regex GmshEntity();

    /// <summary>The number in Gmsh's name for a physical group that has none of its own.</summary>
    [GeneratedRegex("(?<=^Physical(Point|Line|Surface|Volume))[0-9]+$")]
    private static partial Regex GmshNumber();

    private void AddNotices(string otherTypes)
    {
        Notices.AddRange(otherTypes.Length > 0 ? [otherTypes] : []);
        if (mesh.Cells[3].Count == 0 && types.Find(type => type.IsAxisymmetric) is { } axisymmetric)
        {
            Notices.Add(
                $"Elements of the type {axisymmetric.Name} are read as plane elements, not as rings about an axis.");
        }

        Welding.Report(mesh, "Ties and contact are not applied: to join instances, merge their meshes in Abaqus/CAE.");
    }

    private void AddSet(AbaqusSet set, string name, string[] otherNames)
    {
        List<int>[] members = [[], [], [], []];
        List<int> nodes = [];
        Dictionary<(int, int, int, int), int[]?> free = [];
        foreach (AbaqusMembers list in set.Members.Where(list => instances.ContainsKey(list.Scope)))
        {
            AbaqusInstance instance = instances[list.Scope];
            List<int> found = instance.Resolve(list);
            if (list.OfNodes)
            {
                nodes.AddRange(found);
            }
            else if (set.Kind == AbaqusSetKind.Nodes)
            {
                found.ForEach(element => nodes.AddRange(instance.NodesOf(element)));
            }
            else
            {
                AddElements(set, list.Face, instance, found, members, free);
            }
        }

        foreach (int[] cell in free.Values.OfType<int[]>().Concat(nodes.Distinct().Select(node => (int[])[node])))
        {
            AddCell(cell, members);
        }

        for (int dimension = 0; dimension < members.Length; dimension++)
        {
            if (members[dimension].Count > 0)
            {
                mesh.Sets.Add(new(name, Mesh.Unnumbered, Ascending(members[dimension]))
                {
                    Dimension = dimension,
                    Listed = !set.IsInternal,
                    AlsoCalled = [name, .. otherNames, .. set.Materials],
                });
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static int[] Ascending(List<int> cells)
    {
        for (int k = 1; k < cells.Count; k++)
        {
            if (cells[k] <= cells[k - 1])
            {
                return [.. cells.Distinct().Order()];
            }
        }

        return [.. cells];
    }

    /// <summary>
    /// Adds the elements, or their faces. Without a label, a surface has those that no two elements share.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void AddElements(
        AbaqusSet set, string face, AbaqusInstance instance, List<int> elements, List<int>[] members,
        Dictionary<(int, int, int, int), int[]?> free)
    {
        foreach (int element in set.Kind == AbaqusSetKind.Surface ? elements.Distinct() : elements)
        {
            AbaqusElementType type = instance.TypeOf(element);
            if (instance.PlaceOf(element) < 0)
            {
                continue;
            }

            int dimension = type.Shape!.Dimension;
            if (set.Kind == AbaqusSetKind.Elements || type.IsWholeFace(face)
                || (face.Length == 0 && dimension == 2 && mesh.Cells[3].Count > 0))
            {
                members[dimension].Add(instance.PlaceOf(element));
            }
            else if (face is "" or "EDGE")
            {
                foreach (int[] side in Enumerable.Range(0, 6).Select(type.Side).OfType<int[]>())
                {
                    int[] corners = Corners(instance, element, side);
                    free[BoundaryFaces.Key(corners)] = free.ContainsKey(BoundaryFaces.Key(corners)) ? null : corners;
                }
            }
            else
            {
                int[] side = type.Face(face) ?? throw Require.Error(
                    $"in the surface '{set.Name}', {instance.NameOf(element)} ({type.Name}) has no face '{face}'.");
                AddCell(Corners(instance, element, side), members);
            }
        }
    }

    private static int[] Corners(AbaqusInstance instance, int element, int[] face) =>
        CollapsedCells.WithoutRepeats(Array.ConvertAll(face, corner => instance.NodesOf(element)[corner])).ToArray();

    private void AddCell(int[] corners, List<int>[] members)
    {
        CellType type = adder.WithCorners(corners.Length);
        members[type.Dimension].Add(mesh.Cells[type.Dimension].Count);
        mesh.Cells[type.Dimension].Add(type, corners, 0);
    }
}
