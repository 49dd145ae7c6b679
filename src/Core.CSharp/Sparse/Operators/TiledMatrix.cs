using System.Numerics;

namespace Coarsen.Core;

/// <summary>A stored matrix that hands its product to an <see cref="Update{T}"/> in tiles of rows, while they are in the first-level cache.</summary>
internal abstract class TiledMatrix<T>(int rows, int columns) : MatrixOperator<T>(rows, columns)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private Tiling tiling;

    [MethodImpl(Jit.Hot)]
    public sealed override double Pass(double weight, ReadOnlySpan<T> x, scoped in Update<T> update)
    {
        int lanes = CheckedLanes(x, update.Result);
        if (lanes == 0)
        {
            return 0;
        }

        return Loop.Sum(tiling.Count, tiling.PerTask, new Job(this, lanes, weight, x, update));
    }

    /// <summary>Sets the tiles, for a matrix of this many entries, in multiples of this many rows.</summary>
    protected void Cut(long entries, int height) => Cut(new Tiling(Rows, entries, height));

    protected void Cut(Tiling tiles) => tiling = tiles;

    [MethodImpl(Jit.Inline)]
    protected int FirstRow(int tile) => tiling.FirstRow(tile);

    /// <summary>The product of one tile with one vector or eight interleaved ones. The lengths have been checked.</summary>
    protected abstract void Multiply(int tile, int lanes, ReadOnlySpan<T> vector, Span<T> product);

    private readonly ref struct Job(TiledMatrix<T> matrix, int lanes, double weight, ReadOnlySpan<T> x, Update<T> update) : IRangeJob
    {
        private readonly ReadOnlySpan<T> x = x;
        private readonly Update<T> update = update;

        [MethodImpl(Jit.Hot)]
        [SkipLocalsInit]
        public double Run(int start, int end)
        {
            Span<T> buffer = stackalloc T[Tiling.MostRows * lanes];
            bool direct = weight == 1 && update.IsPlain;
            double dot = 0;
            for (int tile = start; tile < end; tile++)
            {
                int first = matrix.FirstRow(tile) * lanes, last = matrix.FirstRow(tile + 1) * lanes;
                Span<T> product = direct ? update.Result[first..last] : buffer[..(last - first)];
                matrix.Multiply(tile, lanes, x, product);
                dot += direct ? 0 : update.Run(first, last, new Term<T>(weight, product));
            }

            return dot;
        }
    }
}

/// <summary>How a matrix's rows are cut into tiles, and the tiles into tasks.</summary>
internal readonly struct Tiling
{
    public const int MostRows = 256;
    public const int EntriesPerTile = 2048;
    private const int EntriesPerTask = 16384;
    private readonly int rowCount;
    private readonly int tileRows;

    public Tiling(int rowCount, long entries, int height, int entriesPerTile = EntriesPerTile)
    {
        long meanLength = (entries / Math.Max(1, rowCount)) + 1;
        int wanted = (int)BitOperations.RoundUpToPowerOf2((uint)(entriesPerTile / meanLength));
        (this.rowCount, tileRows) = (rowCount, Math.Clamp(wanted, height, MostRows));
        (Count, PerTask) = (Loop.Chunks(rowCount, tileRows), (int)Math.Max(1, EntriesPerTask / (tileRows * meanLength)));
    }

    public int Count { get; }

    public int PerTask { get; }

    [MethodImpl(Jit.Inline)]
    public int FirstRow(int tile) => (int)Math.Min(rowCount, (long)tile * tileRows);
}
