namespace Coarsen.Core;

/// <summary>The graph that a level's rows are partitioned by. The rows of one node stay together.</summary>
/// <param name="Couplings">Nodes × nodes, of which only the pattern counts.</param>
/// <param name="NodeOf">The node of each row; null where each row is a node.</param>
internal sealed record NodeGraph(CsrMatrix Couplings, int[]? NodeOf)
{
    public int NodeCount => Couplings.RowCount;

    /// <summary>Whether these are one process's nodes, whose neighbours may lie on other processes.</summary>
    public bool IsPart { get; init; }

    public static NodeGraph Of(CsrMatrix matrix, int[]? nodeOf) =>
        new(nodeOf is null ? matrix : matrix.Galerkin(Labels.Indicator(nodeOf, Labels.Count(nodeOf))), nodeOf);

    /// <summary>Cuts each group of rows (all rows, without groups) into connected, balanced parts: this many, or one to a node.</summary>
    /// <remarks>A node that is coupled to no other may be left out, with the label −1: a smoother solves it alone.</remarks>
    public int[] Split(int[]? groupOfRow, int parts, bool leaveOutIsolated)
    {
        int[] groupOf = groupOfRow is null ? Arrays.Filled(NodeCount, 0) : OfNodes(groupOfRow);
        for (int node = 0; leaveOutIsolated && node < NodeCount; node++)
        {
            groupOf[node] = Couplings.ColumnsOf(node).Length > 1 ? groupOf[node] : -1;
        }

        var groups = IndexLists.Group(groupOf, Labels.Count(groupOf));
        int[] firstPart = [0, .. Enumerable.Range(0, groups.Count).Select(group => Math.Min(parts, groups[group].Length))];
        Arrays.CountsToStarts(firstPart);
        int[] labels = Arrays.Filled(NodeCount, -1);
        Loop.Each(groups.Count, () => Arrays.Filled(NodeCount, -1), (group, scratch) =>
        {
            int[] nodes = groups[group].ToArray();
            int count = firstPart[group + 1] - firstPart[group];
            int[] local = count <= 1 ? new int[nodes.Length]
                : GraphPartitioner.Partition((nodes.Length == NodeCount ? Couplings : Submatrices.Principal(Couplings, nodes, scratch)).Pattern, count);
            for (int i = 0; i < nodes.Length; i++)
            {
                labels[nodes[i]] = firstPart[group] + local[i];
            }
        });
        return NodeOf is null ? labels : Arrays.Gather(labels, NodeOf);
    }

    /// <summary>Cuts all rows into this many subdomains.</summary>
    /// <remarks>Uncoupled nodes are dealt out afterwards. In the partitioner each would take a whole part.</remarks>
    public int[] Subdomains(int count)
    {
        int[] labels = Split(null, count, leaveOutIsolated: true);
        for (int row = 0, next = Labels.Count(labels); row < labels.Length; row++)
        {
            labels[row] = labels[row] >= 0 ? labels[row] : (NodeOf?[row] ?? next++) % count;
        }

        return labels;
    }

    /// <summary>The graph of the parts, for a coarse level whose rows belong to them.</summary>
    public NodeGraph Contract(int[] labels, int count, int[]? partOfCoarseRow) =>
        new(Couplings.Galerkin(Labels.Indicator(OfNodes(labels), count)), partOfCoarseRow) { IsPart = IsPart };

    private int[] OfNodes(int[] labels)
    {
        int[] result = NodeOf is null ? [.. labels] : Arrays.Filled(NodeCount, -1);
        for (int row = 0; row < NodeOf?.Length; row++)
        {
            result[NodeOf[row]] = labels[row];
        }

        return result;
    }
}
