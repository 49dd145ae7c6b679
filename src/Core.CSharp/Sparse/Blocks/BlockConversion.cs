namespace Coarsen.Core;

/// <summary>Copies between compressed rows, dense blocks, and dense blocks in single precision.</summary>
internal static class BlockConversion
{
    // Blocks with more zeros than entries, as in a Laplacian for each component, are slower than compressed rows.
    private const int MostPadding = 2;

    /// <summary>The blocks that hold a square matrix's entries; null where they would be mostly zeros.</summary>
    public static BlockPattern? PatternOf(CsrMatrix a, NodeLayout nodes, int[] nodeOf)
    {
        int grain = Math.Max(1, a.RowsPerTask / nodes.Size);
        IndexLists lists = BlockPattern.Collect(nodes.Count, nodes.Count, grain, [MethodImpl(Jit.Hot)] (node, set) =>
        {
            for (int row = nodes.Starts[node]; row < nodes.Starts[node + 1]; row++)
            {
                if (row == nodes.Starts[node] || !a.ColumnsOf(row).SequenceEqual(a.ColumnsOf(row - 1)))
                {
                    set.Add(a.ColumnsOf(row), nodeOf);
                }
            }

            set.Add([node]);
        });
        long stored = (long)lists.Starts[^1] * nodes.Size * nodes.Size;
        return stored <= Math.Min((long)MostPadding * a.NonZeros, Array.MaxLength / 2) ? new(
            nodes, nodes, lists) : null;
    }

    /// <summary>The matrix in blocks, whose pattern holds all its entries.</summary>
    public static BlockMatrix<double> FromCsr(CsrMatrix a, BlockPattern pattern)
    {
        var blocks = new BlockMatrix<double>(pattern);
        (int size, int[] starts) = (pattern.Rows.Size, pattern.Rows.Starts);
        int[] NewPlaces() => new int[a.ColumnCount + size];
        Loop.Ranges(pattern.Rows.Count, NewPlaces, [MethodImpl(Jit.Hot)] (start, end, placeOf) =>
        {
            for (int node = start; node < end; node++)
            {
                // The blocks ascend, so the next one corrects what the padding of this one writes.
                int place = 0;
                foreach (int first in pattern.FirstColumnsOf(node))
                {
                    for (int column = first; column < first + size; column++, place += size)
                    {
                        placeOf[column] = place;
                    }
                }

                Span<double> values = blocks.ValuesOf(node);
                values.Clear();
                for (int row = starts[node]; row < starts[node + 1]; row++)
                {
                    Scatter(a.ColumnsOf(row), a.ValuesOf(row), placeOf, values[(row - starts[node])..]);
                }
            }
        }, pattern.NodesPerTask);
        return blocks;
    }

    /// <summary>The matrix in compressed rows, with the zeros inside its blocks but without their padding.</summary>
    public static CsrMatrix ToCsr(BlockMatrix<double> a)
    {
        BlockPattern pattern = a.Pattern;
        (NodeLayout rows, NodeLayout columns) = (pattern.Rows, pattern.Columns);
        int[] starts = new int[a.Rows + 1];
        for (int node = 0; node < rows.Count; node++)
        {
            starts.AsSpan(rows.Starts[node] + 1, rows.RowsOf(node)).Fill(pattern.RowLength(node));
        }

        int total = Arrays.CountsToStarts(starts);
        var csr =
            new CsrMatrix(a.Columns, starts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        Loop.Ranges(rows.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int node = start, next = starts[rows.Starts[start]]; node < end; node++)
            {
                ReadOnlySpan<double> values = a.ValuesOf(node);
                ReadOnlySpan<int> neighbours = pattern.Nodes[node];
                for (int r = 0; r < rows.RowsOf(node); r++)
                {
                    for (int block = 0; block < neighbours.Length; block++)
                    {
                        for (int c = 0; c < columns.RowsOf(neighbours[block]); c++, next++)
                        {
                            csr.Indices[next] = columns.Starts[neighbours[block]] + c;
                            csr.Entries[next] = values[(((block * columns.Size) + c) * rows.Size) + r];
                        }
                    }
                }
            }
        }, pattern.NodesPerTask);
        return csr;
    }

    /// <summary>S·A·S in single precision, for a diagonal S.</summary>
    public static BlockMatrix<float> Scaled(BlockMatrix<double> a, double[] scale)
    {
        var single = new BlockMatrix<float>(a.Pattern);
        double[] padded = NodeLayout.WithPadding(scale);
        int size = a.Pattern.Rows.Size;
        Loop.Ranges(
            a.Pattern.Rows.Count,
            (start, end) => BlockSizes.Dispatch(size, size, new BlockScaling(a, padded, single, start, end)),
            a.Pattern.NodesPerTask);
        return single;
    }

    [MethodImpl(Jit.Inline)]
    private static void Scatter(
        ReadOnlySpan<int> columns, ReadOnlySpan<double> entries, int[] placeOf, Span<double> values)
    {
        entries = entries[..columns.Length];
        for (int k = 0; k < columns.Length; k++)
        {
            values[placeOf[columns[k]]] = entries[k];
        }
    }

    private readonly unsafe struct BlockScaling(
        BlockMatrix<double> a, double[] scale, BlockMatrix<float> single, int start, int end) : IBlockWork
    {
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        public void Run<TRows, TColumns>()
            where TRows : struct, IBlockSize
            where TColumns : struct, IBlockSize
        {
            BlockPattern pattern = a.Pattern;
            fixed (double* values = a.Values, scales = scale)
            fixed (float* rounded = single.Values)
            {
                nint place = (nint)pattern.Nodes.Starts[start] * pattern.Area;
                for (int node = start; node < end; node++)
                {
                    double* left = scales + pattern.Rows.Starts[node];
                    foreach (int first in pattern.FirstColumnsOf(node))
                    {
                        for (int c = 0; c < TColumns.Value; c++, place += TRows.Value)
                        {
                            double right = scales[first + c];
                            for (int r = 0; r < TRows.Value; r++)
                            {
                                rounded[place + r] = (float)(left[r] * values[place + r] * right);
                            }
                        }
                    }
                }
            }
        }
    }
}
