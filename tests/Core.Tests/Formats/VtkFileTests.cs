namespace Coarsen.Core.Tests;

public class VtkFileTests : MeshReaderTest
{
    private static readonly Coefficient ByRegion = Coefficient.PerRegion([new("1", 1), new("2", 50)]);

    public static TheoryData<string> Encodings =>
        [.. Directory.GetFiles(VtkFile(""), "mixed-*").Select(path => Path.GetFileName(path)).Order()];

    [Theory]
    [MemberData(nameof(Encodings))]
    public void EveryEncodingGivesTheGmshTwin(string name)
    {
        InputFile file = InputFile.Read(VtkFile(name)), twin = InputFile.Read(VtkFile("mixed.msh"));
        Assert.Equal(Show(twin), Show(file));
        AssertSame(Solve(twin.Mesh!, "5", ByRegion), Solve(file.Mesh!, "material=5", ByRegion));
        Assert.Equal([3, 2.75, 3.25, 3.5, 2.5], file.Mesh!.CellField("heat conductivity"));
        Assert.Equal([12, 0, double.NaN, 11], file.Mesh.CellField("flow")[..4]);
        AssertNotice(file.Notices, "not used", "'u'", "'title'");
    }

    [Fact]
    public void PiecesAreJoinedInOneFileOrSeveral()
    {
        string[] texts = [File.ReadAllText(VtkFile("piece-0.vtu")), File.ReadAllText(VtkFile("piece-1.vtu"))];
        Save(texts[0], "a.vtu");
        Save(texts[1], "b.vtu");
        string second = texts[1][texts[1].IndexOf("<Piece", StringComparison.Ordinal)..];
        string[] files =
        [
            texts[0][..texts[0].IndexOf("</UnstructuredGrid", StringComparison.Ordinal)] + second,
            "<VTKFile type='PUnstructuredGrid'><PUnstructuredGrid><PPoints><PDataArray type='Float64'/></PPoints>"
                + "<Piece Source='a.vtu'/><Piece Source='b.vtu'/></PUnstructuredGrid></VTKFile>",
        ];
        foreach (Mesh mesh in files.Select(text => Parse(text)))
        {
            AssertSame(Solve(Load(VtkFile("mixed.msh")), "5", ByRegion), Solve(mesh, "5", ByRegion));
            AssertNotice(mesh.Notices, "2 pieces", "joined");
        }
    }

    [Theory]
    [InlineData("0 0", "0 0 1 1")]
    [InlineData("", "0 0 1 1")]
    [InlineData("0 0 1 1", "")]
    public void GhostsOfAnotherPieceAreLeftOut(string first, string second)
    {
        // Each piece is a square of two triangles. Its ghosts are the other square, cut by the other diagonal.
        static string Array(string name, string values) =>
            $"<DataArray type='Int32' Name='{name}'>{values}</DataArray>";
        static string Piece(string own, string ghosts, string types) =>
            $"<Piece NumberOfPoints='6' NumberOfCells='{(types.Length > 3 ? 4 : 2)}'><Points>"
            + "<DataArray type='Float32' NumberOfComponents='2'>0 0 1 0 2 0 0 1 1 1 2 1</DataArray></Points><Cells>"
            + (types.Length > 3
                ? Array("connectivity", $"{own} {ghosts}") + Array("offsets", "3 6 9 12") + Array("types", "5 5 5 5")
                : Array("connectivity", own) + Array("offsets", "3 6") + Array("types", "5 5"))
            + $"</Cells><CellData>{(types.Length > 0 ? Array("vtkGhostType", types) : "")}</CellData></Piece>";
        Mesh mesh = Parse("<VTKFile type='UnstructuredGrid'><UnstructuredGrid>"
            + Piece("0 1 4 0 4 3", "1 2 4 2 5 4", first) + Piece("1 2 5 1 5 4", "0 1 3 1 4 3", second)
            + "</UnstructuredGrid></VTKFile>");
        Assert.Equal("0 1 4, 0 4 3, 1 2 5, 1 5 4", Show(mesh));
        AssertNotice(mesh.Notices, "ghosts", "2 cells");
    }

    [Fact]
    public void MeshiosSetsHaveNamesOnlyWhereTheHyphensAreClear()
    {
        Mesh Named(string field) => Parse(Swap(Swap(MeshSamples.Vtk, "zone", field), "4 7 1", "0 1 2"));
        Assert.Equal([1], Named("left-top-edge").ElementsOfRegion("top"));
        Assert.Throws<CoarsenException>(() => Named("left-top-top-edge").ElementsOfRegion("top"));
    }

    [Fact]
    public void IntegersOf64BitsAreReadAsText() => Assert.Equal(
        [ulong.MaxValue, (double)long.MinValue],
        Parse(MeshSamples.Vtk + $"FIELD f 1\nid 1 3 vtktypeint64\n{ulong.MaxValue} -9223372036854775808 5\n")
            .CellField("id"));

