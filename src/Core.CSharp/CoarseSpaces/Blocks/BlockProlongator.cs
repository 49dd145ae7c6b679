using System.Numerics;

namespace Coarsen.Core;

/// <summary>A prolongator of dense blocks, each stored row by row, with the pattern of its transpose.</summary>
internal sealed partial class BlockProlongator : IProlongator
{
    private Tuple<BlockMatrix<double>, BlockMatrix<double>>? inDouble;
    private Tuple<BlockMatrix<float>, BlockMatrix<float>>? inSingle;

    /// <param name="pattern">The blocks.</param>
    /// <param name="values">Their entries, and one more for the SIMD load of the last row.</param>
    /// <param name="own">The rows that are held here. Those of ghosts follow, and are not in the transpose.</param>
    public BlockProlongator(BlockPattern pattern, double[] values, int own)
    {
        (Pattern, Own, Values) = (pattern, pattern.FirstRows(own), values);
        int[] places = Arrays.Identity(Own.Count);
        (IndexLists lists, Transposed) = Transposition.Of(
            Own.Rows.Count, pattern.Nodes.Starts, pattern.Nodes.Items, places, pattern.Columns.Count);
        Supports = lists;
    }

    public BlockPattern Pattern { get; }

    /// <summary>The blocks of the rows that are held here.</summary>
    public BlockPattern Own { get; }

    public double[] Values { get; }

    /// <summary>For each coarse node, the fine nodes that it reaches.</summary>
    public IndexLists Supports { get; }

    /// <summary>For each item of <see cref="Supports"/>, the place of its block.</summary>
    public int[] Transposed { get; }

    public (MatrixOperator<double> Prolong, MatrixOperator<double> Restrict) InDouble =>
        (inDouble ??= Operators<double>()).ToValueTuple();

    public (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) InSingle =>
        (inSingle ??= Operators<float>()).ToValueTuple();

    public CsrMatrix ToCsr() => BlockConversion.ToCsr((BlockMatrix<double>)InDouble.Prolong);

    /// <summary>P and its transpose, in the form for products with vectors.</summary>
    private Tuple<BlockMatrix<T>, BlockMatrix<T>> Operators<T>()
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Storage);
        BlockMatrix<T> p = new(Own), r = new(new BlockPattern(Own.Columns, Own.Rows, Supports));
        (int height, int width, int area) = (Pattern.Rows.Size, Pattern.Columns.Size, Pattern.Area);
        int[] source = new int[area];
        for (int place = 0; place < area; place++)
        {
            source[place] = (place % height * width) + (place / height);
        }

        Loop.Ranges(Own.Count, [MethodImpl(Jit.Hot)] (start, end) =>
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
