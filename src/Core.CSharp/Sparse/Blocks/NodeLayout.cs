namespace Coarsen.Core;

/// <summary>Nodes whose rows are consecutive. A node with fewer rows than a block is padded with zeros.</summary>
/// <param name="Starts">The first row of each node, and last the number of rows.</param>
/// <param name="Size">The rows of a block: 2, 3 or 6.</param>
internal sealed record NodeLayout(int[] Starts, int Size)
{
    public const int LargestSize = 6;

    public int Count => Starts.Length - 1;

    public int Rows => Starts[^1];

    /// <summary>Whether no node is padded.</summary>
    public bool IsUniform => Rows == (long)Count * Size;

    /// <summary>The smallest block that has kernels and holds this many rows.</summary>
    public static int Padded(int rows) => rows <= 3 ? Math.Max(2, rows) : LargestSize;

    public static NodeLayout Uniform(int count, int size) =>
        new(Array.ConvertAll(Arrays.Identity(count + 1), node => node * size), size);

    /// <summary>The layout of these nodes; null unless they are consecutive, in order, and of 2 to 6 rows.</summary>
    [MethodImpl(Jit.Hot)]
    public static NodeLayout? Of(int[]? nodeOf)
    {
        if (nodeOf is not [0, ..])
        {
            return null;
        }

        int[] starts = new int[Labels.Count(nodeOf) + 1];
        int largest = 0;
        for (int row = 0, node = 0; row < nodeOf.Length; row++)
        {
            if ((uint)(nodeOf[row] - node) > 1)
            {
                return null;
            }

            node = nodeOf[row];
            starts[node + 1] = row + 1;
            largest = Math.Max(largest, row + 1 - starts[node]);
        }

        return largest is >= 2 and <= LargestSize ? new(starts, Padded(largest)) : null;
    }

    /// <summary>The nodes of the first rows, which must be whole nodes.</summary>
    public NodeLayout First(int rows) =>
        rows == Rows ? this : new(Starts[..(Array.BinarySearch(Starts, rows) + 1)], Size);

    public bool SameAs(NodeLayout other) => Size == other.Size && Starts.AsSpan().SequenceEqual(other.Starts);

    [MethodImpl(Jit.Inline)]
    public int RowsOf(int node) => Starts[node + 1] - Starts[node];

    /// <summary>The node of each row.</summary>
    [MethodImpl(Jit.Hot)]
    public int[] NodeOfRows()
    {
        int[] nodeOf = Arrays.Uninitialized<int>(Rows);
        for (int node = 0; node < Count; node++)
        {
            for (int row = Starts[node]; row < Starts[node + 1]; row++)
            {
                nodeOf[row] = node;
            }
        }

        return nodeOf;
    }

    /// <summary>A copy of one value to a row, with zeros behind it for the padding of the last node.</summary>
    public static double[] WithPadding(ReadOnlySpan<double> values)
    {
        double[] padded = Arrays.Uninitialized<double>(values.Length + LargestSize);
        values.CopyTo(padded);
        padded.AsSpan(values.Length).Clear();
        return padded;
    }
}