    [Theory]
    [InlineData("surfaces.vtu", 5)]
    [InlineData("volumes.vtu", 9)]
    public void HigherOrderCellsKeepTheirCorners(string name, double measure)
    {
        Mesh mesh = Load(VtkFile(name));
        Assert.Equal(measure, Measure(mesh), 1e-12);
        AssertInterpolatesCoordinates(mesh);
    }

    [Theory]
    [InlineData("box.vti")]
    [InlineData("box.vtr")]
    [InlineData("box.vts")]
    [InlineData("box-i.vtk")]
    [InlineData("box-r.vtk")]
    [InlineData("box-s.vtk")]
    public void StructuredDataAreHexahedra(string name)
    {
        Mesh mesh = Load(VtkFile(name));
        Assert.Equal(12, Measure(mesh), 1e-12);
        Assert.Equal([1, 3, 5, 7], mesh.ElementsOfRegion("2"));
        Assert.Equal(new Point(1.75, 1.5, 4.5), mesh.Centroid(7));
    }

    [Fact]
    public void AnotherCompressorIsNamed() => Refused(VtkFile("lz4.vtu"), InputFile.Read, "LZ4", "ZLib");

    [Fact]
    public void CoarsenReadsItsOwnOutput()
    {
        Mesh mesh = Load(VtkFile("mixed.msh")).Refine(3);
        var system = LinearSystem.FromMesh(mesh, new Diffusion { Coefficient = ByRegion });
        OutputFile.WriteSolution(PathOf("u.vtu"), system, new double[system.Size]);
        Mesh again = Load(PathOf("u.vtu"));
        Assert.Equal(mesh.Points, again.Points);
        Assert.Equal(mesh.ElementsOfRegion("2"), again.ElementsOfRegion("2"));
        AssertSame(
            Solve(mesh, null, ByRegion), Solve(again, null, Coefficient.CellField("coefficient")));
    }

    [Fact]
    public void TheNamesOfRegionsComeBackFromCoarsensOutput()
    {
        var system = LinearSystem.FromMesh(Parse(MeshSamples.Abaqus).WithCellField("k", [2, 3]));
        OutputFile.WriteSolution(PathOf("u.vtu"), system, new double[system.Size]);
        Mesh again = Load(PathOf("u.vtu"));
        Assert.Equal(("a", "b"), (again.RegionOf(0), again.RegionOf(1)));
        Assert.Equal([2, 3], again.CellField("k"));
    }

    [Fact]
    public void OneFieldGivesTheNumbersAndTheOthersGoByName()
    {
        Mesh mesh = Parse(MeshSamples.Vtk + "FIELD f 2\nMaterialId 1 3 float\n2 2 -1\nk 1 3 float\n2 3 nan\n");
        Assert.Equal(["2"], mesh.RegionNames);
        Assert.Empty(mesh.BoundaryNames);
        Assert.Equal([1], mesh.ElementsOfRegion("zone=7"));
        Assert.Equal([0, 1], mesh.NodesOfBoundary("zone=1"));
        Assert.Equal([2, 2, 2, 2, 3, 3, 3, 3], mesh.Refine().CellField("k"));
        AssertNotice(mesh.Notices, "'MaterialId'", "\"zone=1\"");
    }

    [Fact]
    public void AReversedPhysicalGroupIsTheSameGroup() => Assert.Equal(
        "0 1 2, 0 2 3 | 4: 0 1 | 3: 0 1",
        Show(Parse(Swap(Swap(MeshSamples.Vtk, "zone", "CellEntityIds"), "4 7 1", "4 -4 -3"))));

    [Fact]
    public void CellsWithNodesOfTheirOwnAreJoinedAndCracksAreNot()
    {
        const string head = "# vtk DataFile Version 3.0\nt\nASCII\nDATASET POLYDATA\nPOINTS 6 float\n"
            + "0 0 0 1 0 0 1 1 0 0 0 0 1 1 0 0 1 0\n";
        Mesh soup = Parse(head + "POLYGONS 2 8\n3 0 1 2\n3 3 4 5\n");
        Mesh cracked = Parse(head + "POLYGONS 2 8\n3 0 1 2\n3 0 4 5\n");
        Assert.Equal(["0 1 2, 0 2 3", "0 1 2, 0 4 5"], [Show(soup), Show(cracked)]);
        AssertNotice(soup.Notices, "were joined");
        AssertNotice(cracked.Notices, "kept apart");
    }

    [Theory]
    [InlineData("0 1 3 3 4 5 7 7", 6, 1 / 2.0)]
    [InlineData("0 1 2 3 4 5 5 4", 6, 1 / 2.0)]
    [InlineData("0 1 2 3 4 4 4 4", 5, 1 / 3.0)]
    [InlineData("0 1 3 3 4 4 4 4", 4, 1 / 6.0)]
    public void ACollapsedHexahedronGetsItsTrueShape(string nodes, int corners, double volume)
    {
        Mesh mesh = Parse("# vtk DataFile Version 3.0\nt\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 8 float\n"
            + $"0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1\nCELLS 1 9\n8 {nodes}\nCELL_TYPES 1\n12\n");
        Assert.Equal(corners, mesh.NodesOf(0).Length);
        Assert.Equal(volume, Measure(mesh), 1e-14);
    }
}
