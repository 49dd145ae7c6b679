using static Coarsen.Core.Tests.SampleGraphs;

namespace Coarsen.Core.Tests;

public class MeshGraphsTests
{
    private const int NodeCount = 150;

    [Fact]
    public void NodesAreAdjacentWhenAnElementHoldsBoth()
    {
        int[][] elements = RandomElements(withHub: true);
        AssertAdjacency(MeshGraphs.Nodes(IndexLists.Join(elements), NodeCount), NodeCount, (u, v) => elements.Any(nodes => nodes.Contains(u) && nodes.Contains(v)));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(2, true)]
    [InlineData(3, true)]
    public void ElementsAreAdjacentWhenTheyShareEnoughNodes(int shared, bool withHub)
    {
        int[][] elements = RandomElements(withHub);
        IndexLists dual = MeshGraphs.Dual(IndexLists.Join(elements), NodeCount, shared);
        AssertAdjacency(dual, elements.Length, (e, f) => elements[e].Intersect(elements[f]).Count() >= shared);
    }

    [Fact]
    public void TheEdgesOfAHubGetASparseSymmetricConnectedGraph()
    {
        const int count = 20_000;
        IndexLists dual = MeshGraphs.Dual(IndexLists.Join([.. Enumerable.Range(1, count).Select(leaf => new[] { 0, leaf })]), count + 1, 1);
        Assert.InRange(dual.Items.Length, 0, 8 * count);
        Assert.Equal(dual.Items.Length, 2 * Edges(dual).Count(edge => dual[edge.To].Contains(edge.From)));
        Assert.Equal(1, Fragments(dual, new int[count]));
        Balanced(dual, 50);
    }

    [Fact]
    public void TheEdgesOfAScaleFreeGraphFallIntoConnectedBalancedSets()
    {
        int[][] edges = [.. ScaleFreeEdges(5000, 2, 5).Select(edge => new[] { edge.Item1, edge.Item2 })];
        IndexLists dual = MeshGraphs.Dual(IndexLists.Join(edges), 5000, 1);
        Assert.All(Edges(dual), pair => Assert.NotEmpty(edges[pair.From].Intersect(edges[pair.To])));
        Balanced(dual, 30);
    }

    /// <summary>Elements of mixed size, some with a node repeated.</summary>
    private static int[][] RandomElements(bool withHub)
    {
        var random = new SeededRandom(2);
        int[] Element(int index)
        {
            int[] nodes = [.. Enumerable.Range(0, 3 + random.Next(6)).Select(_ => random.Next(NodeCount - 5))];
            return withHub && index % 3 > 0 ? [.. nodes, 0] : nodes;
        }

        return [.. Enumerable.Range(0, 300).Select(Element)];
    }

    private static void AssertAdjacency(IndexLists graph, int count, Func<int, int, bool> adjacent)
    {
        Assert.Equal(count, graph.Count);
        for (int v = 0; v < count; v++)
        {
            Assert.Equal(Enumerable.Range(0, count).Where(u => u != v && adjacent(u, v)), graph[v].ToArray().Order());
        }
    }
}
