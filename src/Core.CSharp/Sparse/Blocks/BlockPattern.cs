namespace Coarsen.Core;

/// <summary>Which dense blocks a matrix has. Matrices that differ only in their values share one.</summary>
internal sealed class BlockPattern(NodeLayout rows, NodeLayout columns, IndexLists nodes)
{
    public NodeLayout Rows { get; } = rows;

    public NodeLayout Columns { get; } = columns;

    /// <summary>For each node of the rows, the nodes of its blocks' columns, ascending.</summary>
    public IndexLists Nodes { get; } = nodes;

    /// <summary>The first column of each block.</summary>
    public int[] FirstColumns { get; } = Arrays.Gather(columns.Starts, nodes.Items);

    public int Count => Nodes.Starts[^1];

    /// <summary>The place of each diagonal block of a square matrix, which has them all.</summary>
    public int[] Diagonal => field ??= FindDiagonal();

    /// <summary>The entries of one block.</summary>
    public int Area => Rows.Size * Columns.Size;

    /// <summary>The nodes to a task: some tens of thousands of entries.</summary>
    public int NodesPerTask => (int)Math.Clamp(32768L * Rows.Count / Math.Max(1, (long)Count * Area), 1, Loop.Grain);

    /// <summary>Lists of distinct items, which a function adds to a set for each list, in parallel.</summary>
    public static IndexLists Collect(int count, int itemCount, int grain, Action<int, IndexSet> add, bool sorted = true)
    {
        int[] starts = new int[count + 1];
        int[][] parts = new int[Loop.Chunks(count, grain)][];
        Loop.Ranges(count, () => new IndexSet(itemCount), [MethodImpl(Jit.Hot)] (start, end, set) =>
        {
            for (int list = start; list < end; list++)
            {
                add(list, set);
                starts[list + 1] = set.Close(sorted);
            }

            parts[start / grain] = set.Drain();
        }, grain);
        int[] items = Arrays.Uninitialized<int>(Arrays.CountsToStarts(starts));
        Loop.Each(parts.Length, part => parts[part].CopyTo(items, starts[part * grain]));
        return new(starts, items);
    }

    /// <summary>The blocks of the first rows, which must be whole nodes.</summary>
    public BlockPattern FirstRows(int count)
    {
        NodeLayout first = Rows.First(count);
        return count == Rows.Rows ? this : new(first, Columns, new(Nodes.Starts[..(first.Count + 1)], Nodes.Items));
    }

    /// <summary>The first column of each block in one node's rows.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> FirstColumnsOf(int node) =>
        FirstColumns.AsSpan(Nodes.Starts[node]..Nodes.Starts[node + 1]);

    /// <summary>The place of a block among all; negative if it is absent.</summary>
    [MethodImpl(Jit.Inline)]
    public int PlaceOf(int row, int column)
    {
        int place = Nodes[row].BinarySearch(column);
        return place < 0 ? -1 : Nodes.Starts[row] + place;
    }

    /// <summary>The entries of the blocks, without their padding.</summary>
    [MethodImpl(Jit.Hot)]
    public long CountEntries()
    {
        if (Rows.IsUniform && Columns.IsUniform)
        {
            return (long)Count * Area;
        }

        long entries = 0;
        for (int node = 0; node < Rows.Count; node++)
        {
            entries += (long)Rows.RowsOf(node) * RowLength(node);
        }

        return entries;
    }

    [MethodImpl(Jit.Hot)]
    public int RowLength(int node)
    {
        int length = 0;
        foreach (int column in Nodes[node])
        {
            length += Columns.RowsOf(column);
        }

        return length;
    }

    private int[] FindDiagonal()
    {
        int[] places = Arrays.Uninitialized<int>(Rows.Count);
        Loop.Ranges(places.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int node = start; node < end; node++)
            {
                places[node] = Nodes.Starts[node] + Nodes[node].IndexOf(node);
            }
        });
        return places;
    }
}
