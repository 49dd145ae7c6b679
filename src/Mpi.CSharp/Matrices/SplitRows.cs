namespace Coarsen.Mpi;

/// <summary>A rank's rows, parted into what needs no message and what does.</summary>
internal sealed class SplitRows
{
    private readonly CsrMatrix local;
    private readonly int rowCount;

    // Nearly as large as the matrix, needed only in a setup, and quickly copied again.
    private readonly WeakReference<CsrMatrix?> interior = new(null);

    /// <summary>Collective.</summary>
    public SplitRows(CsrMatrix local, int rowCount, Halo halo)
    {
        (this.local, this.rowCount, int own) = (local, rowCount, halo.Own);
        bool HasGhost(int row) => local.ColumnsOf(row) is [.., int last] && last >= own;
        BorderRows = [.. Enumerable.Range(0, rowCount).Where(HasGhost)];
        CsrMatrix border = Block(BorderRows, own, halo.Ghosts.Length);
        (Halo, int[] places) = Halo.Covering(halo.Layout, Arrays.Gather(halo.Ghosts, border.Indices));
        Border = new(Halo.Ghosts.Length, border.Starts, Array.ConvertAll(places, place => place - own), border.Entries);
    }

    /// <summary>The rows that have an entry in a ghost's column.</summary>
    public int[] BorderRows { get; }

    /// <summary>Those rows × the ghosts of <see cref="Halo"/>.</summary>
    public CsrMatrix Border { get; }

    /// <summary>Just the ghosts that have an entry.</summary>
    public Halo Halo { get; }

    /// <summary>Own rows × own columns.</summary>
    public CsrMatrix Interior
    {
        get
        {
            if (!interior.TryGetTarget(out CsrMatrix? matrix))
            {
                bool isAll = local.RowCount == rowCount && local.ColumnCount == Halo.Own;
                interior.SetTarget(matrix = isAll ? local : Block(Arrays.Identity(rowCount), 0, Halo.Own));
            }

            return matrix;
        }
    }

    private CsrMatrix Block(int[] rows, int first, int columns) => Submatrices.Select(
        local, rows, Submatrices.Positions([.. Enumerable.Range(first, columns)], local.ColumnCount), columns);
}
