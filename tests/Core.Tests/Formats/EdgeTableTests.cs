namespace Coarsen.Core.Tests;

/// <summary>How the header and the columns of an edge list are guessed, reported and chosen.</summary>
public class EdgeTableTests : FileTest
{
    private const string Triangle = "10,20,30: 0-1 1-2 2-0";
    private const string Weighted = "10,20,30: 0-1*2 1-2 2-0*4";
    private const string Friends = "Ann,Bob,Cy: 0-1 1-2 2-0";

    [Theory]
    [InlineData("10 20\n20 30\n30 10\n", Triangle)]
    [InlineData("10 20 2\n20 30 1\n30 10 4\n", Weighted)]
    [InlineData("# FromNodeId\tToNodeId\n10\t20\n20\t30\n30\t10\n", Triangle)]
    [InlineData("#source,target\nAnn,Bob\nBob,Cy\nCy,Ann\n", Friends)]
    [InlineData("Ann Bob\nBob Cy\nCy Ann\n", Friends)]
    [InlineData("10\t\t20\t2\n20\t30\t\t1\n30 \t10\t4\n", Weighted)]
    [InlineData("\tsource\ttarget\tweight\n0\t10\t20\t2\n1\t20\t30\t1\n2\t30\t10\t4\n", Weighted)]
    [InlineData("source,,target,weight,\n10,,20,2,\n20,,30,1,\n30,,10,4,\n", Weighted)]
    [InlineData("10,20,{'weight': 2}\n20,30,{}\n30,10,{'weight': np.float64(4.0)}\n", Weighted)]
    [InlineData("source,target,weight\nsource,a,2\na,sink,1\n", "source,a,sink: 0-1*2 1-2")]
    [InlineData("# columns: from to\n10 20 2\n20 30 1\n30 10 4\n", Weighted)]
    [InlineData("# head to tail\n10 20 2\n20 30 1\n30 10 4\n", Weighted)]
    [InlineData("from\tto\tweight\n10\t20\t2\n\t# note\n20\t30\t1\n30 10 4\n", Weighted)]
    public void WhatLeavesNoDoubtNeedsNoNotice(string text, string expected)
    {
        InputFile file = InputFile.Read(Save(text));
        Assert.Equal(expected, Show(file));
        Assert.Empty(file.Notices);
    }

