namespace Coarsen.Core.Tests;

public class AbaqusFileTests : MeshReaderTest
{
    [Fact]
    public void InstancesAreTranslatedAndThenRotated()
    {
        Mesh mesh = Parse(MeshSamples.Assembly);
        Assert.Equal((24, 4), (mesh.NodeCount, mesh.ElementCount));
        Assert.Equal([new(1, 0, 0), new(5, 1, 0), new Point(4, 0, 2)],
            [mesh.Positions[1], mesh.Positions[13], mesh.Positions[23]]);
        AssertNotice(mesh.Notices, "not used", "*Solid Section", "*Boundary");
    }

    [Fact]
    public void SetsAndSurfacesAreFoundByTheirNames()
    {
        Mesh mesh = Parse(MeshSamples.Assembly);
        Assert.Equal(["Bar-1", "Bar-1.All", "Bar-2", "Bar-2.All"], mesh.RegionNames);
        Assert.Equal([2, 3], mesh.ElementsOfRegion("BAR-2.ALL"));
        Assert.Equal([0, 1, 2, 3], mesh.ElementsOfRegion("Steel"));
        Assert.Equal([0, 1, 2, 3, 12, 13, 14, 15], mesh.NodesOfBoundary("Both feet"));
        Assert.Equal(mesh.NodesOfBoundary("Both feet"), mesh.NodesOfBoundary("foot"));
        Assert.Equal([[20, 23, 22, 21], [8, 11, 10, 9]], mesh.FacesOfBoundary("Top"));
        Assert.Equal(10, mesh.FacesOfBoundary("Skin").Length);
    }

    [Fact]
    public void ANodeSetHasFacesAndSurvivesRefinement()
    {
        // The elements give the exact u = 2z − z²/2 at their nodes.
        Mesh mesh = Parse(MeshSamples.Assembly);
        Assert.Equal(2, mesh.FacesOfBoundary("Both feet").Length);
        double[] heights = [.. Enumerable.Range(0, 90).Select(node => node / 18 / 2.0)];
        AssertSame([.. heights.Select(z => (2 * z) - (z * z / 2))], Solve(mesh.Refine(), "Both feet"));
    }

    [Theory]
    [InlineData("C3D4", "1,2,4,5", "0 1 3|0 1 4|1 3 4|0 3 4")]
    [InlineData("C3D6", "1,2,4,5,6,8", "0 1 3|4 5 7|0 1 4 5|1 3 5 7|0 3 4 7")]
    [InlineData("DC3D8", "1,2,3,4,5,6,7,8", "0 1 2 3|4 5 6 7|0 1 4 5|1 2 5 6|2 3 6 7|0 3 4 7")]
    [InlineData("CPS3", "1,2,3", "0 1|1 2|0 2")]
    [InlineData("CPE4R", "1,2,3,4", "0 1|1 2|2 3|0 3")]
    public void FacesAreNumberedAsInTheManual(string type, string nodes, string faces)
    {
        int[] labels = [.. Enumerable.Range(1, faces.Split('|').Length)];
        Mesh mesh = Parse("*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n"
            + $"*Element,type={type}\n1,{nodes}\n"
                + string.Concat(labels.Select(k => $"*Surface,name=s{k}\n1,S{k}\n")));
        Assert.Equal(faces, string.Join('|', labels.Select(k => Words(mesh.NodesOfBoundary($"s{k}")))));
    }

    [Fact]
    public void TheFacesOfAShellAreItsSides()
    {
        string[] labels = ["SPOS", "S1", "S2", "", "E1", "S3", "S6"];
        Mesh mesh = Parse("*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n*Element,type=S4R\n1,1,2,3,4\n"
            + string.Concat(labels.Select(label => $"*Surface,name=f{label}\n1,{label}\n")));
        Assert.Equal(["fSPOS", "fS1", "fS2", "f"], mesh.RegionNames);
        Assert.Equal([[0, 1], [0, 1], [0, 3]], mesh.BoundaryNames.Select(mesh.NodesOfBoundary));
    }

    [Fact]
    public void AnIncludedFileMayHoldKeywordsOrOnlyData()
    {
        Directory.CreateDirectory(PathOf("mesh"));
        Save("2, 1,\n3, 1, 1.5\n", "mesh/Nodes 2.inp");
        Save("2, 1, 3, 4\n", "mesh/elements.inp");
        Save("*ELEMENT, TYPE=DC2D3, INPUT=elements.inp\n", "mesh/more.inp");
        string text = Swap(MeshSamples.Abaqus, "2, 1,\n3, 1, 1.5\n", "*Include, input=\"mesh\\Nodes 2.inp\"\n");
        text = Swap(text, "*ELEMENT, TYPE=DC2D3\n2, 1, 3, 4\n", "*INCLUDE,INPUT=mesh/more.inp\n");
        Assert.Equal(MeshSamples.Texts["abaqus"].Holds, Show(InputFile.Read(Save(text))));
        Save("2, 1, x, 4\n", "mesh/elements.inp");
        Refused(Save(text), InputFile.Read, "elements.inp: line 1");
    }

    [Theory]
    [InlineData("", 1, 1.5, 0)]
    [InlineData("5, 6, 7", 6, 7.5, 7)]
    [InlineData("5, 6, 7, 5, 8, 9", 3.5, 7, 7)]
    [InlineData("5, 6, 7, 5, 8, 7\n5, 9, 10", 5, 7, 8.5)]
    public void ALocalSystemPlacesTheNodesAfterIt(string lines, double x, double y, double z) =>
        Assert.Equal(
            new Point(x, y, z), Parse($"*System\n9, 9, 9\n*System\n{lines}\n{MeshSamples.Abaqus}").Positions[2]);

    [Fact]
    public void AGmshGroupWithoutANameGoesByItsNumber() =>
        Assert.Equal([0, 1], Parse(Swap(MeshSamples.Abaqus, "=b", "=PhysicalSurface7")).ElementsOfRegion("7"));

    [Fact]
    public void WhatIsLeftOutGetsANotice()
    {
        Mesh mesh = Parse(
            Swap(MeshSamples.Abaqus, "CPS3", "CAX3") + "*Element, type=SPRINGA\n9, 1, 3\n*Elset, elset=c\n9, 77\n");
        AssertNotice(mesh.Notices, "SPRINGA");
        AssertNotice(mesh.Notices, "CAX3", "plane");
        AssertNotice(mesh.Notices, "1 number that no node or element has");
    }
}
