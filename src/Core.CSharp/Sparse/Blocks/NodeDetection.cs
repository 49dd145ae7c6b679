namespace Coarsen.Core;

/// <summary>Finds the nodes of a matrix that comes without a block size, and keeps them whole in an ordering.</summary>
internal static class NodeDetection
{
    private const int Samples = 64;
    private const int LongestRow = 1024;

    /// <summary>The number of consecutive rows that couple to the same nodes: 6, 3, 2, or else 1.</summary>
    /// <remarks>
    /// It reads a seeded sample of nodes. Entries may be missing, as where zeros were dropped, but the blocks must be
    /// more than three fifths full. Neighbouring rows of a scalar problem couple to different nodes.
    /// </remarks>
    public static int BlockSize(IndexLists pattern)
    {
        foreach (int size in (ReadOnlySpan<int>)[6, 3, 2])
        {
            if (pattern.Count % size == 0 && pattern.Count >= 4 * size && HasNodesOf(pattern, size))
            {
                return size;
            }
        }

        return 1;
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

    private static bool HasNodesOf(IndexLists pattern, int size)
    {
        var random = new SeededRandom(1);
        long entries = 0, blocks = 0;
        for (int sample = 0, unlike = 0; sample < Samples; sample++)
        {
            int first = size * random.Next(pattern.Count / size);
            bool same = pattern[first].Length <= LongestRow;
            for (int row = first + 1; same && row < first + size; row++)
            {
                same = SameNodes(pattern[first], pattern[row], size);
            }

            if (same)
            {
                entries += pattern.Starts[first + size] - pattern.Starts[first];
                blocks += CountNodes(pattern[first], size);
            }
            else if (++unlike > Samples / 8)
            {
                return false;
            }
        }

        return 5 * entries > 3 * blocks * size * size;
    }

    private static bool SameNodes(ReadOnlySpan<int> left, ReadOnlySpan<int> right, int size)
    {
        while (!left.IsEmpty && !right.IsEmpty && left[0] / size == right[0] / size)
        {
            left = AfterNode(left, size);
            right = AfterNode(right, size);
        }

        return left.IsEmpty && right.IsEmpty;
    }

    private static int CountNodes(ReadOnlySpan<int> columns, int size)
    {
        int count = 0;
        for (; !columns.IsEmpty; columns = AfterNode(columns, size))
        {
            count++;
        }

        return count;
    }

    private static ReadOnlySpan<int> AfterNode(ReadOnlySpan<int> columns, int size)
    {
        int k = 1;
        while (k < columns.Length && columns[k] / size == columns[0] / size)
        {
            k++;
        }

        return columns[k..];
    }
}
