namespace Coarsen.Core;

/// <content>Block Jacobi.</content>
public sealed partial class Relaxation
{
    /// <summary>ν damped steps of block Jacobi, which solves for the unknowns of each node together.</summary>
    /// <remarks>
    /// The blocks are those of the block size, and on a coarse level those of the aggregates' modes. The error
    /// polynomial is (I − D⁻¹A/b)^ν for the block diagonal D, where b is an estimate of λmax(D⁻¹A) from above.
    /// </remarks>
    public static Relaxation BlockJacobi(int degree) => new(
        Powers,
        Degree(degree, 1, "The block Jacobi relaxation's degree ν_r"),
        new Scaling("the block diagonal", BlockDiagonal.DampedInverse));
}

/// <summary>The diagonal blocks that the nodes of a level give its matrix.</summary>
internal static class BlockDiagonal
{
    // A pivot that has cancelled to this fraction of its diagonal entry is rounding, and its row is left out.
    private const double Noise = 1e-14;

    public static Operator<double> DampedInverse(LevelMatrix a)
    {
        int[] nodeOf = a.NearNullspace?.NodeOf ?? Arrays.Identity(a.RowCount);
        CsrMatrix inverse = Invert(a.Local, nodeOf, IndexLists.Group(nodeOf, Labels.Count(nodeOf)));
        double damping = 1 / (Scaling.Margin * a.Spectrum(inverse.Unsliced).Highest(1e-3));
        return Diagonals.Scaled(inverse, null, Arrays.Filled(a.RowCount, damping)).Operator;
    }

    private static CsrMatrix Invert(CsrMatrix a, int[] nodeOf, IndexLists nodes)
    {
        int[] starts = [0, .. nodeOf.Select(node => nodes[node].Length)];
        int total = Arrays.CountsToStarts(starts);
        var inverse = new CsrMatrix(nodeOf.Length, starts, new int[total], new double[total]);
        Loop.Ranges(nodes.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int node = start; node < end; node++)
            {
                InvertBlock(a, nodes[node], inverse);
            }
        });
        return inverse;
    }

    /// <summary>Writes the inverse of one node's block into its rows of the result.</summary>
    [MethodImpl(Jit.Hot)]
    private static void InvertBlock(CsrMatrix a, ReadOnlySpan<int> rows, CsrMatrix result)
    {
        int size = rows.Length, area = size * size;
        using var rented = Pool.Rent<double>(2 * area);
        Span<double> block = rented.Span[..area], given = rented.Span[area..];
        for (int k = 0; k < area; k++)
        {
            block[k] = given[k] = a[rows[k / size], rows[k % size]];
        }

        NodeDiagonal.Invert(block, size, given, Noise);
        for (int i = 0; i < size; i++)
        {
            rows.CopyTo(result.Indices.AsSpan(result.Starts[rows[i]]));
            block.Slice(i * size, size).CopyTo(result.Entries.AsSpan(result.Starts[rows[i]]));
        }
    }
}