    [Theory]
    [InlineData("id,node_a,node_b\n1,10,20\n2,20,30\n3,30,10\n", Triangle, "'node_a' and 'node_b'")]
    [InlineData("id,a,b\n1,10,20\n2,20,30\n3,30,10\n", Triangle, "not used: id")]
    [InlineData("code,p,q\nx7,10,20\nk2,20,30\nm9,30,10\n", Triangle, "'p' and 'q'")]
    [InlineData("row,source,target\n1,10,20\n2,20,30\n3,30,10\n", Triangle, "not used: row")]
    [InlineData("line_id,from_bus,to_bus,weight\n1,10,20,2\n2,20,30,1\n3,30,10,4\n", Weighted, "'from_bus'")]
    [InlineData("start_time,end_time,start_hub,end_hub\n1,2,10,20\n1,3,20,30\n2,5,30,10\n", Triangle, "'start_hub'")]
    [InlineData("id,parent,length\n1,2,2\n2,3,3\n", "1,2,3: 0-1*2 1-2*3", "'id' and 'parent'")]
    [InlineData("id,from,to,note\n1,10,20,\n2,20,30,\n3,30,10,\n", Triangle, "not used: id, note")]
    [InlineData("\"from\" \"to\"\n\"1\" 10 20\n\"2\" 20 30\n\"3\" 30 10\n", Triangle, "row's name")]
    [InlineData("V1 V2 V3\n1 10 20 2\n2 20 30 1\n3 30 10 4\n", Weighted, "row's name")]
    [InlineData(",0,1\n0,10,20\n1,20,30\n2,30,10\n", Triangle, "'0' and '1'")]
    [InlineData("# id source target\n0 10 20\n1 20 30\n2 30 10\n", Triangle, "'source' and 'target'")]
    [InlineData("# src dst timestamp\n10 20 5\n20 30 6\n30 10 7\n", Triangle, "not used: timestamp")]
    [InlineData("10,,20\n20,,30\n30,,10\n", Triangle, "Columns 1 and 3")]
    [InlineData("source,target,weight\n10,20,\n20,30,\n30,10,\n", Triangle, "'weight' is empty")]
    [InlineData("Road network\nFrom To\n10 20\n20 30\n30 10\n", Triangle, "title")]
    [InlineData("Ends,,Values\nsource,target,weight\n10,20,2\n20,30,1\n30,10,4\n", Weighted, "title")]
    [InlineData("from_name,to_name\nAnn,Bob\nBob,Cy\nCy,Ann\n", Friends, "Header = false")]
    [InlineData("\"V1\",\"V2\"\n\"Ann\",\"Bob\"\n\"Bob\",\"Cy\"\n\"Cy\",\"Ann\"\n", Friends, "Header = false")]
    [InlineData("Person;Friend\nAnn;Bob\nBob;Cy\nCy;Ann\n", Friends, "Header = false")]
    [InlineData("wer,wen\nAnn,Bob\nBob,Cy\nCy,Ann\n", Friends, "Header = false")]
    [InlineData("0,1\nAnn,Bob\nBob,Cy\nCy,Ann\n", Friends, "Header = false")]
    [InlineData("Dee,Eve\nAnn,Bob\nBob,Cy\n", "Dee,Eve,Ann,Bob,Cy: 0-1 2-3 3-4", "Header = true")]
    [InlineData("node1 node2\nnode3 node4\n", "node1,node2,node3,node4: 0-1 2-3", "Header = true")]
    [InlineData("0,1\n10,20\n20,30\n", "0,1,10,20,30: 0-1 2-3 3-4", "Header = true")]
    [InlineData("1,10,20\n2,20,30\n", "1,2,10,20: 0-2*20 1-3*30", "no header")]
    [InlineData("5 6 1700000000\n6 9 1700000060\n", "5,6,9: 0-1*1700000000 1-2*1700000060", "column 3 their weights")]
    [InlineData("source,target,weight\nann,bob,1\n#ai,ann,2\n", "ann,bob: 0-1", "HashNames = true")]
    [InlineData("1 1\n1 2\n2 2\n", "1,2: 0-1", "FileFormat.Triplets")]
    [InlineData("1 1 1\n1 2 1\n2 1 1\n2 2 1\n", "1,2: 0-1", "FileFormat.Triplets")]
    [InlineData("1 1 4\n1 2 3\n2 2 4\n2 3 1\n3 3 4\n", "1,2,3: 0-1*3 1-2", "FileFormat.Triplets")]
    [InlineData("from,to,weight\n1,1,4\n1,2,3\n2,1,3\n2,2,4\n", "1,2: 0-1*3", "FileFormat.Triplets")]
    [InlineData("from,to\n10,20\n20,30,5\n30,10\n", Triangle, "more than 2 fields on line 3")]
    [InlineData("from to w year\n10 20 2 1999\n20 30 1\n30 10 4 1999\n", Weighted, "fewer than 4 fields on line 3")]
    [InlineData("1 2 {'weight': 2, 'k': 'a b'}\n2 3 {'k': 1, 'weight': 4}\n", "1,2,3: 0-1*2 1-2*4", "attributes")]
    [InlineData("1 2 0\n2 3 1.5\n", "1,2,3: 1-2*1.5", "weight 0")]
    [InlineData("9 2\n0 1\n1 2\n", "0,1,2: 0-1 1-2", "9 vertices")]
    [InlineData("2 1\n1 3\n", "1,2,3: 1-0 0-2", "FileFormat.Dense")]
    [InlineData("source target\n1 2 5\n2 3 1\n3 1 2\n", "1,2,3: 0-1*5 1-2 2-0*2", "title")]
    [InlineData("from to\n1 1 2\n2 2 3\n3 3 1\n", "1,2,3: 0-1 1-2 2-0", "row's name")]
    [InlineData("id,friend,since\n1,2,3\n2,3,1\n3,1,2\n", "1,2,3: 0-1*3 1-2 2-0*2", "'since' gives the weights")]
    [InlineData("alice user\nbob carl\n", "alice,user,bob,carl: 0-1 2-3", "Header = true")]
    public void AGuessOrAnOmissionIsReported(string text, string expected, string phrase)
    {
        InputFile file = InputFile.Read(Save(text));
        Assert.Equal(expected, Show(file));
        Assert.Contains(LinearSystem.FromGraph(file.Graph!).Notices, notice => notice.Contains(phrase));
    }

