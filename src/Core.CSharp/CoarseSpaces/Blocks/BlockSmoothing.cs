namespace Coarsen.Core;

/// <summary><see cref="FilteredJacobi"/> on dense blocks: P = (I − ωD⁻¹A)Q, with a few blocks to a node.</summary>
/// <remarks>
/// D is the block diagonal. What the dropped blocks contribute to the modes is shared among the kept ones by their
/// size, so P maps the coarse modes as it would without dropping.
/// </remarks>
internal sealed partial class BlockSmoothing
{
    private const int MostBlocks = 4;
    private const double DropTolerance = 0.05;

    // In elasticity λmax(D⁻¹A) lies between 1.5 and 3.2, and the iterations hardly change for ω from 0.6 to 0.75.
    private const double Omega = 0.7;

    private readonly BlockMatrix<double> a;
    private readonly AggregateBases bases;
    private readonly NodeLayout nodes;
    private readonly int[] aggregateOf;
    private readonly double[] inverseDiagonal;
    private readonly int width;

    // For each aggregate, R and its inverse as padded blocks, row by row. The inverse is zero if it is not usable.
    private readonly double[] modes, inverseModes;
    private readonly double[] weights;

    private BlockSmoothing(AssembledMatrix level, AggregateBases bases)
    {
        (a, this.bases, width) = (level.InBlocks!.Blocks!, bases, bases.Width);
        nodes = a.Pattern.Rows;
        inverseDiagonal = level.InBlocks.InverseBlocks;
        aggregateOf = Arrays.Gather(bases.AggregateOf, nodes.Starts[..^1]);
        int count = bases.FirstColumn.Length - 1;
        (modes, inverseModes) = (new double[(count * width * width) + 1], new double[(count * width * width) + 1]);
        weights = NodesOfAggregates(level, bases.AggregateOf);
        Loop.Ranges(count, InvertModes, 256);
    }

    /// <summary>All processes call it together. The bases cover the ghosts, whose rows of P mean nothing.</summary>
    public static BlockProlongator Apply(AssembledMatrix level, AggregateBases bases)
    {
        using IDisposable? step = Setup.Begin(SetupStep.Smoothing);
        var smoothing = new BlockSmoothing(level, bases);
        BlockProlongator p = smoothing.Build(Omega);
        return FillsIn(level.InBlocks!, p.Pattern) ? smoothing.Build(0) : p;
    }

    private static bool FillsIn(WholeMatrix level, BlockPattern p) => FilteredJacobi.FillsIn(
        level.Size.NonZeros,
        p.Columns.Rows,
        () => CoarseFill.Entries(level.BlockScales.Couplings, node => p.Nodes[node]) * p.Columns.Size);

    /// <summary>The size of a ghost's aggregate comes from the process that holds it.</summary>
    [MethodImpl(Jit.Hot)]
    private double[] NodesOfAggregates(AssembledMatrix level, int[] labels)
    {
        double[] sizes = new double[bases.FirstColumn.Length - 1];
        foreach (int aggregate in aggregateOf)
        {
            if (aggregate >= 0)
            {
                sizes[aggregate]++;
            }
        }

        double[] ofRows = level.RowSpace.IsShared
            ? level.Extend(Array.ConvertAll(labels, aggregate => aggregate < 0 ? 0 : sizes[aggregate]))
            : [];
        for (int ghost = level.RowCount; ghost < ofRows.Length; ghost++)
        {
            if (labels[ghost] >= 0)
            {
                sizes[labels[ghost]] = ofRows[ghost];
            }
        }

        return sizes;
    }

    private BlockProlongator Build(double omega)
    {
        int grain = a.Pattern.NodesPerTask, area = nodes.Size * width, count = weights.Length;
        int[] starts = new int[nodes.Count + 1];

        // One large buffer holds the tasks' blocks, as the next level's matrix can then take it from the pool.
        using var shared = Pool.Rent<double>(checked(nodes.Count * MostBlocks * area));
        var parts = new (int[] Columns, double[]? Excess)[Loop.Chunks(nodes.Count, grain)];
        Span<double> Room(int start) =>
            shared.Span.Slice(start * MostBlocks * area, Math.Min(grain, nodes.Count - start) * MostBlocks * area);
        Loop.Ranges(nodes.Count, () => new Scratch(count), (start, end, own) =>
        {
            own.Count = 0;
            BlockSizes.Dispatch(nodes.Size, width, new Rows(this, omega, own, starts, start, end));
            Span<double> blocks = own.Values.AsSpan(0, own.Count * area);
            parts[start / grain] = (own.Columns[..own.Count], blocks.TryCopyTo(Room(start)) ? null : blocks.ToArray());
        }, grain);
        int[] columns = Arrays.Uninitialized<int>(Arrays.CountsToStarts(starts));
        double[] values = Arrays.Uninitialized<double>(checked((columns.Length * area) + 1));
        values[^1] = 0;
        Loop.Each(parts.Length, part =>
        {
            (int[] own, double[]? excess) = parts[part];
            own.CopyTo(columns, starts[part * grain]);
            Span<double> blocks = excess ?? Room(part * grain)[..(own.Length * area)];
            blocks.CopyTo(values.AsSpan(starts[part * grain] * area));
        });
        var pattern = new BlockPattern(nodes, new NodeLayout(bases.FirstColumn, width), new(starts, columns));
        return new(pattern, values, nodes.Rows);
    }

    /// <summary>R is upper triangular where it is square.</summary>
    [MethodImpl(Jit.Hot)]
    private void InvertModes(int start, int end)
    {
        int count = bases.Coarse.Count;
        for (int aggregate = start; aggregate < end; aggregate++)
        {
            Span<double> r = modes.AsSpan(aggregate * width * width);
            Span<double> inverse = inverseModes.AsSpan(aggregate * width * width);
            for (int i = 0; i < bases.RankOf(aggregate); i++)
            {
                bases.Coarse[bases.FirstColumn[aggregate] + i].CopyTo(r[(i * width)..]);
            }

            for (int j = 0; j < count && bases.RankOf(aggregate) == count; j++)
            {
                for (int i = j; i >= 0; i--)
                {
                    double sum = i == j ? 1 : 0;
                    for (int k = i + 1; k <= j; k++)
                    {
                        sum -= r[(i * width) + k] * inverse[(k * width) + j];
                    }

                    inverse[(i * width) + j] = sum / r[(i * width) + i];
                }
            }
        }
    }

    /// <summary>
    /// The smallest size that is kept. Blocks of nearly the same size, as on a grid, stay or go together.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static double Floor(ReadOnlySpan<double> sizes)
    {
        Span<double> largest = stackalloc double[MostBlocks + 1];
        foreach (double size in sizes)
        {
            double rest = size;
            foreach (ref double kept in largest)
            {
                (kept, rest) = (double.MaxNative(kept, rest), double.MinNative(kept, rest));
            }
        }

        return double.MaxNative(DropTolerance * largest[0], double.MinNative(1.001 * largest[^1], 0.999 * largest[0]));
    }

    private sealed class Scratch(int aggregates)
    {
        /// <summary>For each aggregate, its place in <see cref="Reached"/> counted from 1, or 0.</summary>
        public int[] Slots { get; } = new int[aggregates];

        public int[] Reached { get; } = new int[aggregates + 1];

        public double[] Sizes { get; } = new double[aggregates];

        public double[] Sums { get; set; } = [];

        /// <summary>The finished blocks of this task.</summary>
        public int Count { get; set; }

        public int[] Columns { get; set; } = [];

        public double[] Values { get; set; } = [];
    }
}
