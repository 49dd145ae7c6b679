using System.Numerics;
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
        Layout = layout ?? new SliceLayout(matrix.Pattern, matrix.ColumnCount, Vector256<T>.Count);
        Cut(Layout.Tiles);
        values = new SliceValues<T>(Layout, matrix, left, right).Write();
    }

    public SliceLayout Layout { get; }

    /// <summary>The bytes of the matrix that one product reads.</summary>
    public long Bytes => ((long)values.Span.Length * Unsafe.SizeOf<T>())
        + (sizeof(int) * ((long)Layout.Indices.Span.Length + Layout.Shapes.Length));

    [MethodImpl(Jit.Hot)]
    protected override void Multiply(int tile, int lanes, ReadOnlySpan<T> vector, Span<T> product) =>
        SliceKernel<T, T>.Multiply(Layout, tile, lanes, values.Span, vector, product);
}
