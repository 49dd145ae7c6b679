namespace Coarsen.Core;

/// <content>The kernel for the rows of one task.</content>
internal sealed partial class BlockSmoothing
{
    private readonly unsafe struct Rows(
        BlockSmoothing owner, double omega, Scratch scratch, int[] lengths, int start, int end)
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
                scratch.Sums =
                    2 * (most + 1) * area <= scratch.Sums.Length ? scratch.Sums : new double[4 * (most + 1) * area];
                if (scratch.Count + most > scratch.Columns.Length)
                {
                    scratch.Columns = Arrays.Resized(scratch.Columns, 2 * (scratch.Count + most));
                    scratch.Values =
                        Arrays.Resized(scratch.Values, scratch.Columns.Length * TFine.Value * TCoarse.Value);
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

        /// <summary>
        /// Sums a row of AQ, and returns the number of its blocks. The node's own aggregate comes first.
        /// </summary>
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
                for (int k = pattern.Nodes.Starts[node]; k < pattern.Nodes.Starts[node + 1] && omega != 0; k++)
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
                        BlockProduct<TFine, TFine, TCoarse>.Add(
                            sums + ((slot - 1) * area), left, 1, TFine.Value, right, TCoarse.Value);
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
            double floor = Floor(sizes), total = 0;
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
                        BlockProduct<TFine, TCoarse, TCoarse>.Add(
                            defect, blocks + (k * area), stride, 1, r, TCoarse.Value);
                        sizes[k] = 0;
                    }
                }

                double* share = defect + area;
                for (int k = 0; k < count; k++)
                {
                    if (sizes[k] > 0)
                    {
                        double fraction = sizes[k] / total;
                        for (int r = 0; r < TFine.Value; r++)
                        {
                            ShortVector<double, TCoarse> row = default;
                            row.Add(&fraction, defect + (r * stride));
                            row.Store(share + (r * stride));
                        }

                        double* inverse = inverses + ((nint)scratch.Reached[k] * square);
                        BlockProduct<TFine, TCoarse, TCoarse>.Add(
                            blocks + (k * area), share, stride, 1, inverse, TCoarse.Value);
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

            IndexSet.Sort(columns[..kept]);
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
}
