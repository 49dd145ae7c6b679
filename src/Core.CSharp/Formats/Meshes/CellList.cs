using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>The cells of one dimension in the order of the file, and their groups.</summary>
internal sealed class CellList
{
    private readonly Growable<int> starts = new();
    private readonly Growable<int> corners = new();
    private readonly Growable<long> tags = new();
    private readonly Dictionary<int, Growable<int>> groups = [];
    private Growable<int>? lastGroup;
    private int lastNumber;
    private int[]? merged;

    public CellList() => starts.Add(0);

    public int Count => tags.Count;

    /// <summary>The number that the file gives each cell.</summary>
    public ReadOnlySpan<long> Tags => tags.Span;

    /// <summary>All nodes of the cells that have more than corners, type by type.</summary>
    public OrderedDictionary<CellType, Growable<int>> HigherOrder { get; } = [];

    /// <summary>Makes room for as many of the declared cells as the file could hold.</summary>
    public void Reserve(Scanner text, CellType type, int declared)
    {
        int count = text.Plausible(declared, 2 * (type.NodeCount + 1));
        Reserve(count, (long)count * type.CornerCount);
    }

    /// <summary>Makes room for cells that have so many corners in all.</summary>
    public void Reserve(int count, long cornerCount)
    {
        starts.Reserve(count);
        tags.Reserve(count);
        corners.Reserve(cornerCount);
    }

    /// <summary>Adds a cell by its 0-based nodes and the number that the file gives it.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(CellType type, ReadOnlySpan<int> nodes, long tag)
    {
        Span<int> added = corners.Append(type.CornerCount);
        for (int k = 0; k < added.Length; k++)
        {
            added[k] = nodes[k];
        }

        starts.Add(corners.Count);
        tags.Add(tag);
        if (nodes.Length > added.Length)
        {
            KeepAllNodes(type, nodes);
        }
    }

    /// <summary>Puts the cell added last in a group.</summary>
    [MethodImpl(Jit.Inline)]
    public void Label(int number) => Label(number, Count - 1);

    /// <summary>Puts a cell in a group, after all cells that the group holds.</summary>
    [MethodImpl(Jit.Inline)]
    public void Label(int number, int cell)
    {
        if (lastGroup is null || number != lastNumber)
        {
            lastGroup = CollectionsMarshal.GetValueRefOrAddDefault(groups, number, out _) ??= new Growable<int>();
            lastNumber = number;
        }

        lastGroup.Add(cell);
    }

    /// <summary>
    /// The cells without repeats, and each group's cells, ascending, in the order of the groups' numbers.
    /// </summary>
    public (IndexLists Cells, long[] Tags, (int Number, int[] Members)[] Groups) Finish()
    {
        var cells = new IndexLists(starts.ToArray(), corners.ToArray());
        (int Number, int[] Members)[] members =
            [.. groups.OrderBy(group => group.Key).Select(group => (group.Key, group.Value.ToArray()))];
        if (RepeatedCells.Find(cells) is not var (distinct, places))
        {
            return (cells, tags.ToArray(), members);
        }

        long[] all = tags.ToArray();
        merged = places;
        return (Select(cells, distinct), Array.ConvertAll(distinct, cell => all[cell]),
            [.. members.Select(group => (group.Number, Finished(group.Members)))]);
    }

    /// <summary>Where these ascending cells are among those that <see cref="Finish"/> has returned.</summary>
    public int[] Finished(int[] members) =>
        merged is null ? members : [.. members.Select(cell => merged[cell]).Order().Distinct()];

    [MethodImpl(Jit.Hot)]
    public static IndexLists Select(IndexLists cells, int[] chosen)
    {
        int[] starts = new int[chosen.Length + 1];
        for (int i = 0; i < chosen.Length; i++)
        {
            starts[i + 1] = cells[chosen[i]].Length;
        }

        int[] items = Arrays.Uninitialized<int>(Arrays.CountsToStarts(starts));
        for (int i = 0; i < chosen.Length; i++)
        {
            cells[chosen[i]].CopyTo(items.AsSpan(starts[i]));
        }

        return new IndexLists(starts, items);
    }

    [MethodImpl(Jit.Hot)]
    private void KeepAllNodes(CellType type, ReadOnlySpan<int> nodes)
    {
        if (!HigherOrder.TryGetValue(type, out Growable<int>? all))
        {
            HigherOrder.Add(type, all = new Growable<int>());
        }

        nodes.CopyTo(all.Append(nodes.Length));
    }
}