    [Theory]
    [InlineData("source\ttarget\tweight\tyear\n1\t2\t\t2020\n2\t3\t7\t2021\n", "line 2", "weight, but found ''")]
    [InlineData("1\t2\t\t2020\n2\t3\t7\t2021\n", "line 1", "weight, but found ''")]
    [InlineData("1 2 -1\n2 1 1\n", "IgnoreWeights = true", "FileFormat.Triplets")]
    [InlineData("a,b,1\nb,c,#DIV/0!\nc,a,1\n", "line 2", "spreadsheet")]
    [InlineData("a,b\nb,#c\nc,a\n", "line 2", "HashNames = true")]
    [InlineData("id,from,to\n1,1,2\n2,2,3\nTotal,3,5\n", "line 4", "'Total'")]
    [InlineData("index,value\n1,0.5\n2,1.5\n", "line 2", "'0.5'")]
    [InlineData("x,y\n0.5,0.5\n2.5,1.5\n", "line 2", "'0.5'")]
    [InlineData("1 2 3 4 5\n6 7 8 9 1\n", "Columns", "FileFormat.Dense")]
    public void WhatCannotBeGuessedIsRefused(string text, string first, string second) =>
        Refused(Save(text), InputFile.Read, first, second);

    [Fact]
    public void RowsBeyondTheFirstStillCount()
    {
        string Rows(Func<int, string> row) => string.Concat(Enumerable.Range(1, 200).Select(k => row(k) + "\n"));
        string years = "source\ttarget\tweight\tyear\n" + Rows(k => $"{k}\t{k + 1}\t{(k == 150 ? "" : "2")}\t2020");
        Refused(Save(years), InputFile.Read, "line 151", "found ''");
        Refused(
            Save("from,to,weight\n" + Rows(k => $"{k},{k + 1},{(k == 150 ? "2" : "")}")), InputFile.Read, "line 151");

        // The first row looks like a header until its name comes again.
        Graph graph = InputFile.ReadGraph(Save("hub,depot\n" + Rows(k => $"S{k},S{k + 1}") + "depot,S1\n"));
        Assert.Equal((203, 202), (graph.VertexCount, graph.EdgeCount));
    }

