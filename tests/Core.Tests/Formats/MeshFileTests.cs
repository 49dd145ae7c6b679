namespace Coarsen.Core.Tests;

public class MeshFileTests : FileTest
{
    // Hexahedra, then pyramids and tetrahedra, then prisms. The middle volume is in two groups.
    private const string Tower = """
        Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
        Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
        Transfinite Curve{1:4} = 3; Transfinite Surface{1}; Recombine Surface{1};
        a[] = Extrude{0, 0, 1}{Surface{1}; Layers{2}; Recombine;};
        b[] = Extrude{0, 0, 1}{Surface{a[0]};};
        c[] = Extrude{0, 0, 1}{Surface{b[0]}; Layers{1}; Recombine;};
        Physical Volume("all", 1) = {a[1], b[1], c[1]}; Physical Volume("the middle", 2) = {b[1]};
        Physical Surface("bottom", 3) = {1}; Physical Curve(7) = {-1, 2};

        """;

    [Theory]
    [InlineData(2, false, 8)]
    [InlineData(2, true, 8)]
    [InlineData(4, false, 8)]
    [InlineData(4, true, 8)]
    [InlineData(4, true, 4)]
    public void BinaryGmshIsReadInEitherByteOrder(int version, bool bigEndian, int size)
    {
        byte[] file = Samples.BinaryGmsh(version, bigEndian, size);
        Assert.Equal(Samples.Square, Show(InputFile.Read(Save(file))));
        Refused(Save(file[..^20]), InputFile.Read, "byte ", "the file ends");
    }

    [Fact]
    public void RepeatedElementsMergeAndUnusedNodesStay()
    {
        Mesh mesh = InputFile.Read(Save("""
            $MeshFormat
            2.2 0 8
            $EndMeshFormat
            $Nodes
            6
            5000000000 0 0 2
            4 9 9 9
            3 1 0 2
            2 1 1 2
            1 0 1 2
            8 2 0 2
            $EndNodes
            $Elements
            4
            11 3 2 2 1 5000000000 3 2 1
            12 2 0 3 2 8
            13 3 2 1 1 3 2 1 5000000000
            14 15 1 4 8
            $EndElements
            """)).Mesh!;
        Assert.Equal("0 2 3 4, 2 3 5 | 1: 0; 2: 0 | 4: 5", Show(mesh));
        Assert.Equal([11L, 12], mesh.ElementTags!);
        Assert.Equal(6, mesh.NodeCount);
    }

    [Theory]
    [InlineData("two.msh", "$Nodes\n4", "$Nodes\n5", "line 15", "fewer")]
    [InlineData("two.msh", "$Nodes\n4", "$Nodes\n3", "line 14", "more")]
    [InlineData("two.msh", "1.5", "nan", "line 12", "finite")]
    [InlineData("two.msh", "1 3 4\n", "1 3 5\n", "line 20", "node 5")]
    [InlineData("two.msh", "4 0 1 0", "3 0 1 0", "two nodes", "3")]
    [InlineData("two.msh", "3 2 2 6", "3 34 2 6", "line 20", "type 34")]
    [InlineData("two.msh", "2.2", "3.0", "line 2", "version 3")]
    [InlineData("two.msh", "2 2 2 1 1 1 2 3\n3 2 2 6 2 1 3 4", "2 1 0 2 3\n3 1 0 3 4", "no surface", "physical groups")]
    [InlineData("four.msh", "2 4 3 90", "2 5 3 90", "line 22", "fewer")]
    [InlineData("four.msh", "3 90 7 5", "3 90 7 6", "line 33", "node 6")]
    [InlineData("medit.mesh", "1 3 4 6", "1 3 0 6", "line 20", "out of range")]
    [InlineData("medit.mesh", "Triangles\n2", "Triangles\n1", "line 20", "more")]
    [InlineData("medit.mesh", "Triangles\n2", "Triangles\n3", "line 21", "fewer")]
    public void FaultyMeshesAreRefused(string sample, string good, string bad, string place, string cause) =>
        Refused(Save(Samples.Texts[sample].Text.Replace(good, bad, StringComparison.Ordinal)), InputFile.Read, place, cause);

    [Fact]
    public void TriangleFindsItsOtherFiles()
    {
        string nodes = Save(Samples.Nodes, "a.1.node");
        Refused(nodes, InputFile.Read, "a.1.ele");
        Save(Gzip("2 3 1\n1 1 2 3 0.5\n2 1 3 4 0\n"u8.ToArray()), "a.1.ele.gz");
        Assert.Equal("0 1 2, 0 2 3 | 0: 1; 0.5: 0 | 7: 0, 1", Show(InputFile.Read(nodes).Mesh!));
        Save("2 1\n1 1 2 7\n2 3 4 -2\n", "a.1.edge");
        Assert.EndsWith("| -2: 2 3; 7: 0 1", Show(InputFile.Read(nodes).Mesh!), StringComparison.Ordinal);
        Save("1 1\n1 1 9 7\n", "a.1.edge");
        Refused(nodes, InputFile.Read, "a.1.edge", "line 2", "node 9");
    }

