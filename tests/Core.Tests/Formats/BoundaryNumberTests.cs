namespace Coarsen.Core.Tests;

/// <summary>Boundaries of different dimensions that have one number.</summary>
public class BoundaryNumberTests : FileTest
{
    private const string GmshNodes = "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n$EndNodes\n";
    private const string GmshFormat = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";

    private const string GmshVolume =
        GmshNodes + "$Elements\n4\n1 15 1 7 4\n2 1 1 7 1 4\n3 2 1 7 1 2 3\n4 4 1 7 1 2 3 4\n$EndElements\n";

    // In each, 7 is the face z = 0 or the edge y = 0, the edge along z, and the corner farthest from the first.
    private static readonly Dictionary<string, (string Name, string Text)[]> Files = new()
    {
        ["Gmsh 3D"] = [("a.msh", GmshFormat + GmshVolume)],
        ["Gmsh 3D, named faces"] = [("a.msh", GmshFormat + Names("2 7 \"floor\"") + GmshVolume)],
        ["Gmsh 3D, numbers as names"] = [("a.msh", GmshFormat + Names("2 7 \"7\"", "1 7 \"7\"") + GmshVolume)],
        ["Gmsh 3D, one name"] = [("a.msh", GmshFormat + Names("2 7 \"wall\"", "1 7 \"wall\"") + GmshVolume)],
        ["Gmsh 2D"] =
            [("a.msh", GmshFormat + GmshNodes + "$Elements\n3\n1 15 1 7 3\n2 1 1 7 1 2\n3 2 0 1 2 3\n$EndElements\n")],
        ["Medit 3D"] =
        [
            ("a.mesh", "MeshVersionFormatted 2\nDimension 3\nVertices 4\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0\n"
                + "Edges 1\n1 4 7\nTriangles 1\n1 2 3 7\nTetrahedra 1\n1 2 3 4 7\nEnd\n"),
        ],
        ["Medit 2D"] =
        [
            ("a.mesh", "MeshVersionFormatted 2\nDimension 2\nVertices 3\n0 0 0\n1 0 0\n0 1 7\n"
                + "Edges 1\n1 2 7\nTriangles 1\n1 2 3 7\nEnd\n"),
        ],
        ["TetGen 3D"] =
        [
            ("a.node", "4 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n"), ("a.edge", "1 1\n1 1 4 7\n"),
            ("a.face", "1 1\n1 1 2 3 7\n"), ("a.ele", "1 4 0\n1 1 2 3 4\n"),
        ],
        ["Triangle 2D"] =
        [
            ("a.node", "3 2 0 1\n1 0 0 0\n2 1 0 0\n3 0 1 7\n"), ("a.edge", "1 1\n1 1 2 7\n"),
            ("a.ele", "1 3 0\n1 1 2 3\n"),
        ],
    };

    public static TheoryData<string, int> Cases =>
        [.. Files.Keys.SelectMany(kind => new[] { (kind, 0), (kind, 2) })];

    [Theory]
    [MemberData(nameof(Cases))]
    public void ANumberMeansTheHighestDimension(string kind, int refinements)
    {
        string[] paths = Array.ConvertAll(Files[kind], file => Save(file.Text, file.Name));
        Mesh mesh = InputFile.Read(paths[^1]).Mesh!.Refine(refinements);
        bool volume = mesh.Dimension == 3;
        AssertFixes(mesh, "7", point => volume ? point.Z == 0 : point.Y == 0);
        AssertFixes(mesh, volume ? "surface 7" : "curve 7", point => volume ? point.Z == 0 : point.Y == 0);
        string lower = volume ? "curve 7" : "point 7";
        AssertFixes(mesh, lower, point => volume ? point is (0, 0, _) : point is (0, 1, 0));
        Assert.Contains(LinearSystem.FromMesh(mesh).Notices, notice => notice.Contains($"\"{lower}\""));
    }

    [Fact]
    public void AWordMeansEveryGroupThatHasIt() => AssertFixes(
        InputFile.Read(Save(Files["Gmsh 3D, one name"][0].Text)).Mesh!.Refine(),
        "wall",
        point => point.Z == 0 || point is (0, 0, _));

    [Fact]
    public void NodeMarkersThatRepeatTheirEdgesNeedNoNotice()
    {
        Save(Samples.Nodes, "a.node");
        Save(Samples.Segments, "a.poly");
        Mesh mesh = InputFile.Read(Save(Samples.Triangles, "a.ele")).Mesh!;
        Assert.Equal(["7"], mesh.BoundaryNames);
        Assert.DoesNotContain(mesh.Notices, notice => notice.Contains("same number"));
    }

    private static string Names(params string[] lines) =>
        $"$PhysicalNames\n{lines.Length}\n{string.Join('\n', lines)}\n$EndPhysicalNames\n";

    private static void AssertFixes(Mesh mesh, string boundary, Func<Point, bool> where)
    {
        var equation = new Diffusion { Dirichlet = [new(Boundary.Named(boundary), _ => 0)] };
        IEnumerable<int> free = mesh.Elements.Items.Distinct().Order().Where(node => !where(mesh.Positions[node]));
        Assert.Equal(free, LinearSystem.FromMesh(mesh, equation).GetUnknownRows());
    }
}
