namespace Coarsen.Core.Tests;

/// <summary>Tables that can be read in two ways, and what the reader says of the other.</summary>
public class EdgeAmbiguityTests : FileTest
{
    private const string Years = "2000,2005,1,2\n2001,2006,2,3\n2002,2007,3,1\n";

    [Theory]
    [InlineData("user,item,rating\n101,1,5\n102,2,3\n103,3,1\n104,5,2\n", "1,2,3", "'rating' gives the weights")]
    [InlineData("userId,movieId,liking\n10,1,5\n11,2,3\n12,5,1\n", "1,2,3", "[\"2\", \"3\"]")]
    [InlineData("id,pid,dist\n1,0,4\n2,0,2\n3,2,7\n4,3,2\n", "1,2,3", "'dist' gives the weights")]
    [InlineData("id,up,ohms\n1,0,4\n2,1,9\n3,2,7\n4,3,2\n", "1,2,3", "[\"2\", \"3\"]")]
    [InlineData("id,parent_id,name\n1,0,oak\n2,1,elm\n3,1,ash\n", "1,2", "not used: name")]
    [InlineData("4 0 0\n1 4 0\n0 1 4\n", "1,2,3", "FileFormat.Dense")]
    [InlineData("id,employee,boss\n1,ann,bob\n2,cy,bob\n3,dan,bob\n", "2,3", "[\"1\", \"2\"]")]
    [InlineData("source,target\n1,5,2\n2,5,1\n3,6,1\n4,6,5\n", "1,2,3", "[\"2\", \"3\"]")]
    [InlineData("from to\n1 10 20\n2 20 30\n3 30 10\n", "2,3", "row's name")]
    [InlineData("start,end,source,target\n" + Years, "3,4", "[\"1\", \"2\"]")]
    [InlineData("start,end,from_station,to_station\n" + Years, "3,4", "[\"1\", \"2\"]")]
    [InlineData("person1,person2,start,end\nann,bob,2000,2005\nbob,cy,2001,2006\n", "1,2", "[\"3\", \"4\"]")]
    [InlineData("start,end,x1,x2\n" + Years, "1,2", "not used: x1, x2")]
    [InlineData("source,target,value,weight\n0,1,100,2\n1,2,300,1\n", "1,2,4", "[\"1\", \"2\", \"3\"]")]
    [InlineData("\"from\",\"to\"\n\"a\",\"b\"\n\"b\",NA\n", "1,2", "'NA' is read as the name")]
    [InlineData("source,target\nann,bob\nbob,NaN\n", "1,2", "'NaN' is read as the name")]
    [InlineData("4 1 2\n2 5 1\n1 3 6\n", "1,2,3", "FileFormat.Dense")]
    [InlineData("7,100,101\n2,101,102\n9,102,100\n4,102,103\n", "1,2,3", "[\"2\", \"3\"]")]
    public void TheLikelierColumnsAreReadWithANotice(string text, string columns, string phrase)
    {
        InputFile file = InputFile.Read(Save(text));
        Assert.Equal(Show(InputFile.ReadWith(Save(text), new() { Columns = columns.Split(',') })), Show(file));
        Assert.Contains(file.Notices, notice => notice.Contains(phrase));
    }

    [Theory]
    [InlineData(3, "", "v")]
    [InlineData(4, "name", "v")]
    [InlineData(30, "", "")]
    [InlineData(120, "", "")]
    [InlineData(6, null, "")]
    [InlineData(60, null, "")]
    public void ADirectedRingsAdjacencyIsRefusedAndReadAsAdvised(int size, string? corner, string stem)
    {
        int[] all = [.. Enumerable.Range(0, size)];
        string Row(string label, Func<int, string> cell) =>
            (corner is null ? "" : label + ",") + string.Join(',', all.Select(cell)) + "\n";
        string path = Save(Row(corner ?? "", j => $"{stem}{j}")
            + string.Concat(all.Select(i => Row($"{stem}{i}", j => j == (i + 1) % size ? "1" : "0"))));
        string message = Assert.Throws<CoarsenException>(() => InputFile.Read(path)).Message;
        Assert.Contains("FileFormat.Dense, AsGraph = true", message);
        Assert.DoesNotMatch("Triplets|EdgeList", message);
        Graph ring = InputFile.ReadWith(path, new() { Format = FileFormat.Dense, AsGraph = true }).Graph!;
        Assert.Equal((size, size), (ring.VertexCount, ring.EdgeCount));
    }

    [Fact]
    public void ManyNumberedColumnsAreRefused() =>
        Refused(Save(",0,1,2,3,4\n0,2,9,1,4,1\n1,7,7,6,3,1\n"), InputFile.Read, "Columns", "FileFormat.Dense");

    [Theory]
    [InlineData("a pp b\nb pp c\n")]
    [InlineData("Evelyn Jefferson E1\nEvelyn Jefferson E2\nLaura Mandeville E1\n")]
    [InlineData("\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n\"3\" \"c\" \"a\"\n")]
    public void AWordForAWeightCallsForColumns(string text)
    {
        string message = Assert.Throws<CoarsenException>(() => InputFile.Read(Save(text))).Message;
        Assert.Contains("Columns = ", message);
        Assert.DoesNotContain("IgnoreWeights", message);
        InputFile file = InputFile.ReadWith(Save(text), new() { IgnoreWeights = true });
        Assert.Contains(file.Notices, notice => notice.Contains("Columns 1 and 2"));
    }

    [Fact]
    public void TheNoticesOfTripletsSpeakOfEntries()
    {
        string path = Save("\"\",\"i\",\"j\",\"x\"\n\"1\",1,1,2\n\"2\",2,1,1\n\"3\",2,2,2\n");
        string notices = string.Join(' ', InputFile.ReadWith(path, new() { Format = FileFormat.Triplets }).Notices);
        Assert.Contains("'x' gives the values of the entries", notices);
        Assert.DoesNotMatch("edge|[Ww]eight", notices);
    }
}
