using System.Numerics;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>A matrix in the form that is fastest to multiply: see <see cref="SliceLayout"/>.</summary>
internal sealed class SlicedMatrix<T> : TiledMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Rented<T> values; // Kept for the matrix's life and left to the collector.

    /// <summary>Stores diag(left) · matrix · diag(right). A layout made for the same pattern may be passed for reuse.</summary>
    public SlicedMatrix(CsrMatrix matrix, double[]? left = null, double[]? right = null, SliceLayout? layout = null)
        : base(matrix.RowCount, matrix.ColumnCount)
    {
        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Storage);
        Layout = layout ?? new SliceLayout(matrix.Pattern, matrix.ColumnCount, Height);
        Cut(matrix.NonZeros, Height);
        values = Pool.Rent<T>(Layout.ValueStarts[^1]);
        Loop.Ranges(Layout.Tiles.Count, (first, end) => WriteValues(matrix, left, right, first, end), Layout.Tiles.PerTask);
    }

    public SliceLayout Layout { get; }

    /// <summary>The bytes of the matrix that one product reads.</summary>
    public long Bytes => ((long)values.Span.Length * Unsafe.SizeOf<T>()) + (sizeof(int) * ((long)Layout.Indices.Span.Length + Layout.Shapes.Length));

    private static int Height => Vector256<T>.Count;

    [MethodImpl(Jit.Hot)]
    protected override void Multiply(int tile, int lanes, ReadOnlySpan<T> vector, Span<T> product)
    {
        if (lanes == 1)
        {
            SliceKernel<T>.Multiply(Layout, tile, values.Span, vector, product);
        }
        else
        {
            SliceBlockKernel<T>.Multiply(Layout, tile, values.Span, vector, product);
        }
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
}
