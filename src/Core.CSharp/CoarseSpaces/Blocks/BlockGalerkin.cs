namespace Coarsen.Core;

/// <summary>PᵀAP on dense blocks, for a symmetric A.</summary>
/// <remarks>
/// For each coarse node I it sums column I of AP in a thread's scratch, and multiplies that by Pᵀ. So AP is never
/// stored. Only the blocks up to the diagonal are computed, and the others are their transposes.
/// </remarks>
internal static class BlockGalerkin
{
    private const int NodesPerTask = 8;

    /// <summary>The pattern may be given, from a matrix with the pattern of this one.</summary>
    [MethodImpl(Jit.Hot)]
    public static BlockMatrix<double> Of(WholeMatrix fine, BlockProlongator p, BlockPattern? pattern)
    {
        (BlockMatrix<double> coarse, double[] energies) = Terms(fine, p, pattern);
        NodeLayout nodes = coarse.Pattern.Rows;
        for (int node = 0; node < nodes.Count; node++)
        {
            int place = coarse.Pattern.Diagonal[node] * coarse.Pattern.Area;
            for (int row = nodes.Starts[node]; row < nodes.Starts[node + 1]; row++, place += nodes.Size + 1)
            {
                ref double entry = ref coarse.Values[place];
                entry += GalerkinChecks.DiagonalShift(entry, energies[row]);
                if (!double.IsFinite(entry))
                {
                    throw GalerkinChecks.Overflow();
                }
            }
        }

        return coarse;
    }

    /// <summary>What the rows held here add to PᵀAP, and to the energy of each column of P in diag(A).</summary>
    /// <remarks>That sum is not symmetric at the border of a process, so the rows there are computed whole.</remarks>
    public static (BlockMatrix<double> Matrix, double[] Energies) Terms(
        WholeMatrix level, BlockProlongator p, BlockPattern? pattern = null)
    {
        BlockMatrix<double> a = level.Blocks!;
        using IDisposable? step = Setup.Begin(SetupStep.GalerkinProduct);
        var coarse = new BlockMatrix<double>(pattern ?? PatternOf(a.Pattern, p));
        (NodeLayout fine, NodeLayout nodes) = (p.Pattern.Rows, p.Pattern.Columns);
        (double[] padded, double[] energies) = (NodeLayout.WithPadding(level.Diagonal), new double[nodes.Rows]);
        bool[] isWhole = p.BorderNodes(a.Pattern);
        Loop.Ranges(
            nodes.Count,
            () => new Scratch(fine.Count, nodes.Count),
            (start, end, own) => BlockSizes.Dispatch(
                fine.Size, nodes.Size, new Rows(a, padded, p, isWhole, coarse, energies, own, start, end)),
            Math.Max(1, Math.Min(nodes.Count / 16, NodesPerTask * 36 / p.Pattern.Area)));
        Loop.Ranges(nodes.Count, (start, end) => Mirror(coarse, isWhole, start, end), coarse.Pattern.NodesPerTask);
        return (coarse, energies);
    }

    private static BlockPattern PatternOf(BlockPattern a, BlockProlongator p)
    {
        NodeLayout nodes = p.Pattern.Columns;
        IndexLists ap = BlockPattern.Collect(a.Rows.Count, nodes.Count, 512, [MethodImpl(Jit.Hot)] (node, set) =>
        {
            foreach (int neighbour in a.Nodes[node])
            {
                set.Add(p.Pattern.Nodes[neighbour]);
            }
        }, sorted: false);
        return new(nodes, nodes, BlockPattern.Collect(nodes.Count, nodes.Count, 64, [MethodImpl(Jit.Hot)] (node, set) =>
        {
            set.Add([node]);
            foreach (int fine in p.Supports[node])
            {
                set.Add(ap[fine]);
            }
        }));
    }

