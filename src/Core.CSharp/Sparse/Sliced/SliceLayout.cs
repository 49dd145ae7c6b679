using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>How one slice of rows finds its columns.</summary>
internal enum SliceKind
{
    /// <summary>Neighbouring rows have neighbouring columns, so one index and one vector load serve them all.</summary>
    Diagonals,

    /// <summary>A base column, then a 16-bit offset to each entry.</summary>
    Narrow,

    /// <summary>A 32-bit column to each entry.</summary>
    Wide,

    /// <summary>Rows too unequal to pad, or a last partial slice: the lengths, then the columns row by row.</summary>
    Ragged,
}

/// <summary>
/// The pattern of a matrix in sliced ELLPACK form: one row to a SIMD lane, each slice padded to its longest row.
/// </summary>
/// <remarks>
/// Slices are grouped into tiles, the unit in which a product is handed to an <see cref="Update{T}"/>. The rows of a
/// tile of floats off the diagonals are sorted by length (SELL-C-σ), which leaves little padding and makes the
/// lengths of the kernel's loops predictable.
/// </remarks>
internal sealed partial class SliceLayout
{
    // Enough rows to sort, even where each has some tens of entries.
    private const int EntriesPerSortedTile = 8192;

    private readonly byte[] order;
    private readonly bool sorts;

    public SliceLayout(IndexLists rows, int columnCount, int height)
    {
        // Slices of four doubles have less padding to lose than those of eight floats.
        (Height, sorts) = (height, height == Vector256<float>.Count);
        RowCount = rows.Count;
        Tiles = new Tiling(RowCount, rows.Starts[^1], height, sorts ? EntriesPerSortedTile : Tiling.EntriesPerTile);
        Shapes = Arrays.Uninitialized<int>(Loop.Chunks(RowCount, height));
        order = Arrays.Uninitialized<byte>(RowCount);
        IsSorted = new bool[Tiles.Count];
        ValueStarts = new int[Tiles.Count + 1];
        IndexStarts = new int[Tiles.Count + 1];
        Loop.Ranges(Tiles.Count, (first, end) => Measure(rows, columnCount, first, end), Tiles.PerTask);
        Arrays.CountsToStarts(ValueStarts);
        Indices = Pool.Rent<int>(Arrays.CountsToStarts(IndexStarts));
        Loop.Ranges(Tiles.Count, (first, end) => WriteIndices(rows, first, end), Tiles.PerTask);
    }

    public int Height { get; }

    public int RowCount { get; }

    public Tiling Tiles { get; }

    /// <summary>For each slice, four times its values in SIMD vectors, plus its kind.</summary>
    public int[] Shapes { get; }

    /// <summary>Whether the rows of each tile are in another order than the matrix's.</summary>
    public bool[] IsSorted { get; }

    public int[] ValueStarts { get; }

    public int[] IndexStarts { get; }

    /// <summary>Kept for the layout's life and left to the collector.</summary>
    public Rented<int> Indices { get; }

    [MethodImpl(Jit.Inline)]
    public static SliceKind Kind(int shape) => (SliceKind)(shape & 3);

    [MethodImpl(Jit.Inline)]
    public static int Width(int shape) => shape >> 2;

    /// <summary>The indices that a slice takes. A ragged slice's columns are padded like its values.</summary>
    [MethodImpl(Jit.Inline)]
    public static int IndexCount(int shape, int height) => Kind(shape) switch
    {
        SliceKind.Diagonals => Width(shape),
        SliceKind.Narrow => 1 + (Width(shape) * height / 2),
        SliceKind.Wide => Width(shape) * height,
        _ => (Width(shape) + 1) * height,
    };

    [MethodImpl(Jit.Inline)]
    public int FirstRow(int tile) => Tiles.FirstRow(tile);

    /// <summary>The rows of a tile in the order of its slices' lanes, counted from its first row.</summary>
    [MethodImpl(Jit.Inline)]
    public Span<byte> OrderOf(int tile) => order.AsSpan(FirstRow(tile)..FirstRow(tile + 1));

    /// <summary>The part of a tile's order that belongs to the slice at this place.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<byte> Members(ReadOnlySpan<byte> tileOrder, int place) =>
        tileOrder.Slice(place, Math.Min(Height, tileOrder.Length - place));
}
