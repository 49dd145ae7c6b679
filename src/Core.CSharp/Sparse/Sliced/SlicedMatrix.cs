using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>A matrix in the form that is fastest to multiply: see <see cref="SliceLayout"/>.</summary>
internal sealed class SlicedMatrix<T> : TiledMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Rented<T> values; // Kept for the matrix's life and left to the collector.

    /// <summary>
    /// Stores diag(left) · matrix · diag(right). A layout made for the same pattern may be passed for reuse.
    /// </summary>
    public SlicedMatrix(CsrMatrix matrix, double[]? left = null, double[]? right = null, SliceLayout? layout = null)
        : base(matrix.RowCount, matrix.ColumnCount)
    {
        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Storage);

        // Slices of four doubles have less padding to lose than those of eight floats.
        bool sorts = typeof(T) == typeof(float);
        Layout = layout ?? new SliceLayout(matrix.Pattern, matrix.ColumnCount, Vector256<T>.Count, sorts);
        Cut(Layout.Tiles);
        values = new SliceValues<T>(Layout, matrix, left, right).Write();
    }

    public SliceLayout Layout { get; }

    /// <summary>The bytes of the matrix that one product reads.</summary>
    public long Bytes => ((long)values.Span.Length * Unsafe.SizeOf<T>())
        + (sizeof(int) * ((long)Layout.Indices.Span.Length + Layout.Shapes.Length));

    [MethodImpl(Jit.Hot)]
    [SkipLocalsInit]
    protected override void Multiply(int tile, int lanes, ReadOnlySpan<T> vector, Span<T> product)
    {
        bool isSorted = Layout.IsSorted[tile];
        Span<T> sums = isSorted ? stackalloc T[product.Length] : product;
        if (lanes == 1)
        {
            SliceKernel<T>.Multiply(Layout, tile, values.Span, vector, sums);
        }
        else
        {
            SliceBlockKernel<T>.Multiply(Layout, tile, values.Span, vector, sums);
        }

        if (isSorted && lanes == 1)
        {
            Scatter<T>(sums, Layout.OrderOf(tile), product);
        }
        else if (isSorted)
        {
            Scatter<Row>(MemoryMarshal.Cast<T, Row>(sums), Layout.OrderOf(tile), MemoryMarshal.Cast<T, Row>(product));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Scatter<TRow>(ReadOnlySpan<TRow> sorted, ReadOnlySpan<byte> order, Span<TRow> rows)
    {
        sorted = sorted[..order.Length];
        for (int place = 0; place < order.Length; place++)
        {
            rows[order[place]] = sorted[place];
        }
    }

    /// <summary>One row of interleaved vectors.</summary>
    [InlineArray(Multivector.Width)]
    private struct Row
    {
        private T first;
    }
}
