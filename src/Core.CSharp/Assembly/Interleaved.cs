namespace Coarsen.Core;

/// <summary>Turns what is known by nodes into the same by rows, where each node has several consecutive rows.</summary>
internal static class Interleaved
{
    /// <summary>The rows of these nodes.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] Rows(int[] nodes, int components)
    {
        if (components == 1)
        {
            return nodes;
        }

        int[] rows = Arrays.Uninitialized<int>(checked(components * nodes.Length));
        for (int i = 0, next = 0; i < nodes.Length; i++)
        {
            for (int axis = 0; axis < components; axis++)
            {
                rows[next++] = (components * nodes[i]) + axis;
            }
        }

        return rows;
    }

    /// <summary>Each node's value for each of its rows.</summary>
    public static int[] Repeated(int[] values, int components) =>
        components == 1 ? values : [.. values.SelectMany(value => Enumerable.Repeat(value, components))];

    public static IndexLists Lists(IndexLists nodes, int components) => components == 1
        ? nodes
        : new(Array.ConvertAll(nodes.Starts, start => components * start), Rows(nodes.Items, components));

    /// <summary>The Kronecker product A ⊗ I, which applies A to each component.</summary>
    public static CsrMatrix Matrix(CsrMatrix a, int components)
    {
        if (components == 1)
        {
            return a;
        }

        int total = checked(components * a.NonZeros);
        int[] starts = Arrays.Uninitialized<int>((components * a.RowCount) + 1);
        (int[] columns, double[] values) = (Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        starts[^1] = total;
        Loop.Ranges(a.RowCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = components * start, next = components * a.Starts[start]; row < components * end; row++)
            {
                (int node, int axis) = Math.DivRem(row, components);
                starts[row] = next;
                for (int k = a.Starts[node]; k < a.Starts[node + 1]; k++, next++)
                {
                    (columns[next], values[next]) = ((components * a.Indices[k]) + axis, a.Entries[k]);
                }
            }
        });
        return new CsrMatrix(components * a.ColumnCount, starts, columns, values);
    }
}
