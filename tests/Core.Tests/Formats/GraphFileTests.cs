namespace Coarsen.Core.Tests;

public class GraphFileTests : FileTest
{
    [Theory]
    [InlineData("0 1\n1 2\n", "0,1,2: 0-1 1-2")]
    [InlineData("1 2", "1,2: 0-1")]
    [InlineData("1 0", "0,1: 1-0")]
    [InlineData("9000000000000 -4\n-4 17\n17 17\n", "-4,17,9000000000000: 2-0 0-1")]
    [InlineData("1.0e+00 2.0e+00\n2.0 3.0\n", "1,2,3: 0-1 1-2")]
    [InlineData("b a\na c\nc a\n", "b,a,c: 0-1 1-2")]
    [InlineData("2 1\n1 x\n", "2,1,x: 0-1 1-2")]
    [InlineData("u v\nv w\nw u\n", "u,v,w: 0-1 1-2 2-0")]
    [InlineData("New York\tOslo\nOslo\tLa Paz\n", "New York,Oslo,La Paz: 0-1 1-2")]
    [InlineData("Source,Target\n\"a, \"\"b\"\"\",c\n", "a, \"b\",c: 0-1")]
    [InlineData("left right\n1 2\n2 3\n", "1,2,3: 0-1 1-2")]
    [InlineData("A title\n\nfrom;to;cost\n1;2;0,5\n2;3;2\n", "1,2,3: 0-1*0.5 1-2*2")]
    [InlineData(",weight,node_1,node_2,kind\n0,3,5,6,road\n", "5,6: 0-1*3")]
    [InlineData("src,dst,timestamp\n1,2,1700000000\n", "1,2: 0-1")]
    [InlineData("% note\n1 2 3 1700000000\n// note\n2 3 0 1700000001 # note\n", "1,2,3: 0-1*3")]
    [InlineData("0 1 {}\n1 2 {'kind': 'x', 'weight': 2.5}\n", "0,1,2: 0-1 1-2*2.5")]
    [InlineData("3 2\n0 1\n1 2\n", "0,1,2: 0-1 1-2")]
    [InlineData("3 2\n1 2\n1 3\n", "1,2,3: 2-1 0-1 0-2")]
    [InlineData("3 2\n1 2 5\n1 3 6\n", "1,2,3: 0-1*5 0-2*6")]
    public void EdgeListsAreRead(string text, string expected)
    {
        InputFile file = InputFile.Read(Save(text));
        Assert.Equal(("edge list", expected), (file.Format, Show(file)));
    }

    [Theory]
    [InlineData("4 2\n2\n1 4\n\n2\n", "4: 0-1 1-3")]
    [InlineData("3 1\n2\n% note\n1\n", "3: 0-1")]
    [InlineData("3 2\n\n2\n\n1 3\n\n2\n\n", "3: 0-1 1-2")]
    [InlineData("3 3\n2 3\n1 3\n1 2\n", "3: 0-1 0-2 1-2")]
    [InlineData("2 1 1\n2 7\n1 7\n", "2: 0-1*7")]
    [InlineData("2 1 10 2\n5 6 2\n5 6 1\n", "2: 0-1")]
    [InlineData("2 1 100\n9 2\n9 1\n", "2: 0-1")]
    [InlineData("2 1 111 2\n9 5 6 2 7\n9 5 6 1 7\n", "2: 0-1*7")]
    public void MetisFilesAreToldByTheirContent(string text, string expected)
    {
        InputFile file = InputFile.Read(Save(text, "graph.txt"));
        Assert.Equal(("METIS graph", expected), (file.Format, Show(file)));
    }

    [Fact]
    public void TheExtensionOnlyBreaksATie()
    {
        Assert.Equal("edge list", InputFile.Read(Save("3 3\n2 3\n1 3\n1 2\n", "a.edges")).Format);
        Assert.Equal("METIS graph", InputFile.Read(Save("3 2\n2\n1 3\n2\n", "a.edges")).Format);
        Assert.Equal("edge list", InputFile.Read(Save("1 2\n2 3\n", "a.graph")).Format);
    }

