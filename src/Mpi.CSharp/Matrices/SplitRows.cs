namespace Coarsen.Mpi;

/// <summary>A rank's rows, parted into what needs no message and what does.</summary>
internal sealed class SplitRows
{
    private readonly CsrMatrix local;
    private readonly int rowCount;
    private readonly int[] ghosts;

    // Nearly as large as the matrix, needed only in a setup, and quickly copied again.
    private readonly WeakReference interior = new(null);

    /// <summary>Collective.</summary>
    public SplitRows(CsrMatrix local, int rowCount, Halo halo)
    {
        (this.local, this.rowCount) = (local, rowCount);
        (BorderRows, ghosts) = Submatrices.Reaching(local, rowCount, halo.Own);
        Halo = new Halo(halo.Layout, Array.ConvertAll(ghosts, halo.GlobalOf));
    }

    /// <summary>The rows that have an entry in a ghost's column.</summary>
    public int[] BorderRows { get; }

    /// <summary>Those rows × the ghosts of <see cref="Halo"/>.</summary>
    public CsrMatrix Border => field ??= Submatrices.Select(local, BorderRows, ghosts);

    /// <summary>Just the ghosts that have an entry.</summary>
    public Halo Halo { get; }

    /// <summary>Own rows × own columns of a square matrix.</summary>
    public CsrMatrix Interior => interior.Target as CsrMatrix
        ?? (CsrMatrix)(interior.Target = local.ColumnCount == rowCount ? local : Submatrices.Leading(local, rowCount));
}
