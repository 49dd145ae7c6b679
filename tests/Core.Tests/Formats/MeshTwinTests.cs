namespace Coarsen.Core.Tests;

/// <summary>What Gmsh and meshio write in other formats gives the solution of the same mesh in Gmsh's format.</summary>
public class MeshTwinTests : MeshReaderTest
{
    private const string Square = """
        Point(1) = {0, 0, 0, 0.4}; Point(2) = {1, 0, 0, 0.4}; Point(3) = {1.2, 1, 0, 0.4}; Point(4) = {0, 1, 0, 0.3};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {1, 3};
        Curve Loop(1) = {1, 2, -5}; Plane Surface(1) = {1}; Curve Loop(2) = {5, 3, 4}; Plane Surface(2) = {2};
        Mesh.SaveGroupsOfNodes = 1;

        """;

    private const string Flat = """
        Physical Surface("soft", 1) = {1}; Physical Surface("hard", 2) = {2}; Physical Curve("held", 5) = {4};

        """;

    private const string Solid = """
        a[] = Extrude {0, 0, 1} { Surface{1}; LAYERS }; b[] = Extrude {0, 0, 1} { Surface{2}; LAYERS };
        Physical Volume("soft", 1) = {a[1]}; Physical Volume("hard", 2) = {b[1]}; Physical Surface("held", 5) = {1};

        """;

    private const string Saves = """
        Mesh 3; Save "g.msh"; Save "g.inp"; Save "g.vtk"; Mesh.Binary = 1; Save "g-binary.vtk";

        """;

    private const string Convert = """
        import os, sys, meshio
        os.chdir(sys.argv[1])
        mesh = meshio.read("g.msh", "gmsh")
        sets = {name: cells for name, cells in mesh.cell_sets.items() if ":" not in name}
        meshio.write("m.inp", meshio.Mesh(mesh.points, mesh.cells, cell_sets=sets))
        mesh.cell_sets = {}
        for binary in (False, True):
            meshio.write(f"m{binary}.vtu", mesh, binary=binary)
            meshio.write(f"m{binary}.vtk", mesh, binary=binary)
            meshio.write(f"m{binary}-42.vtk", mesh, "vtk42", binary=binary)
        if sys.argv[2] == "triangles":
            bare = meshio.Mesh(mesh.points, [("triangle", mesh.cells_dict["triangle"].astype("i4"))])
            for binary in (False, True):
                meshio.write(f"m{binary}.ply", bare, binary=binary)
                meshio.write(f"m{binary}.stl", bare, binary=binary)
            meshio.write("m.obj", bare)
            meshio.write("m.off", bare)
        """;

    [Theory]
    [InlineData("triangles", Flat + Saves + "Save \"g-binary.stl\"; Mesh.Binary = 0; Save \"g.stl\";", "", 17)]
    [InlineData("quadratic quadrilaterals", Flat + "Recombine Surface{1}; Mesh.ElementOrder = 2;" + Saves, "", 10)]
    [InlineData("quadratic tetrahedra", Solid + "Mesh.ElementOrder = 2;" + Saves, "", 10)]
    [InlineData("prisms and hexahedra", "Recombine Surface{1};" + Solid + Saves, "Layers{2}; Recombine;", 10)]
    [InlineData(
        "by Gmsh", "Recombine Surface{1};" + Solid + "Mesh.ElementOrder = 2;" + Saves, "Layers{2}; Recombine;", 3)]
    [InlineData("by Gmsh", "Recombine Surface{1};" + Solid + "Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1;"
        + Saves, "Layers{2}; Recombine;", 3)]
    public void EveryFormatGivesTheTwinsSolution(string kind, string script, string layers, int files)
    {
        string geometry = Save(Square + script.Replace("LAYERS", layers, StringComparison.Ordinal) + "\n", "model.geo");
        Outside.Run(Outside.Program("gmsh"), geometry, "-parse_and_exit", "-v", "1");
        if (kind != "by Gmsh")
        {
            Outside.Need(File.Exists("/usr/bin/python3"), "Python with meshio");
            Outside.Run("/usr/bin/python3", "-c", Convert, Folder, kind);
        }

        Mesh twin = Load(PathOf("g.msh"));
        string[] paths = [.. Directory.GetFiles(Folder).Except([geometry, PathOf("g.msh")])];
        Assert.InRange(paths.Length, files, files + 1);
        Assert.All(paths, path =>
        {
            Mesh mesh = Load(path);
            if (mesh.RegionNames.Count == 0)
            {
                AssertSame(Solve(twin), Solve(mesh), 1e-6);
                return;
            }

            string[] names = path.EndsWith(".inp", StringComparison.Ordinal)
                ? ["soft", "hard", "held"]
                : ["1", "2", "5"];
            Assert.Equal(names[..2], mesh.RegionNames);
            AssertSame(SolveNamed(twin, names), SolveNamed(mesh, names));
            if (twin.HigherOrderNodes is not null)
            {
                AssertInterpolatesCoordinates(mesh);
            }
        });
    }

    private static double[] SolveNamed(Mesh mesh, string[] names) =>
        Solve(mesh.Refine(), names[2], Coefficient.PerRegion([new(names[0], 1), new(names[1], 20)]));
}
