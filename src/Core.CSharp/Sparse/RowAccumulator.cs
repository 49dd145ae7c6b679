using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>One thread's sparse row under construction: a sum for every column, and a list of those in use.</summary>
internal sealed class RowAccumulator
{
    private readonly double[] sums;
    private readonly byte[] unused;
    private readonly int[] used;

    public RowAccumulator(int columnCount)
    {
        sums = Arrays.Uninitialized<double>(columnCount);
        unused = Arrays.Uninitialized<byte>(columnCount);
        used = GC.AllocateUninitializedArray<int>(columnCount + RowSorting.Slack);
        sums.AsSpan().Clear();
        unused.AsSpan().Fill(1);
    }

    public int Count { get; private set; }

    /// <summary>The columns in use, in the order of their first entries.</summary>
    public ReadOnlySpan<int> Columns => used.AsSpan(0, Count);

    public double this[int column] => sums[column];

    [MethodImpl(Jit.Inline)]
    public void Add(int column, double value)
    {
        sums[column] += value;
        used[Count] = column;
        Count += unused[column];
        unused[column] = 0;
    }

    [MethodImpl(Jit.Inline)]
    public void Add(ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        (double[] sum, byte[] isNew, int[] list, int count) = (sums, unused, used, Count);
        for (int k = 0; k < columns.Length; k++)
        {
            int column = columns[k];
            sum[column] += values[k];
            list[count] = column;
            count += isNew[column];
            isNew[column] = 0;
        }

        Count = count;
    }

    /// <summary>Adds factor times a row of the matrix.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(double factor, CsrMatrix matrix, int row) => AddProduct([row], [factor], 1, matrix);

    /// <summary>Adds factor times the product of a sparse row with the matrix.</summary>
    /// <remarks>Whether a column is new cannot be predicted, so the list grows by arithmetic, without a branch.</remarks>
    [MethodImpl(Jit.Hot)]
    public void AddProduct(ReadOnlySpan<int> rows, ReadOnlySpan<double> weights, double factor, CsrMatrix matrix)
    {
        // With this, the invariant of CsrMatrix keeps every access below in range.
        Require.Length(matrix.ColumnCount, sums.Length, "A row of the product");
        int[] starts = matrix.Starts;
        ref int columns = ref MemoryMarshal.GetArrayDataReference(matrix.Indices);
        ref double values = ref MemoryMarshal.GetArrayDataReference(matrix.Entries);
        ref double sum = ref MemoryMarshal.GetArrayDataReference(sums);
        ref byte isNew = ref MemoryMarshal.GetArrayDataReference(unused);
        ref int list = ref MemoryMarshal.GetArrayDataReference(used);
        nuint count = (nuint)Count;
        for (int i = 0; i < rows.Length; i++)
        {
            double weight = factor * weights[i];
            for (nuint k = (uint)starts[rows[i]], end = (uint)starts[rows[i] + 1]; k < end; k++)
            {
                nuint column = (uint)Unsafe.Add(ref columns, k);
                Unsafe.Add(ref sum, column) += weight * Unsafe.Add(ref values, k);
                Unsafe.Add(ref list, count) = (int)column;
                count += Unsafe.Add(ref isNew, column);
                Unsafe.Add(ref isNew, column) = 0;
            }
        }

        Count = (int)count;
    }

    /// <summary>Moves the row out, sorted or in the order of <see cref="Columns"/>, and leaves the accumulator empty.</summary>
    [MethodImpl(Jit.Hot)]
    public void Drain(Span<int> columns, Span<double> values, bool sorted = true)
    {
        columns = columns[..Count];
        if (sorted)
        {
            RowSorting.SortDistinct(used, columns);
        }
        else
        {
            Columns.CopyTo(columns);
        }

        for (int i = 0; i < columns.Length; i++)
        {
            int column = columns[i];
            values[i] = sums[column];
            sums[column] = 0;
            unused[column] = 1;
        }

        Count = 0;
    }
}
