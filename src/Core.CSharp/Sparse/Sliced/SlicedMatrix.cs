using System.Numerics;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>A matrix in the form that is fastest to multiply: see <see cref="SliceLayout"/>.</summary>
internal sealed class SlicedMatrix<T> : MatrixOperator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Rented<T> values; // Kept for the matrix's life and left to the collector.

    /// <summary>Stores diag(left) · matrix · diag(right). A layout made for the same pattern may be passed for reuse.</summary>
    public SlicedMatrix(CsrMatrix matrix, double[]? left = null, double[]? right = null, SliceLayout? layout = null)
        : base(matrix.RowCount, matrix.ColumnCount)
    {
        Layout = layout ?? new SliceLayout(matrix.Pattern, matrix.ColumnCount, Height);
        values = Pool.Rent<T>(Layout.ValueStarts[^1]);
        Loop.Ranges(Layout.TileCount, (first, end) => WriteValues(matrix, left, right, first, end), Layout.TilesPerTask);
    }

    public SliceLayout Layout { get; }

    /// <summary>The bytes of the matrix that one product reads.</summary>
    public long Bytes => ((long)values.Span.Length * Unsafe.SizeOf<T>()) + (sizeof(int) * ((long)Layout.Indices.Span.Length + Layout.Shapes.Length));

    private static int Height => Vector256<T>.Count;

    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<T> x, scoped in Update<T> update)
    {
        int lanes = Lanes.In(update.Result.Length, Rows);
        if (Rows == 0)
        {
            return 0;
        }

        Require.Length(x.Length, Columns * lanes, "The vector");
        if (x.Overlaps(update.Result))
        {
            throw Require.Error($"The result of a product must not overlap the vector that is multiplied.");
        }

        return Loop.Sum(Layout.TileCount, Layout.TilesPerTask, new Job(this, lanes, weight, x, update));
    }

    [MethodImpl(Jit.Hot)]
    private void WriteValues(CsrMatrix matrix, double[]? left, double[]? right, int firstTile, int endTile)
    {
        Span<T> output = values.Span[Layout.ValueStarts[firstTile]..Layout.ValueStarts[endTile]];
        ReadOnlySpan<int> indices = Layout.Indices.Span[Layout.IndexStarts[firstTile]..];
        output.Clear();
        for (int first = Layout.FirstRow(firstTile), end = Layout.FirstRow(endTile); first < end; first += Height)
        {
            int shape = Layout.Shapes[first / Height], width = SliceLayout.Width(shape);
            SliceKind kind = SliceLayout.Kind(shape);
            int stride = kind == SliceKind.Ragged ? 1 : Height;
            for (int lane = 0; lane < Math.Min(Height, end - first); lane++)
            {
                ReadOnlySpan<int> columns = matrix.ColumnsOf(first + lane);
                ReadOnlySpan<double> entries = matrix.ValuesOf(first + lane);
                double factor = left is null ? 1 : left[first + lane];
                bool hasGaps = kind == SliceKind.Diagonals && columns.Length < width;
                int place = kind == SliceKind.Ragged ? matrix.Starts[first + lane] - matrix.Starts[first] : lane;
                for (int k = 0; k < columns.Length; k++, place += stride)
                {
                    while (hasGaps && indices[place / Height] + lane != columns[k])
                    {
                        place += Height;
                    }

                    output[place] = T.CreateTruncating(factor * entries[k] * (right is null ? 1 : right[columns[k]]));
                }
            }

            output = output[(width * Height)..];
            indices = indices[SliceLayout.IndexCount(shape, Height)..];
        }
    }

    private readonly ref struct Job(SlicedMatrix<T> matrix, int lanes, double weight, ReadOnlySpan<T> x, Update<T> update) : IRangeJob
    {
        private readonly ReadOnlySpan<T> x = x;
        private readonly Update<T> update = update;

        [MethodImpl(Jit.Hot)]
        [SkipLocalsInit]
        public double Run(int start, int end)
        {
            SliceLayout layout = matrix.Layout;
            Span<T> buffer = stackalloc T[SliceLayout.MostTileRows * lanes];
            bool direct = weight == 1 && update.IsPlain;
            double dot = 0;
            for (int tile = start; tile < end; tile++)
            {
                int first = layout.FirstRow(tile) * lanes, last = layout.FirstRow(tile + 1) * lanes;
                Span<T> product = direct ? update.Result[first..last] : buffer[..(last - first)];
                if (lanes == 1)
                {
                    SliceKernel<T>.Multiply(layout, tile, matrix.values.Span, x, product);
                }
                else
                {
                    SliceBlockKernel<T>.Multiply(layout, tile, matrix.values.Span, x, product);
                }

                dot += direct ? 0 : update.Run(first, last, new Term<T>(weight, product));
            }

            return dot;
        }
    }
}
