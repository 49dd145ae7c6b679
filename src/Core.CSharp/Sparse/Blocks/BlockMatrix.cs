using System.Numerics;

namespace Coarsen.Core;

/// <summary>A sparse matrix of dense blocks, each stored column by column.</summary>
internal sealed class BlockMatrix<T> : MatrixOperator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A SIMD load or store of a block's last column reaches up to this many entries beyond it.</summary>
    public const int Slack = 8;

    private const int NodesPerTile = 64;
    private readonly Rented<T> values; // Kept for the matrix's life and left to the collector.
    private readonly int nodesPerTask;

    // Whether the padding of a block reaches beyond the last column.
    private readonly bool overhangs;

    /// <summary>A matrix whose values the caller then writes.</summary>
    public BlockMatrix(BlockPattern pattern)
        : this(pattern, Allocate(pattern))
    {
    }

    private BlockMatrix(BlockPattern pattern, Rented<T> values)
        : base(pattern.Rows.Rows, pattern.Columns.Rows)
    {
        (Pattern, this.values, nodesPerTask) = (pattern, values, pattern.NodesPerTask);
        overhangs = Columns > 0 && pattern.Columns.RowsOf(pattern.Columns.Count - 1) < pattern.Columns.Size;
    }

    public BlockPattern Pattern { get; }

    public Span<T> Values => values.Span;

    private static string Remedy => "Use fewer unknowns or near-nullspace vectors, or distribute the problem.";

    /// <summary>The first rows, which must be whole nodes, over the same values.</summary>
    public BlockMatrix<T> FirstRows(int count) => new(Pattern.FirstRows(count), values);

    /// <summary>The blocks of one node's rows.</summary>
    [MethodImpl(Jit.Inline)]
    public Span<T> ValuesOf(int node) =>
        Values[(Pattern.Nodes.Starts[node] * Pattern.Area)..(Pattern.Nodes.Starts[node + 1] * Pattern.Area)];

    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<T> x, scoped in Update<T> update)
    {
        int lanes = CheckedLanes(x, update.Result);
        if (lanes == 0)
        {
            return 0;
        }

        using Rented<T> padded = overhangs ? Pool.Rent<T>(x.Length + (NodeLayout.LargestSize * lanes)) : default;
        if (overhangs)
        {
            Arrays.Copy(x, padded.Span);
            padded.Span[x.Length..].Clear();
        }

        return Loop.Sum(
            Pattern.Rows.Count, nodesPerTask, new Job(this, lanes, weight, overhangs ? padded.Span : x, update));
    }

    private static Rented<T> Allocate(BlockPattern pattern)
    {
        Arrays.RequireRoom((double)pattern.Count * pattern.Area, Unsafe.SizeOf<T>(), "A matrix of blocks", Remedy);
        Rented<T> values = Pool.Rent<T>((pattern.Count * pattern.Area) + Slack);
        values.Span[^Slack..].Clear();
        return values;
    }

    private readonly ref struct Job(
        BlockMatrix<T> matrix, int lanes, double weight, ReadOnlySpan<T> x, Update<T> update)
        : IRangeJob
    {
        private readonly ReadOnlySpan<T> x = x;
        private readonly Update<T> update = update;

        [MethodImpl(Jit.Hot)]
        [SkipLocalsInit]
        public double Run(int start, int end)
        {
            (NodeLayout rows, NodeLayout columns) = (matrix.Pattern.Rows, matrix.Pattern.Columns);
            Span<T> tile = stackalloc T[(NodesPerTile * rows.Size * lanes) + Slack];
            double dot = 0;
            for (int first = start; first < end; first += NodesPerTile)
            {
                int last = Math.Min(end, first + NodesPerTile);
                BlockSizes.Dispatch(rows.Size, columns.Size, new BlockKernel<T>(matrix, first, last, lanes, x, tile));
                dot += update.Run(rows.Starts[first] * lanes, rows.Starts[last] * lanes, new Term<T>(weight, tile));
            }

            return dot;
        }
    }
}