    [Fact]
    public void TheUserOverridesEveryGuess()
    {
        string Read(string text, ReadOptions options) => Show(InputFile.ReadWith(Save(text), options));
        const string table = "a,b,c,d\n2,7,10,20\n1,7,20,30\n4,7,30,10\n";
        Assert.Equal(Weighted, Read(table, new() { Columns = ["C", "d", "a"] }));
        Assert.Equal(Triangle, Read(table, new() { Columns = ["3", "4"] }));
        Assert.Equal(Triangle, Read(table[8..], new() { Columns = ["3", "4", "1"], IgnoreWeights = true }));
        Assert.Equal(Friends, Read("Wer,Wen\nAnn,Bob\nBob,Cy\nCy,Ann\n", new() { Header = true }));
        Assert.Equal(Friends, Read("Wer,Wen\nAnn,Bob\nBob,Cy\nCy,Ann\n", new() { Columns = ["Wer", "Wen"] }));
        Assert.Equal(Triangle, Read("0,1\n10,20\n20,30\n30,10\n", new() { Header = true }));
        Assert.Equal("from,to,a,b: 0-1 2-3", Read("from,to\na,b\n", new() { Header = false }));
        Assert.Equal("a,#b,%c: 0-1 1-2", Read("# note\na #b # note\n#b %c\n", new() { HashNames = true }));
        Assert.Equal(Triangle, Read("10 20 -1\n20 30 x\n30 10 0\n", new() { IgnoreWeights = true }));
        Assert.Equal("2: 0-1", Read("2 1 1\n2 7\n1 7\n", new() { IgnoreWeights = true }));
        Assert.Equal(
            "3: 1-0", Read(Samples.Coordinate.Replace("-1e0", "-3"), new() { AsGraph = true, IgnoreWeights = true }));
        Assert.Equal(
            "1,2,3: 1-2 0-2 0-1", Read("3 3\n2 3\n1 3\n1 2\n", new() { Format = FileFormat.EdgeList, Header = false }));
        Assert.Equal(
            "3: 0-1 0-2 1-2",
            Show(InputFile.ReadWith(Save("3 3\n2 3\n1 3\n1 2\n", "a.edges"), new() { Format = FileFormat.Metis })));
    }

    [Theory]
    [InlineData("a,x", "no column named 'x'. The columns are 'a', 'b' and 'c'")]
    [InlineData("0,1", "counted from 1")]
    [InlineData("1,4", "no column 4")]
    [InlineData("a,1", "twice")]
    [InlineData("a", "two columns")]
    public void FaultyColumnsAreRefused(string columns, string phrase)
    {
        var options = new ReadOptions { Columns = columns.Split(',') };
        Assert.Contains(
            phrase, Assert.Throws<CoarsenException>(() => InputFile.ReadWith(Save("a,b,c\n1,2,3\n"), options)).Message);
    }

    [Fact]
    public void ATableGivesItsGraphHoweverItIsLaidOut()
    {
        string[][] headers =
        [
            ["source", "target", "weight"], ["gene_a", "gene_b", "score"], ["Von", "Nach", "Gewicht"],
            ["person", "friend", "strength"],
        ];
        Func<int, string>[] namings =
            [vertex => $"{vertex}", vertex => $"{(7 * vertex) + 100}", vertex => $"Town {(char)('A' + vertex)}"];
        var random = new Random(12);
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];
        for (int trial = 0; trial < 300; trial++)
        {
            // A tree with random weights. The clean file has the usual header and nothing else.
            Func<int, string> name = Any(namings);
            int width = Any(2, 3);
            List<List<string>> rows = [.. Enumerable.Range(1, Any(3, 8, 25)).Select(vertex =>
                new List<string> { name(random.Next(vertex)), name(vertex), Any("1", "2", "7", "2.5") }[..width])];
            string Text(IEnumerable<string> header, string mark) =>
                string.Concat(rows.Prepend(header).Select(row => string.Join(mark, row) + "\n"));
            string clean = Show(InputFile.Read(Save(Text(headers[0][..width], ","))));
            List<string> names = [.. Any(headers)[..width]];
            if (Any(null, "", "id", "edge_id", "No") is string label)
            {
                names.Insert(0, label);
                int first = Any(0, 1, 101);
                rows.ForEach(row => row.Insert(0, $"{first++}"));
            }

            if (Any(false, true))
            {
                int gap = random.Next(1, names.Count + 1);
                rows.Append(names).ToList().ForEach(row => row.Insert(gap, ""));
            }

            string text = Text(names, Any(",", ";", "\t", "|"));
            Assert.True(clean == Show(InputFile.Read(Save(text))), text);
        }
    }
}
