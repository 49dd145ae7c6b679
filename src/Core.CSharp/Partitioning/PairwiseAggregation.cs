namespace Coarsen.Core;

/// <content>Pairwise aggregation.</content>
public sealed partial class Aggregation
{
    /// <summary>Each node paired with its strongest free neighbour, then the pairs paired, and so on.</summary>
    /// <param name="passes">The rounds of pairing. An aggregate has about 2 to this power of nodes.</param>
    /// <remarks>Two passes give Notay's double pairwise aggregation, which suits the K-cycle.</remarks>
    public static Aggregation Pairwise(int passes) => passes is >= 1 and <= PairwiseAggregation.MostPasses
        ? new((a, modes) => PairwiseAggregation.Label(a, modes?.NodeOf, passes))
        {
            Threshold = PairwiseAggregation.Threshold,
        }
        : throw Require.Error(
            $"The number of pairwise passes must be from 1 to {PairwiseAggregation.MostPasses}, but is {passes}.");
}

/// <summary>Greedy matching along the strongest couplings, repeated on the matrix of the pairs.</summary>
internal static class PairwiseAggregation
{
    public const int MostPasses = 30;

    /// <summary>A node is paired only along a coupling of at least this fraction of its strongest.</summary>
    public const double Threshold = 0.25;

    // Couplings that differ by less than this share count as equal, so that rounding does not spoil a regular pattern.
    private const double Tie = 1e-6;

    /// <summary>The aggregate of each row, or −1 for a row that is coupled to no other.</summary>
    public static int[] Label(CsrMatrix a, int[]? nodeOf, int passes)
    {
        CsrMatrix graph = nodeOf is null ? a : StrengthAggregation.OfNodes(a, nodeOf);
        int[] labels = Match(graph, leaveOutIsolated: true);
        for (int[] pairs = labels; --passes > 0 && Labels.Count(pairs) > 1;)
        {
            graph = graph.Galerkin(Labels.Indicator(pairs, Labels.Count(pairs)));
            int[] next = pairs = Match(graph, leaveOutIsolated: false);
            labels = Array.ConvertAll(labels, label => label < 0 ? -1 : next[label]);
        }

        return nodeOf is null ? labels : Arrays.Gather(labels, nodeOf);
    }

    /// <summary>A node whose strong neighbours are all taken joins the strongest, so that a star shrinks too.</summary>
    [MethodImpl(Jit.Hot)]
    private static int[] Match(CsrMatrix graph, bool leaveOutIsolated)
    {
        int[] labels = Arrays.Filled(graph.RowCount, -1);
        for (int node = 0, count = 0; node < labels.Length; node++)
        {
            if (labels[node] >= 0)
            {
                continue;
            }

            (int strongest, int partner) = Neighbours(graph, node, labels);
            if (partner >= 0)
            {
                labels[node] = labels[partner] = count++;
            }
            else if (strongest >= 0 || !leaveOutIsolated)
            {
                labels[node] = strongest >= 0 ? labels[strongest] : count++;
            }
        }

        return labels;
    }

    /// <summary>A node's strongest neighbour, and its strongest free one if that is strong; −1 for none.</summary>
    /// <remarks>Negative couplings decide. A row that has none goes by its positive ones.</remarks>
    [MethodImpl(Jit.Inline)]
    private static (int Strongest, int Partner) Neighbours(CsrMatrix graph, int node, int[] labels)
    {
        ReadOnlySpan<int> columns = graph.ColumnsOf(node);
        ReadOnlySpan<double> values = graph.ValuesOf(node);
        (int strongest, int partner, double most, double mostFree) = (-1, -1, 0, 0);
        for (int sign = -1; sign <= 1 && strongest < 0; sign += 2)
        {
            for (int k = 0; k < columns.Length; k++)
            {
                double pull = columns[k] == node ? 0 : sign * values[k];
                (strongest, most) = pull > most ? (columns[k], pull) : (strongest, most);
                bool better = labels[columns[k]] < 0 && pull > (1 + Tie) * mostFree;
                (partner, mostFree) = better ? (columns[k], pull) : (partner, mostFree);
            }
        }

        return (strongest, mostFree >= Threshold * most ? partner : -1);
    }
}
