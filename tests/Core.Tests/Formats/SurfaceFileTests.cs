using System.Text;

namespace Coarsen.Core.Tests;

public class SurfaceFileTests : MeshReaderTest
{
    [Theory]
    [InlineData("square.vtp")]
    [InlineData("square.vtk")]
    [InlineData("square-strips.vtk")]
    [InlineData("square.obj")]
    [InlineData("square.ply")]
    [InlineData("square.stl")]
    public void VtksSurfacesGiveTheFivePointSolution(string name) =>
        AssertSame([0, 0, 0, 0, 1 / 16.0, 0, 0, 0, 0], Solve(Load(Save(File.ReadAllBytes(VtkFile(name))))));

    [Fact]
    public void BinaryStlMayBeginWithSolid()
    {
        byte[] bytes = File.ReadAllBytes(VtkFile("square.stl"));
        Encoding.ASCII.GetBytes("solid part\nfacet normal 0 0 1\n").CopyTo(bytes, 0);
        string[] paths = [Save(bytes), Save(Gzip(bytes), "a.stl.gz"), Save([.. bytes, 10], "a.stl")];
        Assert.All(
            paths, path => Assert.Equal("STL binary: 2D mesh, 9 nodes, 8 elements", InputFile.Read(path).ToString()));
        Refused(Save(bytes[..^1], "a.stl"), InputFile.Read, "after 7 facets");
    }

    [Fact]
    public void StlVerticesThatDifferByRoundingAreWelded()
    {
        Mesh mesh = Parse(Swap(MeshSamples.Stl, "vertex -0 0 0", "vertex 6e-17 1e-7 0"));
        Assert.Equal(4, mesh.NodeCount);
        AssertNotice(mesh.Notices, "rounding");
    }

    [Theory]
    [InlineData("0 0,2 0,2 1,1 1,1 2,0 2", 3, 4)]
    [InlineData("0 0,1 0,2 0,3 0,3 1,0 1", 3, 4)]
    [InlineData("0 0,1 0,2 0,1 1,0 2,0 1", 2, 4)]
    [InlineData("0 0,2 1,0 2,1 1", 1, 2)]
    [InlineData("0 0,3 0,3 3,2 3,2 1,1 1,1 3,0 3", 7, 6)]
    public void APolygonIsCutIntoTrianglesThatCoverIt(string corners, double area, int triangles)
    {
        string[] points = corners.Split(',');
        Mesh mesh = Parse(string.Concat(points.Select(p => $"v 1 {p}\n"))
            + $"usemtl a b\nf {Words(Enumerable.Range(1, points.Length))}");
        Assert.Equal(area, Measure(mesh), 1e-13);
        Assert.Equal(triangles, mesh.ElementsOfRegion("a b").Length);
        Assert.NotNull(LinearSystem.FromMesh(mesh, new Diffusion()));
        AssertNotice(mesh.Notices, "cut into triangles");
    }

    [Fact]
    public void FacesWithoutAreaAndRepeatsGetANotice()
    {
        Mesh mesh = Parse(MeshSamples.Obj + "f 1 1 2\nf 3 2 1\n");
        Assert.Equal(2, mesh.ElementCount);
        AssertNotice(mesh.Notices, "dropped: 1 cell");
        AssertNotice(mesh.Notices, "1 repeat");
    }

    [Theory]
    [InlineData("OFF4 2 0")]
    [InlineData("COFF 4 2 0")]
    [InlineData("nOFF\n3\n4 2 0")]
    public void TheHeaderOfOffHasSeveralForms(string header) =>
        Assert.Equal("0 1 2, 0 2 3", Show(Parse(Swap(MeshSamples.Off, "OFF\n# A square\n4 2 0", header), "a.off")));

    [Theory]
    [InlineData("p edge 4 2\nn 1 5\ne 1 2\ne 3 2\n", "4: 0-1 2-1", "'n' are not used")]
    [InlineData("p col 3 4\ne 1 2\ne 2 3\n", "3: 0-1 1-2", "both directions")]
    [InlineData("p max 2 1\nn 1 s\nn 2 t\na 1 2 4\n", "2: 0-1*4", "capacity")]
    [InlineData("p tw 3 2\n1 2\n3 3\n", "3: 0-1", "self-loop")]
    [InlineData(MeshSamples.Dimacs, "4: 0-1*5 1-2*7", "length of each DIMACS arc or edge is taken as its weight")]
    public void DimacsGraphsAreRead(string text, string holds, string notice)
    {
        InputFile file = InputFile.Read(Save(text));
        Assert.Equal(holds, Show(file));
        AssertNotice(file.Notices, notice);
        Assert.All(InputFile.ReadWith(Save(text), new() { IgnoreWeights = true }).Graph!.Weights, weight =>
            Assert.Equal(1, weight));
    }
}
