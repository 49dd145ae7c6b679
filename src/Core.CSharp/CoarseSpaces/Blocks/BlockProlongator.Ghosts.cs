namespace Coarsen.Core;

/// <content>The rows that processes send each other, and the coarse nodes at their borders.</content>
internal sealed partial class BlockProlongator
{
    /// <summary>P in compressed rows, of which all but these are empty.</summary>
    [MethodImpl(Jit.Hot)]
    public CsrMatrix ToCsr(int[] rows)
    {
        (NodeLayout fine, NodeLayout coarse) = (Pattern.Rows, Pattern.Columns);
        int[] nodeOf = fine.NodeOfRows(), starts = new int[fine.Rows + 1];
        foreach (int row in rows)
        {
            starts[row + 1] = Pattern.RowLength(nodeOf[row]);
        }

        int total = Arrays.CountsToStarts(starts);
        var csr = new CsrMatrix(coarse.Rows, starts, new int[total], new double[total]);
        foreach (int row in rows)
        {
            int node = nodeOf[row], next = starts[row];
            for (int block = Pattern.Nodes.Starts[node]; block < Pattern.Nodes.Starts[node + 1]; block++)
            {
                int place = (block * Pattern.Area) + ((row - fine.Starts[node]) * coarse.Size);
                for (int c = 0; c < coarse.RowsOf(Pattern.Nodes.Items[block]); c++, next++)
                {
                    (csr.Indices[next], csr.Entries[next]) = (Pattern.FirstColumns[block] + c, Values[place + c]);
                }
            }
        }

        return csr;
    }

    /// <summary>This prolongator with other rows for the ghosts, which may reach further coarse nodes.</summary>
    /// <param name="own">The rows that are held here.</param>
    /// <param name="rows">A matrix whose later rows are those of the ghosts, in whole blocks.</param>
    /// <param name="places">The column of that matrix for each column of this one, ascending.</param>
    /// <param name="nodeOf">The node of each of its columns.</param>
    [MethodImpl(Jit.Hot)]
    public BlockProlongator WithGhosts(int own, CsrMatrix rows, int[] places, int[] nodeOf)
    {
        (NodeLayout fine, int width, int area) = (Pattern.Rows, Pattern.Columns.Size, Pattern.Area);
        var coarse = new NodeLayout(IndexLists.Group(nodeOf, Labels.Count(nodeOf)).Starts, width);
        int ownNodes = fine.First(own).Count, kept = Pattern.Nodes.Starts[ownNodes];
        int[] starts = [.. Pattern.Nodes.Starts], renamed = Arrays.Gather(nodeOf, places);
        List<int> items = [.. Arrays.Gather(renamed, Pattern.FirstColumns[..kept])];
        for (int node = ownNodes; node < fine.Count; starts[++node] = items.Count)
        {
            foreach (int column in rows.ColumnsOf(fine.Starts[node]))
            {
                if (column == coarse.Starts[nodeOf[column]])
                {
                    items.Add(nodeOf[column]);
                }
            }
        }

        double[] values = Arrays.Uninitialized<double>(checked((items.Count * area) + 1));
        Arrays.Copy<double>(Values.AsSpan(0, kept * area), values);
        values.AsSpan(kept * area).Clear();
        for (int row = own, node = ownNodes; row < fine.Rows; node += ++row == fine.Starts[node + 1] ? 1 : 0)
        {
            ReadOnlySpan<double> entries = rows.ValuesOf(row);
            for (int block = starts[node]; block < starts[node + 1]; block++)
            {
                int length = coarse.RowsOf(items[block]);
                entries[..length].CopyTo(values.AsSpan((block * area) + ((row - fine.Starts[node]) * width)));
                entries = entries[length..];
            }
        }

        return new(new BlockPattern(fine, coarse, new(starts, [.. items])), values, own);
    }

    /// <summary>For each coarse node, whether it reaches a ghost, or a node that A couples to one.</summary>
    [MethodImpl(Jit.Hot)]
    public bool[] BorderNodes(BlockPattern a)
    {
        bool[] isBorder = new bool[Pattern.Columns.Count];
        int own = Own.Rows.Count;
        for (int node = 0; own < a.Rows.Count && node < a.Rows.Count; node++)
        {
            foreach (int coarse in a.Nodes[node][^1] >= own ? Pattern.Nodes[node] : [])
            {
                isBorder[coarse] = true;
            }
        }

        return isBorder;
    }
}
