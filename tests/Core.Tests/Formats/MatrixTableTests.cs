namespace Coarsen.Core.Tests;

/// <summary>Matrices and vectors in tables, and what their files leave out.</summary>
public class MatrixTableTests : FileTest
{
    private const string Mass = "2 1 0; 1 4 1; 0 1 2";
    private const string Entries = "1 1 2\n1 2 1\n2 1 1\n2 2 4\n2 3 1\n3 2 1\n3 3 2\n";
    private const string OctaveHeader = "# name: A\n# type: sparse matrix\n# nnz: 7\n# rows: 3\n# columns: 3\n";

    private const string WithSides = "Two right-hand sides\n5 1 1 1 2\nRSA 2 2 3 0\n(3I2) (3I2) (3F4.1) (3F4.1)\n"
        + "F 2 0\n 1 3 4\n 1 2 2\n 2.0-1.0 2.0\n 3.0-5.0 7.0\n 8.0\n";

    [Theory]
    [InlineData(Entries)]
    [InlineData("3 3 7\n" + Entries)]
    [InlineData(OctaveHeader + Entries)]
    [InlineData(",row,col,data\n0,0,0,2\n1,1,0,1\n2,1,1,4\n3,2,1,1\n4,2,2,2\n")]
    [InlineData("i;j;x\n1;1;1,5\n1;1;0,5\n1;2;1\n2;2;4\n2;3;1\n3;3;2\n")]
    [InlineData("2 2 2\n1 1 4\n2 2 4\n", "4 0; 0 4")]
    [InlineData("0 0 2\n0 1 -1\n1 0 -1\n1 1 3\n", "2 -1; -1 3")]
    [InlineData("1.0e+00 1.0e+00 2.0e+00\n2.0e+00 1.0e+00 -1.0e+00\n2.0e+00 2.0e+00 3.0e+00\n", "2 -1; -1 3")]
    public void TheEntriesOfAMatrixAreReadAsOne(string text, string expected = Mass)
    {
        Assert.Equal(expected, Show(InputFile.Read(Save(text))));
        Assert.Equal(expected, Show(InputFile.Read(Save(text, "a.ijv"))));
        Assert.Equal(expected, Show(InputFile.ReadWith(Save(text), new() { Format = FileFormat.Triplets })));
    }

    [Fact]
    public void AFaultAmongAMatrixsEntriesIsNamedInPlaceOfTheirSigns() =>
        Refused(Save("1 1 2\n2 1 -1\n2 2 2\n3 3 nan\n"), InputFile.Read, "line 4", "finite");

    [Theory]
    [InlineData("1 1 2 0\n2 1 -1 3\n2 2 2 0\n")]
    [InlineData("1 2 -1\n2 3 1\n3 4 1\n1 1 2\n")]
    [InlineData("source,target,weight\n1,1,2\n1,2,-1\n2,2,2\n")]
    public void SignedEdgesAreNoMatrix(string text) => Refused(Save(text), InputFile.Read, "negative");

    [Theory]
    [InlineData("2 1 0\n1 4 1\n0 1 2\n", FileFormat.Dense)]
    [InlineData("0,1,2\n2.0,1.0,0.0\n1.0,4.0,1.0\n0.0,1.0,2.0\n", FileFormat.Dense)]
    [InlineData(",a,b,c\na,2,1,0\nb,1,4,1\nc,0,1,2\n", FileFormat.Dense)]
    [InlineData("\"V1\" \"V2\" \"V3\"\n\"1\" 2 1 0\n\"2\" 1 4 1\n\"3\" 0 1 2\n", FileFormat.Dense)]
    [InlineData("V1 V2 V3\n1 2 1 0\n2 1 4 1\n3 0 1 2\n", FileFormat.Dense)]
    public void AMatrixIsRefusedAsEdgesAndReadAsAdvised(string text, FileFormat format)
    {
        Refused(Save(text), InputFile.Read, $"FileFormat.{format}");
        Assert.Equal(Mass, Show(InputFile.ReadWith(Save(text), new() { Format = format })));
    }

    [Fact]
    public void WhoeverSaysThatATableIsAGraphGetsOne()
    {
        const string path = "1,2,3: 0-1 1-2";
        Assert.Equal(path, Show(InputFile.ReadGraph(Save(Entries))));
        Assert.Equal("3: 0-1 1-2", Show(InputFile.ReadGraph(Save(OctaveHeader + Entries))));
        Assert.Equal(path, Show(InputFile.Read(Save(Entries, "a.edges"))));
        Assert.Equal(path, Show(InputFile.ReadWith(Save(Entries), new() { Format = FileFormat.EdgeList })));
        var adjacency = new ReadOptions { Format = FileFormat.Dense, AsGraph = true };
        Assert.Equal("3: 0-1*2 1-2", Show(InputFile.ReadWith(Save("0 2 0\n2 0 1\n0 1 0\n"), adjacency)));
        Assert.Equal(
            "2: 0-1", Show(InputFile.ReadWith(Save("1 1\n1 2\n2 2\n"), new() { Format = FileFormat.Triplets })));
    }