    /// <summary>Writes the blocks beyond the diagonal.</summary>
    [MethodImpl(Jit.Hot)]
    private static void Mirror(BlockMatrix<double> coarse, bool[] isWhole, int start, int end)
    {
        BlockPattern pattern = coarse.Pattern;
        (int size, int area) = (pattern.Rows.Size, pattern.Area);
        Span<double> values = coarse.Values;
        for (int node = start; node < end; node++)
        {
            int last = pattern.Nodes.Starts[node + 1] - 1;
            for (int block = last; !isWhole[node] && pattern.Nodes.Items[block] > node; block--)
            {
                // A block without a mirror image stems from stored zeros of A.
                int mirror = pattern.PlaceOf(pattern.Nodes.Items[block], node);
                Span<double> to = values.Slice(block * area, area);
                Span<double> from = values.Slice(Math.Max(0, mirror) * area, area);
                for (int c = 0; c < size; c++)
                {
                    for (int r = 0; r < size; r++)
                    {
                        to[(c * size) + r] = mirror < 0 ? 0 : from[(r * size) + c];
                    }
                }
            }
        }
    }

    private sealed class Scratch(int fineNodes, int coarseNodes)
    {
        /// <summary>For each fine node, its place in <see cref="Reached"/> counted from 1, or 0.</summary>
        public int[] SlotOfFine { get; } = new int[fineNodes];

        /// <summary>For each coarse node, its place in the coarse row counted from 1, or 0.</summary>
        public int[] SlotOfCoarse { get; } = new int[coarseNodes];

        public int[] Reached { get; } = new int[fineNodes + 1];

        /// <summary>The blocks of a column of AP, then of a coarse row. They are zero between two rows.</summary>
        public double[] Sums { get; set; } = [];
    }

