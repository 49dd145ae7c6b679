namespace Coarsen.Core;

/// <summary>Finds the nodes of a matrix that comes without a block size, and keeps them whole in an ordering.</summary>
internal static class NodeDetection
{
    private const int Samples = 64;
    private const int LongestRow = 1024;

    // A smaller matrix is hardly coarsened, and may be dense by chance.
    private const int FewestRows = 500;

    /// <summary>The number of consecutive rows that couple to the same nodes: 6, 3, 2, or else 1.</summary>
    /// <remarks>
    /// It reads a seeded sample of nodes. Entries may be missing, as where zeros were dropped, but the blocks must be
    /// more than three fifths full. Neighbouring rows of a scalar problem couple to different nodes.
    /// </remarks>
    public static int BlockSize(IndexLists pattern, Numbering numbering)
    {
        foreach (int size in (ReadOnlySpan<int>)[6, 3, 2])
        {
            if (numbering.Size % size == 0 && pattern.Count >= FewestRows && HasNodesOf(pattern, numbering, size))
            {
                return size;
            }
        }

        return 1;
    }

    /// <summary>A breadth-first order of whole nodes, which reads only the first row of each.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] BreadthFirst(IndexLists pattern, int blockSize)
    {
        int count = pattern.Count / blockSize;
        int[] nodeOf = NodeLayout.Uniform(count, blockSize).NodeOfRows();
        IndexLists graph = BlockPattern.Collect(
            count, count, 1024, [MethodImpl(Jit.Hot)] (node, set) => set.Add(pattern[node * blockSize], nodeOf), false);
        int[] nodes = LocalityOrdering.BreadthFirst(graph), order = Arrays.Uninitialized<int>(pattern.Count);
        for (int node = 0, row = 0; node < count; node++)
        {
            for (int k = 0; k < blockSize; k++)
            {
                order[row++] = (nodes[node] * blockSize) + k;
            }
        }

        return order;
    }

    /// <summary>An order in which each node's rows follow its first one, ascending.</summary>
    /// <param name="order">The old number of each new row.</param>
    /// <param name="inputs">The input row of each old row, ascending.</param>
    /// <param name="blockSize">The input rows to a node.</param>
    [MethodImpl(Jit.Hot)]
    public static int[] KeepTogether(int[] order, int[] inputs, int blockSize)
    {
        int[] result = Arrays.Uninitialized<int>(order.Length);
        bool[] placed = new bool[order.Length];
        int count = 0;
        foreach (int row in order)
        {
            if (placed[row])
            {
                continue;
            }

            int lowest = inputs[row] - (inputs[row] % blockSize), member = row;
            while (member > 0 && inputs[member - 1] >= lowest)
            {
                member--;
            }

            for (; member < order.Length && inputs[member] < lowest + blockSize; member++)
            {
                (result[count++], placed[member]) = (member, true);
            }
        }

        return result;
    }

    private static bool HasNodesOf(IndexLists pattern, Numbering numbering, int size)
    {
        var random = new SeededRandom(1);
        long entries = 0, room = 0;
        Span<int> own = stackalloc int[LongestRow], other = stackalloc int[LongestRow];
        for (int sample = 0, unlike = 0; sample < Samples; sample++)
        {
            int first = random.Next(pattern.Count), node = numbering.InputOf(first) / size, end = first + 1;
            while (first > 0 && numbering.InputOf(first - 1) / size == node)
            {
                first--;
            }

            while (end < pattern.Count && numbering.InputOf(end) / size == node)
            {
                end++;
            }

            // A node that is fixed in all rows but one, or that is coupled to no other, tells nothing.
            ReadOnlySpan<int> nodes = NodesOf(pattern[first], numbering, size, own);
            bool same = nodes.Length > 1 && end - first > 1;
            for (int row = first + 1; same && row < end; row++)
            {
                same = nodes.SequenceEqual(NodesOf(pattern[row], numbering, size, other));
            }

            if (same)
            {
                entries += pattern.Starts[end] - pattern.Starts[first];
                room += (end - first) * nodes.Length * size;
            }
            else if (++unlike > Samples / 4)
            {
                return false;
            }
        }

        return 5 * entries > 3 * room;
    }

    /// <summary>The distinct nodes of a row's columns; none for a very long row.</summary>
    private static ReadOnlySpan<int> NodesOf(ReadOnlySpan<int> columns, Numbering numbering, int size, Span<int> nodes)
    {
        int count = 0;
        foreach (int column in columns.Length <= nodes.Length ? columns : [])
        {
            int node = numbering.InputOf(column) / size;
            if (count == 0 || nodes[count - 1] != node)
            {
                nodes[count++] = node;
            }
        }

        return nodes[..count];
    }
}
