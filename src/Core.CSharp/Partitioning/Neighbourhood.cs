namespace Coarsen.Core;

/// <summary>One thread's breadth-first search in a matrix's graph.</summary>
internal sealed class Neighbourhood(CsrMatrix matrix)
{
    private readonly int[] seenIn = new int[matrix.RowCount];
    private readonly List<int> rows = [];
    private int search;
    private int front;

    /// <summary>Each block with the rows within this many steps of it, ascending.</summary>
    public static IndexLists Widen(CsrMatrix matrix, IndexLists blocks, int layers)
    {
        if (layers == 0)
        {
            return blocks;
        }

        int[][] widened = new int[blocks.Count][];
        Loop.Each(
            blocks.Count,
            () => new Neighbourhood(matrix),
            (index, around) => widened[index] = [.. around.Grow(blocks[index], layers).Order()]);
        return IndexLists.Join(widened);
    }

    /// <summary>The seeds and the rows within this many steps of them, nearest first. The list is reused by the next search.</summary>
    [MethodImpl(Jit.Hot)]
    public List<int> Grow(ReadOnlySpan<int> seeds, int layers)
    {
        (search, front) = (search + 1, 0);
        rows.Clear();
        Visit(seeds);
        return Extend(layers);
    }

    /// <summary>Adds more layers to the last search.</summary>
    [MethodImpl(Jit.Hot)]
    public List<int> Extend(int layers)
    {
        for (int layer = 0; layer < layers && front < rows.Count; layer++)
        {
            for (int end = rows.Count; front < end; front++)
            {
                Visit(matrix.ColumnsOf(rows[front]));
            }
        }

        return rows;
    }

    [MethodImpl(Jit.Inline)]
    private void Visit(ReadOnlySpan<int> candidates)
    {
        foreach (int row in candidates)
        {
            if (seenIn[row] != search)
            {
                seenIn[row] = search;
                rows.Add(row);
            }
        }
    }
}
