namespace Coarsen.Mpi;

/// <summary>A rank's rows, parted into what needs no message and what does.</summary>
internal sealed class SplitRows
{
    private readonly CsrMatrix local;
    private readonly int rowCount;

    // Nearly as large as the matrix, needed only in a setup, and quickly copied again.
    private readonly WeakReference interior = new(null);

    /// <summary>Collective.</summary>
    public SplitRows(CsrMatrix local, int rowCount, Halo halo)
    {
        (this.local, this.rowCount, int own) = (local, rowCount, halo.Own);
        bool HasGhost(int row) => local.ColumnsOf(row) is [.., int last] && last >= own;
        BorderRows = [.. Enumerable.Range(0, rowCount).Where(HasGhost)];
        int[] ghostOf = Submatrices.Positions([.. Enumerable.Range(own, halo.Ghosts.Length)], local.ColumnCount);
        CsrMatrix border = Submatrices.Select(local, BorderRows, ghostOf, halo.Ghosts.Length);
        (Halo, int[] places) = Halo.Covering(halo.Layout, Arrays.Gather(halo.Ghosts, border.Indices));
        Border = new(Halo.Ghosts.Length, border.Starts, Array.ConvertAll(places, place => place - own), border.Entries);
    }

    /// <summary>The rows that have an entry in a ghost's column.</summary>
    public int[] BorderRows { get; }

    /// <summary>Those rows × the ghosts of <see cref="Halo"/>.</summary>
    public CsrMatrix Border { get; }

    /// <summary>Just the ghosts that have an entry.</summary>
    public Halo Halo { get; }

    /// <summary>Own rows × own columns of a square matrix.</summary>
    public CsrMatrix Interior => interior.Target as CsrMatrix
        ?? (CsrMatrix)(interior.Target = local.RowCount == rowCount ? local : Submatrices.Leading(local, rowCount));
}
