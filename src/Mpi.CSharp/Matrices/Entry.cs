namespace Coarsen.Mpi;

/// <summary>One entry of a matrix, at its global place.</summary>
internal readonly record struct Entry(long Row, long Column, double Value)
{
    public Entry Mirrored() => new(Column, Row, Value);

    /// <summary>The entries of some rows of a local matrix, under the global numbers of its rows and columns.</summary>
    [MethodImpl(Jit.Hot)]
    public static Entry[] Of(CsrMatrix matrix, int[] rows, Func<int, long> rowOf, Func<int, long> columnOf)
    {
        Entry[] entries = Arrays.Uninitialized<Entry>(rows.Sum(row => matrix.ColumnsOf(row).Length));
        int count = 0;
        foreach (int row in rows)
        {
            for (int k = matrix.Starts[row]; k < matrix.Starts[row + 1]; k++)
            {
                entries[count++] = new Entry(rowOf(row), columnOf(matrix.Indices[k]), matrix.Entries[k]);
            }
        }

        return entries;
    }

    /// <summary>Collective. Sends each entry to the owner of its row.</summary>
    public static Entry[] Deliver(Entry[] entries, Layout rows) => World.Route(entries, entry => rows.OwnerOf(entry.Row));
}
