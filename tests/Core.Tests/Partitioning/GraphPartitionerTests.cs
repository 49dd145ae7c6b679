using System.Globalization;
using System.Text.RegularExpressions;
using static Coarsen.Core.Tests.SampleGraphs;

namespace Coarsen.Core.Tests;

public class GraphPartitionerTests
{
    [Fact]
    public void RandomGraphsKeepTheGuaranteesForEveryCount()
    {
        var random = new SeededRandom(1);
        for (int sample = 0; sample < 1500; sample++)
        {
            int count = 1 + random.Next(sample % 10 == 0 ? 600 : 40);
            IndexLists graph = FromEdges(count, Enumerable.Range(0, random.Next(3 * count)).Select(_ => (random.Next(count), random.Next(count))));
            Partition(graph, 1 + random.Next(1 + random.Next(count)));
        }
    }

    [Theory]
    [InlineData(90, 70, 1)]
    [InlineData(19, 17, 21)]
    [InlineData(5000, 1, 1)]
    public void GridsAreBalancedFromOnePartToSingleVertices(int x, int y, int z)
    {
        IndexLists grid = Grid(x, y, z);
        int n = grid.Count;
        Assert.All([1, 2, 3, 16, 200, n / 64, n / 8, n / 2, n - 1, n], parts => Balanced(grid, parts));
    }

    [Theory]
    [InlineData(16)]
    [InlineData(200)]
    public void NoPartOfAGridIsMuchBelowTheMean(int parts) =>
        Assert.InRange(Balanced(Grid(300, 200), parts).CountBy(label => label).Min(part => part.Value), 0.9 * 60_000 / parts, 60_000 / parts);

    [Fact]
    public void TheCutOfAGridIsNearThatOfBoxes()
    {
        IndexLists square = Grid(128, 128), cube = Grid(24, 24, 24);
        Assert.InRange(Cut(square, Balanced(square, 16)), 0, 1.2 * 6 * 128);
        Assert.InRange(Cut(cube, Balanced(cube, 8)), 0, 1.2 * 3 * 24 * 24);
    }

    [Fact]
    public void AStarSplitsIntoItsCentreAndSingleLeaves()
    {
        IndexLists star = Star(100_000);
        Assert.All([2, 200, 50_000], parts => Assert.Equal(star.Count - parts + 1, Partition(star, parts).Largest));
    }

    [Fact]
    public void SmallTreesComeNearTheBestBalanceOfAllCuts()
    {
        for (ulong seed = 0; seed < 30; seed++)
        {
            // Each edge joins a vertex to an earlier one, so one pass labels the pieces.
            List<(int Child, int Parent)> edges = [(1, 0), .. ScaleFreeEdges(30, 1, seed).Skip(1)];
            int Largest(int first, int second)
            {
                int[] labels = new int[30];
                edges.ForEach(edge => labels[edge.Child] = edge.Child == first || edge.Child == second ? edge.Child : labels[edge.Parent]);
                return labels.CountBy(label => label).Max(size => size.Value);
            }

            int best = Enumerable.Range(1, 28).Min(first => Enumerable.Range(first + 1, 29 - first).Min(second => Largest(first, second)));
            Assert.InRange(Partition(FromEdges(30, edges), 3).Largest, best, best + 1);
        }
    }

    [Theory]
    [InlineData(16)]
    [InlineData(200)]
    public void AScaleFreeGraphWithCyclesIsBalanced(int parts) => Balanced(ScaleFree(10_000, 2, 7), parts);

    [Fact]
    public void ComponentsShareThePartsBySize()
    {
        int[] labels = Balanced(Union(Grid(30, 30), Grid(10, 30), Grid(60, 30)), 10);
        Assert.Equal([3, 1, 6], new[] { labels[..900], labels[900..1200], labels[1200..] }.Select(own => own.Distinct().Count()));
    }

    [Fact]
    public void SmallComponentsArePackedWholeAroundAGiant()
    {
        int[] labels = Balanced(Union([Grid(60, 50), .. Enumerable.Repeat(Grid(3, 2), 300), FromEdges(200, [])]), 12);
        Assert.All(labels[3000..4800].Chunk(6), component => Assert.Single(component.Distinct()));
    }

    [Fact]
    public void ComponentsThatDoNotPackAreCut() => Balanced(Union([.. Enumerable.Repeat(Grid(20, 20), 7)]), 5);

    [Fact]
    public void IsolatedVerticesAreDealtEvenly() => Assert.All([7, 50_000], parts => Balanced(FromEdges(100_000, []), parts));

    [Fact]
    public void SelfLoopsChangeNothing()
    {
        IndexLists grid = Grid(40, 30);
        IndexLists looped = IndexLists.Join([.. Enumerable.Range(0, grid.Count).Select(v => (int[])[v, .. grid[v]])]);
        Assert.Equal(GraphPartitioner.Partition(grid, 9), GraphPartitioner.Partition(looped, 9));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(9)]
    [InlineData(700)]
    public void ThreadsAndNestingChangeNothing(int parts)
    {
        IndexLists graph = Union(Grid(150, 120), ScaleFree(3000, 2, 3), Grid(12, 12, 12));
        int[] On(int threads)
        {
            using var scope = Threads.Use(threads);
            return GraphPartitioner.Partition(graph, parts);
        }

        int[] expected = On(1);
        Assert.Equal(expected, On(2));
        Assert.Equal(expected, On(7));
        Assert.All(Loop.Map(3, (_, _) => GraphPartitioner.Partition(graph, parts), 1), labels => Assert.Equal(expected, labels));
    }

    [Theory]
    [InlineData("gridap_elasticFlag.msh")]
    [InlineData("gridap_geometry_2d.msh")]
    [InlineData("gridap_model.msh")]
    [InlineData("indheat_v41_binary.msh")]
    public void TheCutIsWithinFifteenPercentOfMetis(string file)
    {
        string gpmetis = Outside.Program("gpmetis");
        Mesh mesh = InputFile.Read(Outside.Shared($"data/meshes/{file}")).Mesh!;

        // A node that no element uses would be a component, and take a part to itself.
        int[] used = [.. mesh.Elements.Items.Distinct().Order()];
        var elements = new IndexLists(mesh.Elements.Starts, Array.ConvertAll(mesh.Elements.Items, node => Array.BinarySearch(used, node)));
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string path = Path.Combine(folder.FullName, "mesh.graph");
            foreach (IndexLists graph in new[] { MeshGraphs.Nodes(elements, used.Length), MeshGraphs.Dual(elements, used.Length, mesh.Dimension) })
            {
                IEnumerable<string> rows = Enumerable.Range(0, graph.Count).Select(v => string.Join(' ', graph[v].ToArray().Select(u => u + 1)));
                File.WriteAllLines(path, rows.Prepend($"{graph.Count} {graph.Items.Length / 2}"));
                foreach (int parts in new[] { 16, 200 })
                {
                    string report = Outside.Run(gpmetis, path, $"{parts}");
                    int peer = int.Parse(Regex.Match(report, @"Edgecut: (\d+)").Groups[1].Value, CultureInfo.InvariantCulture);
                    Assert.InRange(Cut(graph, Balanced(graph, parts)), 0, 1.15 * peer);
                }
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
