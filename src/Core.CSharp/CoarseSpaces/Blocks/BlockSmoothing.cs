namespace Coarsen.Core;

internal static class Knob
{
    public static double Of(string name, double value) => Environment.GetEnvironmentVariable(name) is { } text ? double.Parse(text) : value;
}

/// <summary><see cref="FilteredJacobi"/> on dense blocks: P = (I − ωD⁻¹A)Q, with a few blocks to a node.</summary>
/// <remarks>
/// D is the block diagonal. What the dropped blocks contribute to the modes is shared among the kept ones by their
/// size, so P maps the coarse modes as it would without dropping.
/// </remarks>
internal sealed class BlockSmoothing
{
    private readonly int MostBlocks = (int)Knob.Of("MB", 4);
    private readonly double DropTolerance = Knob.Of("DT", 0.05);
    private readonly double Omega = Knob.Of("OM", 0.6);

    private readonly BlockMatrix<double> a;
    private readonly AggregateBases bases;
    private readonly NodeLayout nodes;
    private readonly int[] aggregateOf;
    private readonly double[] inverseDiagonal;
    private readonly int width;

    // For each aggregate, R and its inverse as padded blocks, row by row. The inverse is zero if it is not usable.
    private readonly double[] modes, inverseModes;
    private readonly double[] weights;

    private BlockSmoothing(WholeMatrix level, AggregateBases bases, int[] labels)
    {
        (a, this.bases, width) = (level.Blocks!, bases, bases.Width);
        nodes = a.Pattern.Rows;
        inverseDiagonal = NodeDiagonal.Inverse(a);
        aggregateOf = Arrays.Gather(labels, nodes.Starts[..^1]);
        int count = bases.FirstColumn.Length - 1;
        (modes, inverseModes) = (new double[(count * width * width) + 1], new double[(count * width * width) + 1]);
        weights = new double[count];
        foreach (int aggregate in aggregateOf)
        {
            if (aggregate >= 0)
            {
                weights[aggregate]++;
            }
        }

        Loop.Ranges(count, InvertModes, 256);
    }

    public static BlockProlongator Apply(WholeMatrix level, AggregateBases bases, int[] labels)
    {
        using IDisposable? step = Setup.Begin(SetupStep.Smoothing);
        var smoothing = new BlockSmoothing(level, bases, labels);
        BlockProlongator p = smoothing.Build(smoothing.Omega);
        return FillsIn(level, p.Pattern) ? smoothing.Build(0) : p;
    }

    private static bool FillsIn(WholeMatrix level, BlockPattern p) => FilteredJacobi.FillsIn(
        level.Size.NonZeros,
        p.Columns.Rows,
        () => CoarseFill.Entries(level.BlockScales.Couplings, node => p.Nodes[node]) * p.Columns.Size);

    private BlockProlongator Build(double omega)
    {
        int grain = a.Pattern.NodesPerTask, area = nodes.Size * width, count = weights.Length;
        int[] starts = new int[nodes.Count + 1];
        var parts = new (int[] Columns, Rented<double> Values)[Loop.Chunks(nodes.Count, grain)];
        Loop.Ranges(nodes.Count, () => new Scratch(count), (start, end, own) =>
        {
            own.Count = 0;
            BlockSizes.Dispatch(nodes.Size, width, new Rows(this, omega, own, starts, start, end));
            parts[start / grain] = (own.Columns[..own.Count], Pool.Rent<double>(own.Count * area));
            own.Values.AsSpan(0, own.Count * area).CopyTo(parts[start / grain].Values.Span);
        }, grain);
        int[] columns = Arrays.Uninitialized<int>(Arrays.CountsToStarts(starts));
        double[] values = Arrays.Uninitialized<double>(checked((columns.Length * area) + 1));
        values[^1] = 0;
        Loop.Each(parts.Length, part =>
        {
            using Rented<double> own = parts[part].Values;
            parts[part].Columns.CopyTo(columns, starts[part * grain]);
            own.Span.CopyTo(values.AsSpan(starts[part * grain] * area));
        });
        return new(new BlockPattern(nodes, new NodeLayout(bases.FirstColumn, width), new(starts, columns)), values);
    }