    private readonly unsafe struct Rows(
        BlockMatrix<double> a,
        double[] diagonal,
        BlockProlongator p,
        bool[] isWhole,
        BlockMatrix<double> coarse,
        double[] energies,
        Scratch scratch,
        int start,
        int end) : IBlockWork
    {
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        public void Run<TFine, TCoarse>()
            where TFine : struct, IBlockSize
            where TCoarse : struct, IBlockSize
        {
            int stride = BlockProduct<TFine, TFine, TCoarse>.Stride;
            for (int node = start; node < end; node++)
            {
                long terms = 0;
                foreach (int fine in p.Supports[node])
                {
                    terms += a.Pattern.Nodes[fine].Length;
                }

                ReadOnlySpan<int> columns = coarse.Pattern.Nodes[node];
                columns = isWhole[node] ? columns : columns[..(columns.BinarySearch(node) + 1)];
                int row = (columns.Length + 1) * TCoarse.Value * stride;
                int needed = checked(row + ((int)Math.Min(terms, a.Pattern.Rows.Count) * TFine.Value * stride));
                scratch.Sums = needed <= scratch.Sums.Length ? scratch.Sums : new double[needed + (needed / 2)];
                for (int k = 0; k < columns.Length; k++)
                {
                    scratch.SlotOfCoarse[columns[k]] = k + 1;
                }

                fixed (double* sums = scratch.Sums)
                {
                    int reached = SumColumn<TFine, TCoarse>(node, sums + row);
                    Restrict<TFine, TCoarse>(columns[^1], reached, sums + row, sums);
                    Write<TFine, TCoarse>(node, columns, sums + (TCoarse.Value * stride));
                    scratch.Sums.AsSpan(0, row + (reached * TFine.Value * stride)).Clear();
                }
            }
        }

        /// <summary>Sums Aᵢⱼᵀ·PᵢI for each fine node j, and returns how many it reached.</summary>
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private int SumColumn<TFine, TCoarse>(int node, double* sums)
            where TFine : struct, IBlockSize
            where TCoarse : struct, IBlockSize
        {
            nint area = TFine.Value * BlockProduct<TFine, TFine, TCoarse>.Stride;
            int count = 0;
            fixed (double* values = a.Values, prolongator = p.Values)
            fixed (int* starts = a.Pattern.Nodes.Starts, items = a.Pattern.Nodes.Items)
            fixed (int* slots = scratch.SlotOfFine, reached = scratch.Reached)
            {
                for (int k = p.Supports.Starts[node], last = p.Supports.Starts[node + 1]; k < last; k++)
                {
                    int fine = p.Supports.Items[k], ahead = Math.Min(k + 2, p.Transposed.Length - 1);
                    int later = starts[p.Supports.Items[ahead]];
                    double* next = values + ((nint)later * TFine.Value * TFine.Value);
                    Prefetch.At(items + later);
                    Prefetch.At(prolongator + ((nint)p.Transposed[ahead] * TFine.Value * TCoarse.Value));
                    Prefetch.At(prolongator + (((nint)p.Transposed[ahead] + 1) * TFine.Value * TCoarse.Value) - 1);
                    double* right = prolongator + ((nint)p.Transposed[k] * TFine.Value * TCoarse.Value);
                    double* left = values + ((nint)starts[fine] * TFine.Value * TFine.Value);
                    for (int* item = items + starts[fine], stop = items + starts[fine + 1]; item < stop; item++)
                    {
                        int slot = slots[*item];
                        if (slot == 0)
                        {
                            reached[count] = *item;
                            slots[*item] = slot = ++count;
                        }

                        BlockProduct<TFine, TFine, TCoarse>.Add(
                            sums + ((slot - 1) * area), left, TFine.Value, 1, right, TCoarse.Value);
                        Prefetch.At(next);
                        left += TFine.Value * TFine.Value;
                        next += TFine.Value * TFine.Value;
                    }
                }
            }

            return count;
        }

        /// <summary>Sums PⱼKᵀ·(AP)ⱼI up to a K. Row by row, that is block (I, K) column by column.</summary>
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private void Restrict<TFine, TCoarse>(int highest, int count, double* column, double* sums)
            where TFine : struct, IBlockSize
            where TCoarse : struct, IBlockSize
        {
            int stride = BlockProduct<TFine, TFine, TCoarse>.Stride;
            fixed (double* prolongator = p.Values)
            fixed (int* starts = p.Pattern.Nodes.Starts, items = p.Pattern.Nodes.Items, slots = scratch.SlotOfCoarse)
            {
                foreach (int fine in scratch.Reached.AsSpan(0, count))
                {
                    scratch.SlotOfFine[fine] = 0;
                    for (nint k = starts[fine], last = starts[fine + 1]; k < last && items[k] <= highest; k++)
                    {
                        double* left = prolongator + (k * TFine.Value * TCoarse.Value);
                        double* sum = sums + ((nint)slots[items[k]] * TCoarse.Value * stride);
                        BlockProduct<TCoarse, TFine, TCoarse>.Add(sum, left, 1, TCoarse.Value, column, stride);
                    }

                    column += TFine.Value * stride;
                }
            }
        }

        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private void Write<TFine, TCoarse>(int node, ReadOnlySpan<int> columns, double* sums)
            where TFine : struct, IBlockSize
            where TCoarse : struct, IBlockSize
        {
            int size = TCoarse.Value, stride = BlockProduct<TFine, TFine, TCoarse>.Stride;
            Span<double> values = coarse.ValuesOf(node)[..(columns.Length * size * size)];
            for (int place = 0; place < values.Length; place += size, sums += stride)
            {
                new ReadOnlySpan<double>(sums, TCoarse.Value).CopyTo(values[place..]);
            }

            foreach (int column in columns)
            {
                scratch.SlotOfCoarse[column] = 0;
            }

            ShortVector<double, TCoarse> energy = default;
            fixed (double* prolongator = p.Values, weights = diagonal)
            {
                for (int k = p.Supports.Starts[node]; k < p.Supports.Starts[node + 1]; k++)
                {
                    int first = p.Pattern.Rows.Starts[p.Supports.Items[k]];
                    for (int r = 0; r < TFine.Value; r++)
                    {
                        var row = ShortVector<double, TCoarse>.Load(
                            prolongator + ((((nint)p.Transposed[k] * TFine.Value) + r) * size));
                        energy.Add(weights + first + r, row.Times(row));
                    }
                }
            }

            double* lanes = stackalloc double[NodeLayout.LargestSize];
            energy.Store(lanes);
            NodeLayout nodes = p.Pattern.Columns;
            new Span<double>(lanes, nodes.RowsOf(node)).CopyTo(energies.AsSpan(nodes.Starts[node]));
            Span<double> own = values[(columns.BinarySearch(node) * size * size)..];
            for (int c = 0; c < size; c++)
            {
                for (int r = 0; r < c; r++)
                {
                    own[(c * size) + r] = own[(r * size) + c];
                }
            }
        }
    }
}
