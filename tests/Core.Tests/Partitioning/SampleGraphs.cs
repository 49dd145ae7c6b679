namespace Coarsen.Core.Tests;

/// <summary>Seeded graphs for the partitioner's tests, and plain measures of a partition.</summary>
internal static class SampleGraphs
{
    public static IndexLists FromEdges(int count, IEnumerable<(int, int)> edges)
    {
        HashSet<int>[] lists = [.. Enumerable.Range(0, count).Select(_ => new HashSet<int>())];
        foreach ((int u, int v) in edges)
        {
            lists[u].Add(v);
            lists[v].Add(u);
        }

        return IndexLists.Join([.. lists.Select(list => list.ToArray())]);
    }

    public static IndexLists Grid(int x, int y, int z = 1) => FromEdges(x * y * z,
        from v in Enumerable.Range(0, x * y * z)
        from axis in new[] { (Stride: 1, Size: x), (Stride: x, Size: y), (Stride: x * y, Size: z) }
        where v / axis.Stride % axis.Size > 0
        select (v, v - axis.Stride));

    public static IndexLists Star(int count) => FromEdges(count, Enumerable.Range(1, count - 1).Select(v => (0, v)));

    /// <summary>Preferential attachment: a tree for one link to a vertex.</summary>
    public static List<(int, int)> ScaleFreeEdges(int count, int links, ulong seed)
    {
        var random = new SeededRandom(seed);
        List<(int, int)> edges = [(0, 1)];
        for (int v = 2; v < count; v++)
        {
            for (int link = 0, known = edges.Count; link < links; link++)
            {
                (int first, int second) = edges[random.Next(known)];
                edges.Add((v, random.Next(2) == 0 ? first : second));
            }
        }

        return edges;
    }

    public static IndexLists ScaleFree(int count, int links, ulong seed) => FromEdges(count, ScaleFreeEdges(count, links, seed));

    public static IndexLists Union(params IndexLists[] graphs)
    {
        List<int[]> lists = [];
        foreach (IndexLists graph in graphs)
        {
            int first = lists.Count;
            lists.AddRange(Enumerable.Range(0, graph.Count).Select(v => Array.ConvertAll(graph[v].ToArray(), u => u + first)));
        }

        return IndexLists.Join(lists);
    }

    public static IEnumerable<(int From, int To)> Edges(IndexLists graph) =>
        Enumerable.Range(0, graph.Count).SelectMany(v => graph[v].ToArray().Where(u => u < v).Select(u => (v, u)));

    public static int Cut(IndexLists graph, int[] labels) => Edges(graph).Count(edge => labels[edge.From] != labels[edge.To]);

    /// <summary>The connected pieces that are left without the cut edges, by union–find.</summary>
    public static int Fragments(IndexLists graph, int[] labels)
    {
        int[] roots = [.. Enumerable.Range(0, graph.Count)];
        int Root(int v)
        {
            while (roots[v] != v)
            {
                v = roots[v] = roots[roots[v]];
            }

            return v;
        }

        foreach ((int u, int v) in Edges(graph).Where(edge => labels[edge.From] == labels[edge.To]))
        {
            roots[Root(u)] = Root(v);
        }

        return Enumerable.Range(0, graph.Count).Count(v => roots[v] == v);
    }

    /// <summary>Partitions, checks the guarantees that hold for every graph, and returns the labels and the largest size.</summary>
    public static (int[] Labels, int Largest) Partition(IndexLists graph, int parts)
    {
        int[] labels = GraphPartitioner.Partition(graph, parts);
        Assert.Equal(graph.Count, labels.Length);
        Assert.Equal(Enumerable.Range(0, parts), labels.Distinct().Order());
        if (Fragments(graph, new int[graph.Count]) <= parts)
        {
            Assert.Equal(parts, Fragments(graph, labels));
        }

        return (labels, labels.CountBy(label => label).Max(size => size.Value));
    }

    /// <summary>Partitions, and checks also that no part is more than 3% or one vertex above the mean.</summary>
    public static int[] Balanced(IndexLists graph, int parts)
    {
        (int[] labels, int largest) = Partition(graph, parts);
        double mean = (double)graph.Count / parts;
        Assert.InRange(largest, mean, Math.Max(1.03 * mean, mean + 1));
        return labels;
    }
}
