namespace Coarsen.Core;

/// <summary>A square matrix with stored entries, as the checks of a system see it.</summary>
/// <remarks>
/// The columns of other processes that occur in the rows held here are its ghosts. They are numbered after those rows.
/// The defaults are those of one process, which has no ghosts.
/// </remarks>
internal abstract class AssembledMatrix : LevelMatrix
{
    /// <summary>The rows that are held here, without those of the ghosts, over the same arrays.</summary>
    public CsrMatrix OwnRows => Local.RowCount == RowCount
        ? Local
        : new(Local.ColumnCount, Local.Starts[..(RowCount + 1)], Local.Indices, Local.Entries);

    /// <summary>The numbers in the whole matrix of the first row here, and of the ghosts.</summary>
    public virtual (long First, long[] Ghosts) GlobalIndices => (0, []);

    /// <summary>A matrix with the same rows, ghosts and near-nullspace, and other entries.</summary>
    public abstract AssembledMatrix With(CsrMatrix local);

    /// <summary>The connected components of a symmetric matrix all of whose rows pass a test.</summary>
    public abstract RowSets ComponentsWhere(Func<int, bool> passes);

    /// <summary>This matrix and its transpose, both with the ghosts of either.</summary>
    public virtual (AssembledMatrix Matrix, CsrMatrix Transpose) WithTranspose() => (this, Local.Transpose());

    /// <summary>The values of the rows that are held here, followed by those of the ghosts.</summary>
    public virtual T[] Extend<T>(T[] own)
        where T : unmanaged => own;

    /// <summary>The near-nullspace on the rows that are held here, followed by the ghosts.</summary>
    public virtual NearNullspace? ExtendedNearNullspace() => NearNullspace;

    /// <summary>Adds the value of each ghost to that of its row, on the process that holds the row.</summary>
    public virtual void AddBack(double[] values)
    {
    }

    /// <summary>Makes a product with the rows that are held here from one that also reads the ghosts.</summary>
    public virtual MatrixOperator<double> OverGhosts(MatrixOperator<double> local) => local;
}