    [Theory]
    [InlineData("4 2\n2\n1 3\n4\n\n", "line 3", "3 does not list 2")]
    [InlineData("3 3\n2\n1 3\n2\n", "line 1", "fewer")]
    [InlineData("6 2\n2\n1 3\n2\n", "line 5", "fewer")]
    [InlineData("2 1\n2\n1\n1 2 1\n", "line 4", "more")]
    [InlineData("3 2\n2\n1 4\n2\n", "line 3", "out of range")]
    [InlineData("1 2 1\n2 3 -1\n", "line 2", "negative")]
    [InlineData("1 2 inf\n2 3 1\n", "line 1", "finite")]
    [InlineData("1 2\n2 NaN\n", "line 2", "'NaN'")]
    [InlineData("a b\nb c\nc\nc d\n", "line 3", "1 field")]
    [InlineData("2\n2 3\n3 10\n10 1\n", "line 1", "1 field")]
    [InlineData("0.5 1.5\n2.5 3.5\n", "line 1", "'0.5'")]
    [InlineData("0.5\n1.5\n", "line 1", "vector")]
    public void FaultyGraphsAreRefused(string text, string place, string cause) => Refused(Save(text), InputFile.Read, place, cause);

    [Fact]
    public void AMatrixIsReadAsAdjacency()
    {
        const string banner = "%%MatrixMarket matrix coordinate real general\n";
        Assert.Equal("3: 0-1*4 2-0*2", Show(InputFile.ReadGraph(Save(banner + "3 3 6\n1 1 9\n1 2 -3\n2 1 -4\n3 1 3\n3 1 -1\n3 2 0"))));
        Assert.Equal("3: 1-0", Show(InputFile.ReadGraph(Save(Samples.HarwellBoeing))));
        Refused(Save(banner + "2 3 0"), InputFile.ReadGraph, "rectangular");
        Refused(Save(Samples.Gmsh2), InputFile.ReadGraph, "mesh");
    }

    [Fact]
    public void EdgesMergeToTheirFirstMentionAndLargestWeight()
    {
        var random = new SeededRandom(3);
        (int From, int To, double Weight)[] edges = [.. Enumerable.Range(0, 2000).Select(_ => (random.Next(40), random.Next(40), (double)random.Next(4)))];
        var expected = edges.Where(edge => edge.From != edge.To && edge.Weight > 0)
            .GroupBy(edge => (Math.Min(edge.From, edge.To), Math.Max(edge.From, edge.To))).ToList();
        Graph graph = Graph.FromEdges(41, [.. edges.Select(edge => edge.From)], [.. edges.Select(edge => edge.To)], [.. edges.Select(edge => edge.Weight)]);
        Assert.Equal(expected.SelectMany(same => (int[])[same.First().From, same.First().To]), graph.Ends);
        Assert.Equal(expected.Select(same => same.Max(edge => edge.Weight)), graph.Weights);
        Assert.Contains(graph.Notices, notice => notice.Contains("largest", StringComparison.Ordinal));
    }

    [Fact]
    public void FaultyEdgesAreRefused()
    {
        Assert.Contains("Edge 1", Assert.Throws<CoarsenException>(() => Graph.FromEdges(2, [0, 1], [1, 2])).Message, StringComparison.Ordinal);
        Assert.Throws<CoarsenException>(() => Graph.FromEdges(2, [-1], [1]));
        Assert.Throws<CoarsenException>(() => Graph.FromEdges(-1, [], []));
        Assert.Throws<CoarsenException>(() => Graph.FromEdges(2, [0], [1, 0]));
        Assert.Throws<CoarsenException>(() => Graph.FromEdges(2, [0], [1], [1, 1]));
        Assert.All((double[])[-1, double.NaN, double.PositiveInfinity], weight => Assert.Throws<CoarsenException>(() => Graph.FromEdges(2, [0], [1], [weight])));
    }

    [Theory]
    [InlineData("4elt.graph", 15606, 45878)]
    [InlineData("astro-ph.graph", 16706, 121251)]
    [InlineData("power.graph", 4941, 6594)]
    [InlineData("opte_2003_1069524880.txt", 35638, 42827)]
    [InlineData("usroads.mtx", 129164, 165435)]
    public void PublicGraphsHaveTheirPublishedSizes(string name, int vertices, int edges)
    {
        Graph graph = InputFile.Read(Outside.Shared("data/graphs/" + name)).Graph!;
        Assert.Equal((vertices, edges), (graph.VertexCount, graph.EdgeCount));
    }
}
