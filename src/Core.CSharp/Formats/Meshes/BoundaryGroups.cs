namespace Coarsen.Core;

/// <summary>Gathers a mesh's boundaries, and keeps apart those of different dimensions that have one number.</summary>
internal sealed class BoundaryGroups
{
    private readonly List<MeshGroup<IndexLists>> groups = [];
    private readonly Dictionary<int, List<MeshGroup<IndexLists>>> byNumber = [];
    private readonly List<MeshGroup<IndexLists>> shadowed = [];

    public IReadOnlyList<MeshGroup<IndexLists>> All => groups;

    /// <summary>Says how to name the groups that their number does not mean; null where there is none.</summary>
    public string? Notice
    {
        get
        {
            if (shadowed.Count == 0)
            {
                return null;
            }

            MeshGroup<IndexLists> example = shadowed[0];
            string higher = byNumber[example.Number][0].Dimension == 2 ? "faces" : "edges";
            string names = Phrases.List(shadowed.Select(group => $"\"{OwnName(group)}\""));
            return "Boundaries of different dimensions have the same number, which means only the highest of them: "
                + Invariant($"\"{example.Number}\" is the {higher}, not the {example.Kind}s. ")
                + $"Name the others as {names}.";
        }
    }

    /// <summary>Adds a group after all those of higher dimensions.</summary>
    public void Add(MeshGroup<IndexLists> group)
    {
        if (!byNumber.TryAdd(group.Number, []))
        {
            group = group.Name == Invariant($"{group.Number}") ? group with { Name = group.QualifiedName } : group;
            shadowed.Add(group);
        }

        byNumber[group.Number].Add(group);
        groups.Add(group);
    }

    /// <summary>Whether these nodes are all corners of the edges or faces that have this number.</summary>
    public bool Covers(int number, IEnumerable<int> nodes) =>
        byNumber.TryGetValue(number, out List<MeshGroup<IndexLists>>? same)
        && same.SelectMany(group => group.Members.Items).ToHashSet().IsSupersetOf(nodes);

    /// <summary>A name that means this group and not the higher one, which the user may have called the same.</summary>
    private string OwnName(MeshGroup<IndexLists> group) =>
        byNumber[group.Number].Count(other => other.Name == group.Name) > 1 ? group.QualifiedName : group.Name;
}
