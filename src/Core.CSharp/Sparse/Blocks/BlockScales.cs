namespace Coarsen.Core;

/// <summary>What aggregation and smoothers need to know of a square matrix of blocks, from one pass over it.</summary>
internal sealed class BlockScales
{
    private readonly BlockMatrix<double> a;
    private readonly double[] roots;

    public BlockScales(BlockMatrix<double> a)
    {
        BlockPattern pattern = a.Pattern;
        (this.a, Diagonal, Equilibration) = (a, new double[a.Rows], new double[a.Rows]);
        roots = new double[a.Rows + NodeLayout.LargestSize];
        int[] places = pattern.Diagonal;
        Loop.Ranges(pattern.Rows.Count, (start, end) => ReadDiagonal(places, start, end), 1024);
        Couplings = new(
            pattern.Rows.Count, pattern.Nodes.Starts, pattern.Nodes.Items, Arrays.Uninitialized<double>(pattern.Count));
        int size = pattern.Rows.Size;
        Loop.Ranges(
            pattern.Rows.Count,
            (start, end) => BlockSizes.Dispatch(size, size, new Measure(this, start, end)),
            pattern.NodesPerTask);
        (_, double lowest, double highest) = Extremes.WithPositiveRange(Equilibration, RowSpace.Local);
        EquilibrationRange = (lowest, highest);
    }

    public double[] Diagonal { get; }

    /// <summary>As <see cref="RowScales.Equilibration"/>.</summary>
    public double[] Equilibration { get; }

    public (double Lowest, double Highest) EquilibrationRange { get; }

    /// <summary>
    /// The Frobenius norms of the blocks of the matrix with a unit diagonal, negative off the diagonal.
    /// </summary>
    public CsrMatrix Couplings { get; }

    [MethodImpl(Jit.Hot)]
    private void ReadDiagonal(int[] places, int start, int end)
    {
        NodeLayout nodes = a.Pattern.Rows;
        ReadOnlySpan<double> values = a.Values;
        for (int node = start; node < end; node++)
        {
            int place = places[node] * a.Pattern.Area;
            for (int row = nodes.Starts[node]; row < nodes.Starts[node + 1]; row++, place += nodes.Size + 1)
            {
                Diagonal[row] = values[place];
                roots[row] = values[place] > 0 ? 1 / Math.Sqrt(values[place]) : 0;
            }
        }
    }

    private readonly unsafe struct Measure(BlockScales scales, int start, int end) : IBlockWork
    {
        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        public void Run<TRows, TColumns>()
            where TRows : struct, IBlockSize
            where TColumns : struct, IBlockSize
        {
            BlockPattern pattern = scales.a.Pattern;
            double[] norms = scales.Couplings.Entries;
            double* sums = stackalloc double[NodeLayout.LargestSize];
            fixed (double* values = scales.a.Values, roots = scales.roots)
            {
                double* entry = values + ((nint)pattern.Nodes.Starts[start] * pattern.Area);
                for (int node = start; node < end; node++)
                {
                    double* left = roots + pattern.Rows.Starts[node];
                    var own = ShortVector<double, TRows>.Load(left);
                    ShortVector<double, TRows> sum = default;
                    for (int block = pattern.Nodes.Starts[node]; block < pattern.Nodes.Starts[node + 1]; block++)
                    {
                        double* right = roots + pattern.FirstColumns[block];
                        ShortVector<double, TRows> squares = default, sizes = default;
                        for (int c = 0; c < TColumns.Value; c++, entry += TRows.Value)
                        {
                            ShortVector<double, TRows> scaled = default;
                            scaled.Add(right + c, ShortVector<double, TRows>.Load(entry).Times(own));
                            sizes.Add(scaled.Abs());
                            squares.Add(scaled.Times(scaled));
                        }

                        sum.Add(sizes);
                        norms[block] = (pattern.Nodes.Items[block] == node ? 1 : -1) * Math.Sqrt(squares.Sum());
                    }

                    sum.Store(sums);
                    for (int r = 0; r < pattern.Rows.RowsOf(node); r++)
                    {
                        scales.Equilibration[pattern.Rows.Starts[node] + r] =
                            left[r] > 0 ? left[r] / Math.Sqrt(sums[r]) : 0;
                    }
                }
            }
        }
    }
}
