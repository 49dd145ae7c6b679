namespace Coarsen.Core;

/// <summary>An immutable sparse matrix in compressed rows, with ascending and distinct columns in each row.</summary>
public sealed class CsrMatrix : ILinearOperator
{
    private SlicedMatrix<double>? sliced;
    private RowScales? scales;
    private Tuple<StencilMatrix<double>?>? stencils;

    /// <summary>Takes over arrays that already keep the invariant.</summary>
    internal CsrMatrix(int columnCount, int[] starts, int[] indices, double[] entries)
    {
        ColumnCount = columnCount;
        Starts = starts;
        Indices = indices;
        Entries = entries;
    }

    /// <summary>The number of rows.</summary>
    public int RowCount => Starts.Length - 1;

    /// <summary>The number of columns.</summary>
    public int ColumnCount { get; }

    /// <summary>The number of stored entries.</summary>
    public int NonZeros => Starts[^1];

    /// <summary>Where each row begins in <see cref="Columns"/> and <see cref="Values"/>, and last their length.</summary>
    public ReadOnlySpan<int> RowStarts => Starts;

    /// <summary>The 0-based column of each entry.</summary>
    public ReadOnlySpan<int> Columns => Indices;

    /// <summary>The value of each entry.</summary>
    public ReadOnlySpan<double> Values => Entries;

    internal int[] Starts { get; }

    internal int[] Indices { get; }

    internal double[] Entries { get; }

    internal IndexLists Pattern => new(Starts, Indices);

    /// <summary>The matrix in its SIMD form, built at the first product.</summary>
    internal SlicedMatrix<double> Operator => sliced ?? LazyInitializer.EnsureInitialized(ref sliced, Slice);

    /// <summary>A block of a larger matrix may be given those of its rows in that matrix.</summary>
    internal RowScales Scales
    {
        get => scales ??= new RowScales(this);
        init => scales = value;
    }

    /// <summary>What a sample of the rows of a square matrix shows, taken when first needed.</summary>
    internal RowSample Sample => field ??= RowSample.Of(this);

    /// <summary>The matrix for products that are too few to repay the SIMD form.</summary>
    internal PlainRows<double> Unsliced => field ??= new(ColumnCount, Pattern, Entries);

    /// <summary>The matrix as runs of repeated rows, found when first needed; null if too few rows repeat.</summary>
    internal StencilMatrix<double>? Stencils => (stencils ??= new(StencilMatrix<double>.Of(this))).Item1;

    /// <summary>The rows to a task of a setup loop: some tens of thousands of entries.</summary>
    internal int RowsPerTask => (int)Math.Clamp(32768L * RowCount / Math.Max(1, NonZeros), 16, Loop.Grain);

    /// <summary>The entry at a 0-based position; 0 where none is stored.</summary>
    public double this[int row, int column]
    {
        get
        {
            if ((uint)row >= RowCount || (uint)column >= ColumnCount)
            {
                throw Require.Error($"The position ({row}, {column}) lies outside the {RowCount} × {ColumnCount} matrix.");
            }

            int place = ColumnsOf(row).BinarySearch(column);
            return place < 0 ? 0 : ValuesOf(row)[place];
        }
    }

    /// <summary>Builds a matrix from 0-based entries in any order. Repeated entries add up, and zeros are dropped.</summary>
    public static CsrMatrix FromTriplets(
        int rowCount, int columnCount, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> values) =>
        CsrImport.FromTriplets(rowCount, columnCount, rows, columns, values);

    /// <summary>Copies 0-based CSR arrays. Rows may be unsorted; repeated entries add up, and zeros are dropped.</summary>
    public static CsrMatrix FromCsr(int columnCount, ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values) =>
        CsrImport.FromCsr(columnCount, rowStarts, columns, values);

    /// <summary>y = Ax. The first call makes a copy of the matrix in a form that suits SIMD.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        Require.Length(x.Length, ColumnCount, "x");
        Require.Length(y.Length, RowCount, "y");
        Operator.Apply(x, y);
    }

    /// <inheritdoc/>
    void ILinearOperator.Apply(ReadOnlySpan<double> x, Span<double> y) => Multiply(x, y);

    /// <summary>The product of this matrix with another.</summary>
    public CsrMatrix Multiply(CsrMatrix right) => SparseProducts.Multiply(this, Require.NotNull(right));

    /// <summary>The Galerkin product PᵀAP of this matrix A.</summary>
    public CsrMatrix Galerkin(CsrMatrix prolongator) => SparseProducts.Triple(Require.NotNull(prolongator).Transpose(), this, prolongator);

    /// <summary>The transposed matrix.</summary>
    public CsrMatrix Transpose()
    {
        (IndexLists lists, double[] values) = Transposition.Of(Pattern, ColumnCount, Entries);
        return new CsrMatrix(RowCount, lists.Starts, lists.Items, values);
    }

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{RowCount} × {ColumnCount} sparse matrix, {NonZeros} nonzeros");

    [MethodImpl(Jit.Inline)]
    internal ReadOnlySpan<int> ColumnsOf(int row) => Indices.AsSpan(Starts[row], Starts[row + 1] - Starts[row]);

    [MethodImpl(Jit.Inline)]
    internal ReadOnlySpan<double> ValuesOf(int row) => Entries.AsSpan(Starts[row], Starts[row + 1] - Starts[row]);

    /// <summary>Prefetches rows that lie far apart, and the starts of the rows just beyond them.</summary>
    [MethodImpl(Jit.Hot)]
    internal unsafe void Fetch(ReadOnlySpan<int> rows)
    {
        fixed (int* starts = Starts, indices = Indices)
        fixed (double* entries = Entries)
        {
            foreach (int row in rows)
            {
                nint first = starts[row], last = starts[row + 1] - 1;
                Prefetch.At(starts + row + 16);
                Prefetch.At(indices + first);
                Prefetch.At(indices + last);
                Prefetch.At(entries + first);
                Prefetch.At(entries + ((first + last) >> 1));
                Prefetch.At(entries + last);
            }
        }
    }

    private SlicedMatrix<double> Slice() => new(this);
}
