namespace Coarsen.Core;

/// <summary>An immutable undirected graph with positive edge weights, no self-loop and no repeated edge.</summary>
public sealed class Graph
{
    internal Graph(int vertexCount, int[] ends, double[] weights)
    {
        VertexCount = vertexCount;
        Ends = ends;
        Weights = weights;
    }

    /// <summary>The number of vertices.</summary>
    public int VertexCount { get; }

    /// <summary>The number of edges.</summary>
    public int EdgeCount => Weights.Length;

    /// <summary>The two 0-based vertices of each edge in turn, in the order of the edges' first mention.</summary>
    internal int[] Ends { get; }

    internal double[] Weights { get; }

    /// <summary>What the file called each vertex; null where vertices go by position.</summary>
    public IReadOnlyList<string>? Ids { get; internal init; }

    /// <summary>What the user should know about how the input was read.</summary>
    internal IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>Builds a graph from the 0-based ends of its edges, with weights of 1 where none are given.</summary>
    /// <remarks>
    /// Self-loops and edges of weight 0 are dropped. An edge listed more than once, in either direction, is one edge
    /// with the largest of its weights, so that neither the order nor a second listing changes the graph.
    /// </remarks>
    public static Graph FromEdges(int vertexCount, ReadOnlySpan<int> from, ReadOnlySpan<int> to, ReadOnlySpan<double> weights = default) =>
        GraphBuilder.FromEdges(vertexCount, from, to, weights);

    /// <inheritdoc/>
    public override string ToString() => Invariant($"graph, {VertexCount} vertices, {EdgeCount} edges");
}
