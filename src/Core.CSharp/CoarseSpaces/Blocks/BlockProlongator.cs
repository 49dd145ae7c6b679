using System.Numerics;

namespace Coarsen.Core;

/// <summary>A prolongator of dense blocks, each stored row by row, with the pattern of its transpose.</summary>
internal sealed class BlockProlongator
{
    /// <param name="pattern">The blocks.</param>
    /// <param name="values">Their entries, and one more for the SIMD load of the last row.</param>
    public BlockProlongator(BlockPattern pattern, double[] values)
    {
        (Pattern, Values) = (pattern, values);
        int[] places = Arrays.Identity(pattern.Count);
        (IndexLists lists, Transposed) = Transposition.Of(
            pattern.Rows.Count, pattern.Nodes.Starts, pattern.Nodes.Items, places, pattern.Columns.Count);
        Supports = lists;
    }

    public BlockPattern Pattern { get; }

    public double[] Values { get; }

    /// <summary>For each coarse node, the fine nodes that it reaches.</summary>
    public IndexLists Supports { get; }

    /// <summary>For each item of <see cref="Supports"/>, the place of its block.</summary>
    public int[] Transposed { get; }

    public Tuple<BlockMatrix<double>, BlockMatrix<double>> InDouble => field ??= Operators<double>();

    public Tuple<BlockMatrix<float>, BlockMatrix<float>> InSingle => field ??= Operators<float>();

    public CsrMatrix ToCsr() => BlockConversion.ToCsr(InDouble.Item1);

    /// <summary>P and its transpose, in the form for products with vectors.</summary>
    private Tuple<BlockMatrix<T>, BlockMatrix<T>> Operators<T>()
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Storage);
        BlockMatrix<T> p = new(Pattern), r = new(new BlockPattern(Pattern.Columns, Pattern.Rows, Supports));
        (int height, int width, int area) = (Pattern.Rows.Size, Pattern.Columns.Size, Pattern.Area);
        int[] source = new int[area];
        for (int place = 0; place < area; place++)
        {
            source[place] = (place % height * width) + (place / height);
        }

        Loop.Ranges(Pattern.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            Span<T> prolong = p.Values, restrict = r.Values;
            for (int block = start; block < end; block++)
            {
                ReadOnlySpan<double> own = Values.AsSpan(block * area, source.Length);
                ReadOnlySpan<double> mirrored = Values.AsSpan(Transposed[block] * area, source.Length);
                Span<T> down = restrict.Slice(block * area, source.Length);
                Span<T> up = prolong.Slice(block * area, source.Length);
                for (int k = 0; k < source.Length; k++)
                {
                    (up[k], down[k]) = (T.CreateTruncating(own[source[k]]), T.CreateTruncating(mirrored[k]));
                }
            }
        }, 1024);
        return new(p, r);
    }
}