    [Theory]
    [InlineData("4 5 6 7 8 9")]
    [InlineData("9 6 4 7 8 5")]
    public void SecondOrderTetGenIsReadInAnyOrderOfEdges(string edgeNodes)
    {
        Save("10 3 0 0\n0 0 0 0\n1 2 0 0\n2 0 2 0\n3 0 0 2\n4 1 0 0\n5 0 1 0\n6 0 0 1\n7 1 1 0\n8 1 0 1\n9 0 1 1\n", "a.node");
        Save("1 1\n0 0 1 2 7 5 4 -1\n", "a.face");
        Mesh mesh = InputFile.Read(Save($"1 10 0\n0 0 1 2 3 {edgeNodes}\n", "a.ele")).Mesh!;
        Assert.Equal("0 1 2 3 |  | -1: 0 1 2", Show(mesh));
        AssertInterpolatesCoordinates(mesh);
    }

    [Theory]
    [InlineData("-pqAa0.05")]
    [InlineData("-pqAa0.05zfe")]
    [InlineData("-pqAa0.05o2")]
    [InlineData("-pqAa0.05o2fenn")]
    public void WhatTetGenWritesIsRead(string switches)
    {
        const string box = """
            8 3 0 0
            1 0 0 0
            2 2 0 0
            3 2 1 0
            4 0 1 0
            5 0 0 1
            6 2 0 1
            7 2 1 1
            8 0 1 1
            6 1
            4 1 2 3 4 9
            4 5 6 7 8 9
            4 1 2 6 5 9
            4 4 3 7 8 9
            4 1 4 8 5 3
            4 2 3 7 6 4
            0
            1
            1 1 0.5 0.5 7 -1

            """;
        Outside.Run(Outside.Program("tetgen"), switches, Save(box, "box.smesh"));
        Mesh mesh = InputFile.Read(PathOf("box.1.ele")).Mesh!;
        Assert.Equal(["7"], mesh.RegionNames);

        // With 0 at one end and a unit flux through the other, u = x.
        var flow = new Diffusion { Source = _ => 0, Dirichlet = [new(Boundary.Named("3"), _ => 0)], Neumann = [new(Boundary.Named("4"), _ => 1)] };
        double[] u = Auto.Create(LinearSystem.FromMesh(mesh, flow)).Solve().X;
        Assert.All(Enumerable.Range(0, mesh.NodeCount), node => Assert.Equal(mesh.Positions[node].X, u[node], 1e-6));
    }

    [Theory]
    [InlineData("-format msh22")]
    [InlineData("-format msh22 -bin -save_parametric")]
    [InlineData("-format msh22 -part 3 -part_ghosts")]
    [InlineData("-format msh40 -part 3")]
    [InlineData("-format msh41 -bin -part 3 -part_ghosts")]
    [InlineData("-format msh41 -save_all -save_parametric")]
    public void EveryWayThatGmshSavesGivesOneMesh(string options)
    {
        Mesh plain = Generate(Tower), other = Generate(Tower, options.Split(' '));
        Assert.Equal([4, 5, 6, 8], Enumerable.Range(0, plain.ElementCount).Select(element => plain.NodesOf(element).Length).Distinct().Order());
        Assert.Equal(["all", "the middle", "bottom", "7"], other.RegionNames.Concat(other.BoundaryNames));
        Assert.Equal(Cells(plain), Cells(other));

        // Each cell of each group by the sum of its corners' coordinates, which no renumbering changes.
        static IEnumerable<string> Cells(Mesh mesh) => mesh.Regions.Select(group => (group.Name, Members: CellList.Select(mesh.Elements, group.Members)))
            .Concat(mesh.Boundaries.Select(group => (group.Name, group.Members))).Append((Name: "", Members: mesh.Elements))
            .SelectMany(group => Enumerable.Range(0, group.Members.Count).Select(cell => group.Name + Words(Enumerable.Range(0, 3).Select(
                axis => (long)Math.Round(group.Members[cell].ToArray().Sum(node => 1e6 * mesh.Points[(3 * node) + axis])))))).Order(StringComparer.Ordinal);
    }

    [Theory]
    [InlineData("Mesh.ElementOrder = 2;")]
    [InlineData("Mesh.ElementOrder = 3;")]
    [InlineData("Mesh.ElementOrder = 6;")]
    [InlineData("Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1;")]
    [InlineData("Mesh.ElementOrder = 4; Mesh.SecondOrderIncomplete = 1;")]
    [InlineData("Mesh.ElementOrder = 7; Delete Physicals; Physical Surface(1) = Surface{:};")]
    public void HigherOrderNodesLieWhereTheirWeightsSay(string settings) =>
        AssertInterpolatesCoordinates(Generate(Tower + settings + "\n", settings.Contains("Delete", StringComparison.Ordinal) ? ["-2"] : []));

    private Mesh Generate(string geometry, params string[] options)
    {
        Outside.Run(Outside.Program("gmsh"), [Save(geometry, "tower.geo"), "-3", .. options, "-o", PathOf("tower.msh")]);
        return InputFile.Read(PathOf("tower.msh")).Mesh!;
    }
}