    [Theory]
    [InlineData("1 1 2\n2 1 -1\n2 2 2\n", "lower triangle")]
    [InlineData("2 2 2\n1 1 4\n2 2 4\n", "size of the matrix")]
    public void HowTripletsWereTakenIsReported(string text, string phrase) =>
        Assert.Contains(
            phrase, Assert.Single(InputFile.ReadWith(Save(text), new() { Format = FileFormat.Triplets }).Notices));

    [Theory]
    [InlineData("1 1 2\n2 x 1\n", FileFormat.Triplets, "line 2: expected an index")]
    [InlineData("1 1 2\n-2 1 1\n", FileFormat.Triplets, "-2 is out of range")]
    [InlineData("1 1 2\n2000000000 1 1\n", FileFormat.Triplets, "limit")]
    [InlineData("1 1 2\n2 2 nan\n", FileFormat.Triplets, "finite")]
    [InlineData("1 2\n3\n", FileFormat.Dense, "line 2")]
    [InlineData(Entries, FileFormat.MatrixMarket, "banner")]
    [InlineData(Entries, FileFormat.HarwellBoeing, "header")]
    [InlineData(Entries, FileFormat.Gmsh, "$MeshFormat")]
    [InlineData(Entries, FileFormat.Medit, "0 nodes")]
    [InlineData(Entries, FileFormat.Triangle, ".ele")]
    [InlineData(Entries, FileFormat.Metis, "flags")]
    public void AFileThatIsNotInTheGivenFormatIsRefused(string text, FileFormat format, string phrase) =>
        Refused(Save(text), path => InputFile.ReadWith(path, new() { Format = format }), phrase);

    [Fact]
    public void AnOptionWithoutEffectIsRefused()
    {
        Refused(Save(Samples.Gmsh2), path => InputFile.ReadWith(path, new() { Header = true }), "Gmsh mesh", "header");
        Refused(Save(Samples.Coordinate), path => InputFile.ReadWith(path, new() { IgnoreWeights = true }), "AsGraph");
    }

    [Fact]
    public void AHarwellBoeingFileReportsItsRightHandSideAndGivesIt()
    {
        InputFile file = InputFile.Read(Save(WithSides));
        Assert.Contains("right-hand side", Assert.Single(file.Notices));
        Assert.Equal(file.Notices, file.Summarize().Notices);
        Assert.Contains(file.Notices[0], InputFile.ReadGraph(Save(WithSides)).Notices);
        VectorFile<double> b = InputFile.ReadVectorFile(Save(WithSides));
        Assert.Equal([3.0, -5], b.Values);
        Assert.Contains("Only the first", Assert.Single(b.Notices));
        Assert.Empty(InputFile.Read(Save(Samples.HarwellBoeing)).Notices);
        Refused(Save(Samples.HarwellBoeing), InputFile.ReadVector, "without a right-hand side");
    }

    [Theory]
    [InlineData("0\n1.0\n2.0\n", "header")]
    [InlineData("name,load\na,1\nb,2\n", "not used: name")]
    [InlineData("Vec Object: 1 MPI process\n  type: seq\n1.\n2.\n", "2 rows")]
    public void WhatAVectorLeavesOpenIsReported(string text, string phrase) =>
        Assert.Contains(phrase, Assert.Single(InputFile.ReadVectorFile(Save(text)).Notices));

    [Fact]
    public void AVectorIsReadForItsSystem()
    {
        var system = LinearSystem.FromMatrix(InputFile.Read(Save(Samples.Coordinate)).Matrix!);
        Refused(Save("0\n1\n2\n3\n"), path => InputFile.ReadVector(path, system), "4 entries", "header");
        Refused(Save("3\n1\n2\n3\n"), path => InputFile.ReadVector(path, system), "4 entries", "count");
        var tags =
            LinearSystem.FromGraph(InputFile.ReadWith(Save("ann,#ai\n#ai,bob\n"), new() { HashNames = true }).Graph!);
        Assert.Equal([1.0, -1, 0], InputFile.ReadVector(Save("# loads\nann,1\n#ai,-1\n"), tags));
        Assert.Contains(
            "order of the vertices", Assert.Single(InputFile.ReadVectorFile(Save("0,1\n1,2\n2,3\n"), tags).Notices));
    }
}
