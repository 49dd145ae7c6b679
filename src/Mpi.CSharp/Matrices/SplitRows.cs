namespace Coarsen.Mpi;

/// <summary>A rank's rows, parted into what needs no message and what does.</summary>
internal sealed class SplitRows
{
    private readonly CsrMatrix local;
    private readonly int rowCount;

    // Nearly as large as the matrix, needed only in a setup, and quickly copied again.
    private readonly WeakReference<CsrMatrix?> interior = new(null);

    /// <summary>Collective.</summary>
    [MethodImpl(Jit.Hot)]
    public SplitRows(CsrMatrix local, int rowCount, Halo halo)
    {
        (this.local, this.rowCount) = (local, rowCount);
        (int[] starts, int[] indices, int own) = (local.Starts, local.Indices, halo.Own);
        List<int> rows = [], borderStarts = [0], borderColumns = [];
        List<double> values = [];
        for (int row = 0; row < rowCount && halo.Size > own; row++)
        {
            int end = starts[row + 1], inner = end;
            while (inner > starts[row] && indices[inner - 1] >= own)
            {
                inner--;
            }

            if (inner < end)
            {
                rows.Add(row);
                borderColumns.AddRange(indices.AsSpan(inner..end));
                values.AddRange(local.Entries.AsSpan(inner..end));
                borderStarts.Add(borderColumns.Count);
            }
        }

        int[] columns = [.. borderColumns];
        Halo = halo.Tightened(columns);
        System.Numerics.Tensors.TensorPrimitives.Subtract(columns, own, columns);
        (BorderRows, Border) = ([.. rows], new CsrMatrix(Halo.Ghosts.Length, [.. borderStarts], columns, [.. values]));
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
                interior.SetTarget(matrix = local.RowCount == rowCount && local.ColumnCount == Halo.Own ? local : CopyInterior());
            }

            return matrix;
        }
    }

    /// <summary>The entries lie in runs, each of which ends where a border row's ghosts begin.</summary>
    [MethodImpl(Jit.Hot)]
    private CsrMatrix CopyInterior()
    {
        int total = local.Starts[rowCount] - Border.NonZeros;
        var copy = new CsrMatrix(Halo.Own, Arrays.Uninitialized<int>(rowCount + 1), Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        for (int run = 0, first = 0; run <= BorderRows.Length; run++)
        {
            bool last = run == BorderRows.Length;
            int end = last ? rowCount : BorderRows[run] + 1, skipped = Border.Starts[run], from = local.Starts[first];
            int length = local.Starts[end] - from - (last ? 0 : Border.ColumnsOf(run).Length);
            System.Numerics.Tensors.TensorPrimitives.Subtract(local.Starts.AsSpan(first..end), skipped, copy.Starts.AsSpan(first..end));
            local.Indices.AsSpan(from, length).CopyTo(copy.Indices.AsSpan(from - skipped));
            local.Entries.AsSpan(from, length).CopyTo(copy.Entries.AsSpan(from - skipped));
            first = end;
        }

        copy.Starts[rowCount] = total;
        return copy;
    }
}
