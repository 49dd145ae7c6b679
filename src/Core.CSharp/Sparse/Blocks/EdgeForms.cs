namespace Coarsen.Core;

/// <summary>Two energies that the blocks of a stiffness matrix give the differences along its edges.</summary>
/// <remarks>
/// (Sx)ᵢ = Σⱼ ½(Aᵢⱼ + Aᵢⱼᵀ)(xⱼ − xᵢ) and (Lx)ᵢ = Σⱼ wᵢⱼ(xⱼ − xᵢ), where wᵢⱼ is the trace of Aᵢⱼ. So both are those of
/// the body without its supports. The nodes must all have 2 rows, or all 3.
/// </remarks>
internal sealed class EdgeForms
{
    // A node is tied to a support if the traces of its blocks sum to this share of the diagonal one's.
    private const double SupportedShare = 0.05;

    private readonly BlockMatrix<double> a;
    private readonly double[] weights;

    public EdgeForms(BlockMatrix<double> a)
    {
        (this.a, weights) = (a, Arrays.Uninitialized<double>(a.Pattern.Count));
        (IndexLists nodes, int[] diagonal, int area) = (a.Pattern.Nodes, a.Pattern.Diagonal, a.Pattern.Area);
        bool[] isSupported = new bool[nodes.Count];
        Loop.Ranges(nodes.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            ReadOnlySpan<double> values = a.Values;
            for (int node = start; node < end; node++)
            {
                double sum = 0;
                for (int block = nodes.Starts[node]; block < nodes.Starts[node + 1]; block++)
                {
                    ReadOnlySpan<double> own = values.Slice(block * area, area);
                    sum += weights[block] = own[0] + own[^1] + (area > 4 ? own[4] : 0);
                }

                isSupported[node] = Math.Abs(sum) > SupportedShare * weights[diagonal[node]];
            }
        }, a.Pattern.NodesPerTask);
        Loop.Ranges(nodes.Count, (start, end) => StiffenCutEdges(isSupported, start, end));
    }

    /// <summary>Sx and Lx.</summary>
    public unsafe void Apply(ReadOnlySpan<double> x, Span<double> sx, Span<double> lx)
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
                (start, end) => BlockSizes.Dispatch(
                    size, size, new Rows(a, weights, (double*)from, (double*)s, (double*)l, start, end)),
                a.Pattern.NodesPerTask);
        }
    }

    /// <summary>L without its positive couplings, with its diagonal raised by this fraction. It is definite.</summary>
    public CsrMatrix Laplacian(double shift)
    {
        (IndexLists nodes, int[] diagonal) = (a.Pattern.Nodes, a.Pattern.Diagonal);
        double[] entries = Arrays.Uninitialized<double>(weights.Length);
        Loop.Ranges(nodes.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int node = start; node < end; node++)
            {
                double sum = 0;
                for (int block = nodes.Starts[node]; block < nodes.Starts[node + 1]; block++)
                {
                    sum -= entries[block] = block == diagonal[node] ? 0 : double.MinNative(0, weights[block]);
                }

                entries[diagonal[node]] = (1 + shift) * sum;
            }
        });
        return new(nodes.Count, nodes.Starts, nodes.Items, entries);
    }

    /// <summary>An edge between two supported nodes may hold a part of an element, on which S can outweigh L.</summary>
    /// <remarks>Its weight therefore gets at least the size of its block's Frobenius norm.</remarks>
    [MethodImpl(Jit.Hot)]
    private void StiffenCutEdges(bool[] isSupported, int start, int end)
    {
        (IndexLists nodes, int area) = (a.Pattern.Nodes, a.Pattern.Area);
        for (int node = start; node < end; node++)
        {
            for (int block = nodes.Starts[node]; isSupported[node] && block < nodes.Starts[node + 1]; block++)
            {
                if (isSupported[nodes.Items[block]])
                {
                    double norm = 0;
                    foreach (double entry in a.Values.Slice(block * area, area))
                    {
                        norm = double.Hypot(norm, entry);
                    }

                    weights[block] = Math.Min(weights[block], -norm);
                }
            }
        }
    }

    private readonly unsafe struct Rows(
        BlockMatrix<double> a, double[] weights, double* x, double* sx, double* lx, int start, int end) : IBlockWork
    {
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        public void Run<TSize, TSame>()
            where TSize : struct, IBlockSize
            where TSame : struct, IBlockSize
        {
            double* lanes = stackalloc double[2 * NodeLayout.LargestSize];
            fixed (double* values = a.Values, w = weights)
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
                        traces.Add(w + k, edge);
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