    /// <summary>R is upper triangular where it is square.</summary>
    [MethodImpl(Jit.Hot)]
    private void InvertModes(int start, int end)
    {
        int count = bases.Coarse.Count;
        for (int aggregate = start; aggregate < end; aggregate++)
        {
            Span<double> r = modes.AsSpan(aggregate * width * width), inverse = inverseModes.AsSpan(aggregate * width * width);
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

    private readonly unsafe struct Rows(BlockSmoothing owner, double omega, Scratch scratch, int[] lengths, int start, int end)
        : IBlockWork
    {
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        public void Run<TFine, TCoarse>()
            where TFine : struct, IBlockSize
            where TCoarse : struct, IBlockSize
        {
            int area = TFine.Value * BlockProduct<TFine, TFine, TCoarse>.Stride;
            for (int node = start; node < end; node++)
            {
                int most = owner.a.Pattern.Nodes[node].Length + 1;
                scratch.Sums = 2 * (most + 1) * area <= scratch.Sums.Length ? scratch.Sums : new double[4 * (most + 1) * area];
                if (scratch.Count + most > scratch.Columns.Length)
                {
                    scratch.Columns = Arrays.Resized(scratch.Columns, 2 * (scratch.Count + most));
                    scratch.Values = Arrays.Resized(scratch.Values, scratch.Columns.Length * TFine.Value * TCoarse.Value);
                }

                fixed (double* sums = scratch.Sums)
                {
                    int count = Sum<TFine, TCoarse>(node, sums);
                    double* blocks = sums + (count * area);
                    Damp<TFine, TCoarse>(node, count, sums, blocks);
                    Truncate<TFine, TCoarse>(count, blocks, blocks + (count * area));
                    lengths[node + 1] = Write<TFine, TCoarse>(count, blocks);
                    new Span<double>(sums, 2 * (count + 1) * area).Clear();
                }
            }
        }

        /// <summary>Sums a row of AQ, and returns the number of its blocks. The node's own aggregate comes first.</summary>
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private int Sum<TFine, TCoarse>(int node, double* sums)
            where TFine : struct, IBlockSize
            where TCoarse : struct, IBlockSize
        {
            BlockPattern pattern = owner.a.Pattern;
            (int[] aggregateOf, int[] slots, int[] reached) = (owner.aggregateOf, scratch.Slots, scratch.Reached);
            int area = TFine.Value * BlockProduct<TFine, TFine, TCoarse>.Stride, count = 0;
            if (aggregateOf[node] >= 0)
            {
                (reached[0], slots[aggregateOf[node]], count) = (aggregateOf[node], 1, 1);
            }

            fixed (double* values = owner.a.Values, q = owner.bases.Q)
            {
                for (int k = pattern.Nodes.Starts[node], last = pattern.Nodes.Starts[node + 1]; k < last && omega != 0; k++)
                {
                    int aggregate = aggregateOf[pattern.Nodes.Items[k]];
                    if (aggregate >= 0)
                    {
                        int slot = slots[aggregate], isNew = slot == 0 ? 1 : 0;
                        reached[count] = aggregate;
                        count += isNew;
                        slots[aggregate] = slot |= count & -isNew;
                        double* left = values + ((nint)k * TFine.Value * TFine.Value);
                        double* right = q + ((nint)pattern.FirstColumns[k] * TCoarse.Value);
                        BlockProduct<TFine, TFine, TCoarse>.Add(sums + ((slot - 1) * area), left, 1, TFine.Value, right, TCoarse.Value);
                    }
                }
            }

            return count;
        }

        /// <summary>The row of Q − ωD⁻¹AQ, and the size of each block.</summary>
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private void Damp<TFine, TCoarse>(int node, int count, double* sums, double* blocks)
            where TFine : struct, IBlockSize
            where TCoarse : struct, IBlockSize
        {
            int stride = BlockProduct<TFine, TFine, TCoarse>.Stride, area = TFine.Value * stride;
            double* factor = stackalloc double[TFine.Value * TFine.Value];
            for (int k = 0; k < TFine.Value * TFine.Value; k++)
            {
                factor[k] = -omega * owner.inverseDiagonal[(node * TFine.Value * TFine.Value) + k];
            }

            for (int r = 0; r < owner.nodes.RowsOf(node) && owner.aggregateOf[node] >= 0; r++)
            {
                owner.bases.Q.AsSpan((owner.nodes.Starts[node] + r) * TCoarse.Value, TCoarse.Value)
                    .CopyTo(new Span<double>(blocks + (r * stride), TCoarse.Value));
            }

            for (int k = 0; k < count; k++, sums += area, blocks += area)
            {
                BlockProduct<TFine, TFine, TCoarse>.Add(blocks, factor, 1, TFine.Value, sums, stride);
                ShortVector<double, TCoarse> squares = default;
                for (int r = 0; r < TFine.Value; r++)
                {
                    var row = ShortVector<double, TCoarse>.Load(blocks + (r * stride));
                    squares.Add(row.Times(row));
                }

                scratch.Sizes[k] = Math.Sqrt(squares.Sum() * owner.weights[scratch.Reached[k]]);
            }
        }

        /// <summary>Marks the dropped blocks by a size of 0, and corrects the others.</summary>
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private void Truncate<TFine, TCoarse>(int count, double* blocks, double* defect)
            where TFine : struct, IBlockSize
            where TCoarse : struct, IBlockSize
        {
            int stride = BlockProduct<TFine, TFine, TCoarse>.Stride, area = TFine.Value * stride;
            int square = TCoarse.Value * TCoarse.Value;
            Span<double> sizes = scratch.Sizes.AsSpan(0, count);
            double floor = owner.Floor(sizes), total = 0;
            bool drops = false;
            for (int k = 0; k < count; k++)
            {
                drops |= sizes[k] < floor;
                total += sizes[k] >= floor && owner.inverseModes[scratch.Reached[k] * square] != 0 ? sizes[k] : 0;
            }

            if (!drops || total == 0)
            {
                return;
            }

            fixed (double* modes = owner.modes, inverses = owner.inverseModes)
            {
                for (int k = 0; k < count; k++)
                {
                    if (sizes[k] < floor)
                    {
                        double* r = modes + ((nint)scratch.Reached[k] * square);
                        BlockProduct<TFine, TCoarse, TCoarse>.Add(defect, blocks + (k * area), stride, 1, r, TCoarse.Value);
                        sizes[k] = 0;
                    }
                }

                double* share = defect + area;
                for (int k = 0; k < count; k++)
                {
                    if (sizes[k] > 0)
                    {
                        for (int r = 0; r < TFine.Value; r++)
                        {
                            ShortVector<double, TCoarse> row = default;
                            row.Add(sizes[k] / total, defect + (r * stride));
                            row.Store(share + (r * stride));
                        }

                        double* inverse = inverses + ((nint)scratch.Reached[k] * square);
                        BlockProduct<TFine, TCoarse, TCoarse>.Add(blocks + (k * area), share, stride, 1, inverse, TCoarse.Value);
                    }
                }
            }
        }

        /// <summary>Appends the kept blocks in the order of their columns, and returns their number.</summary>
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private int Write<TFine, TCoarse>(int count, double* blocks)
            where TFine : struct, IBlockSize
            where TCoarse : struct, IBlockSize
        {
            int stride = BlockProduct<TFine, TFine, TCoarse>.Stride, kept = 0;
            Span<int> columns = scratch.Columns.AsSpan(scratch.Count);
            for (int k = 0; k < count; k++)
            {
                columns[kept] = scratch.Reached[k];
                kept += scratch.Sizes[k] != 0 ? 1 : 0;
            }

            columns[..kept].Sort();
            Span<double> values = scratch.Values.AsSpan(scratch.Count * TFine.Value * TCoarse.Value);
            foreach (int column in columns[..kept])
            {
                double* block = blocks + ((scratch.Slots[column] - 1) * TFine.Value * stride);
                for (int r = 0; r < TFine.Value; r++, values = values[TCoarse.Value..])
                {
                    new ReadOnlySpan<double>(block + (r * stride), TCoarse.Value).CopyTo(values);
                }
            }

            foreach (int column in scratch.Reached.AsSpan(0, count))
            {
                scratch.Slots[column] = 0;
            }

            scratch.Count += kept;
            return kept;
        }
    }

    /// <summary>The smallest size that is kept. Blocks of nearly the same size, as on a grid, stay or go together.</summary>
    [MethodImpl(Jit.Hot)]
    private double Floor(ReadOnlySpan<double> sizes)
    {
        Span<double> largest = stackalloc double[9];
        largest = largest[..(MostBlocks + 1)];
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
}
