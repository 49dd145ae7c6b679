namespace Coarsen.Core;

/// <summary>Two energies that the blocks of a stiffness matrix give the differences along its edges.</summary>
/// <remarks>
/// (Sx)ᵢ = Σⱼ ½(Aᵢⱼ + Aᵢⱼᵀ)(xⱼ − xᵢ) and (Lx)ᵢ = Σⱼ tr(Aᵢⱼ)(xⱼ − xᵢ). Neither reads a diagonal block, so neither
/// feels the body's supports. The nodes must all have 2 rows, or all 3.
/// </remarks>
internal static class EdgeForms
{
    /// <summary>Sx and Lx.</summary>
    public static unsafe void Apply(BlockMatrix<double> a, ReadOnlySpan<double> x, Span<double> sx, Span<double> lx)
    {
        Require.Length(x.Length, a.Rows, "The vector");
        Require.Length(Math.Min(sx.Length, lx.Length), a.Rows, "The product");

        // The SIMD load of the last node reaches one entry further.
        using var padded = Pool.Rent<double>(x.Length + 1);
        Arrays.Copy(x, padded.Span);
        padded.Span[^1] = 0;
        fixed (double* vector = padded.Span, first = sx, second = lx)
        {
            (nint from, nint s, nint l, int size) = ((nint)vector, (nint)first, (nint)second, a.Pattern.Rows.Size);
            Loop.Ranges(
                a.Pattern.Rows.Count,
                (start, end) =>
                    BlockSizes.Dispatch(size, size, new Rows(a, (double*)from, (double*)s, (double*)l, start, end)),
                a.Pattern.NodesPerTask);
        }
    }

    /// <summary>L without its positive couplings, with its diagonal raised by this fraction. It is definite.</summary>
    public static CsrMatrix Laplacian(BlockMatrix<double> a, double shift)
    {
        (IndexLists nodes, int[] diagonal, int area) = (a.Pattern.Nodes, a.Pattern.Diagonal, a.Pattern.Area);
        double[] entries = Arrays.Uninitialized<double>(a.Pattern.Count);
        Loop.Ranges(nodes.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            ReadOnlySpan<double> values = a.Values;
            for (int node = start; node < end; node++)
            {
                double sum = 0;
                for (int block = nodes.Starts[node]; block < nodes.Starts[node + 1]; block++)
                {
                    ReadOnlySpan<double> own = values.Slice(block * area, area);
                    double trace = own[0] + own[^1] + (area > 4 ? own[4] : 0);
                    sum -= entries[block] = block == diagonal[node] ? 0 : double.MinNative(0, trace);
                }

                entries[diagonal[node]] = (1 + shift) * sum;
            }
        }, a.Pattern.NodesPerTask);
        return new(nodes.Count, nodes.Starts, nodes.Items, entries);
    }

    private readonly unsafe struct Rows(
        BlockMatrix<double> a, double* x, double* sx, double* lx, int start, int end) : IBlockWork
    {
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        public void Run<TSize, TSame>()
            where TSize : struct, IBlockSize
            where TSame : struct, IBlockSize
        {
            double* lanes = stackalloc double[2 * NodeLayout.LargestSize];
            fixed (double* values = a.Values)
            fixed (int* starts = a.Pattern.Nodes.Starts, columns = a.Pattern.FirstColumns)
            {
                double* block = values + ((nint)starts[start] * TSize.Value * TSize.Value);
                for (int node = start, row = start * TSize.Value; node < end; node++, row += TSize.Value)
                {
                    // Each of the last three sums to one entry of the product with the transposed blocks.
                    ShortVector<double, TSize> product = default, traces = default;
                    ShortVector<double, TSize> first = default, second = default, third = default;
                    var own = ShortVector<double, TSize>.Load(x + row);
                    for (int k = starts[node]; k < starts[node + 1]; k++, block += TSize.Value * TSize.Value)
                    {
                        Prefetch.Ahead(block);
                        ShortVector<double, TSize> edge = ShortVector<double, TSize>.Load(x + columns[k]).Minus(own);
                        edge.Store(lanes);
                        lanes[4] = block[0] + block[TSize.Value + 1] + (TSize.Value > 2 ? block[8] : 0);
                        traces.Add(lanes + 4, edge);
                        product.Add(lanes, block);
                        product.Add(lanes + 1, block + TSize.Value);
                        first.Add(ShortVector<double, TSize>.Load(block).Times(edge));
                        second.Add(ShortVector<double, TSize>.Load(block + TSize.Value).Times(edge));
                        if (TSize.Value > 2)
                        {
                            product.Add(lanes + 2, block + 6);
                            third.Add(ShortVector<double, TSize>.Load(block + 6).Times(edge));
                        }
                    }

                    product.Store(lanes);
                    traces.Store(lanes + 4);
                    (lanes[8], lanes[9], lanes[10]) = (first.Sum(), second.Sum(), third.Sum());
                    for (int c = 0; c < TSize.Value; c++)
                    {
                        (sx[row + c], lx[row + c]) = (0.5 * (lanes[c] + lanes[8 + c]), lanes[4 + c]);
                    }
                }
            }
        }
    }
}
