using System.Xml.Linq;

namespace Coarsen.Core.Tests;

/// <summary>The files that hold results: fields of a solution, several vectors, and series.</summary>
public class ResultFileTests : FileTest
{
    private const string Python = "/usr/bin/python3";

    private const string Checks = """
        import sys, os, numpy as np, scipy.io, meshio, xml.etree.ElementTree as xml
        os.chdir(sys.argv[1])
        same = np.testing.assert_allclose
        heat = meshio.read("heat.vtu")
        x, y = heat.points[:, 0], heat.points[:, 1]
        same(heat.point_data["solution"], x + 2 * y)
        same(heat.cell_data["heat_flux"][0], [[-3, -6, 0]] * 8, atol=1e-12)
        same(heat.cell_data["coefficient"][0], 3)
        same(heat.cell_data["region"][0], [2, 1, 1, -1, -1, -1, -1, -1])
        same(heat.cell_data["age"][0], range(8))
        names = {k: list(v) for k, v in heat.field_data.items() if k not in ("coarsen:boundaries", "coarsen:regions")}
        assert names == {"steel & <é>": [1, 2], "weld": [2, 2]}
        body, modes = meshio.read("body.vtu"), meshio.read("modes.vtu")
        for field in body.point_data["displacement"], body.point_data["solution"], modes.point_data["mode_2"]:
            same(field, np.c_[y, 0 * x, 0 * x])
        same(body.cell_data["von_mises"][0], 2 * 3 ** 0.5)
        same(body.cell_data["coefficient"][0], 5)
        assert np.array_equal(np.load("x.npy"), x + 2 * y) and np.array_equal(np.load("b.npy"), [0.1, -2])
        for table in (np.load("two.npy"), scipy.io.mmread("two.mtx"), np.loadtxt("two.txt"),
                      np.loadtxt("two.csv", delimiter=",", skiprows=1)[:, 1:]):
            assert np.array_equal(table, np.c_[x + 2 * y, x])
        frames = list(xml.parse("a&b's é.pvd").iter("DataSet"))
        assert [frame.get("timestep") for frame in frames] == ["0", "0.25", "0.5"]
        for frame in frames:
            same(meshio.read(frame.get("file")).point_data["solution"], float(frame.get("timestep")))
        """;

    private static readonly Mesh Square = Mesh.UnitSquare(2);

    /// <summary>A body that warms evenly, so that u = t.</summary>
    private static readonly TimeStepper Warming = TimeStepper.Create(
        LinearSystem.FromMesh(Square, new() { Neumann = [new(Boundary.Whole, _ => 0)] }), new(0.25));

    [Fact]
    public void MeshioAndNumPyReadTheResults()
    {
        const string probe = "import importlib.util as u; print(all(map(u.find_spec, ['scipy', 'meshio'])))";
        Outside.Need(File.Exists(Python) && Outside.Run(Python, "-c", probe).Trim() == "True", "SciPy and meshio");
        Mesh mesh = Square.WithRegion("steel & <é>", [0, 1, 2]).WithRegion("weld", [0])
            .WithCellField("age", [0, 1, 2, 3, 4, 5, 6, 7]);
        var heat = LinearSystem.FromMesh(mesh, new() { Coefficient = Coefficient.Constant(3) });
        var body = LinearSystem.FromElasticity(Square, new(Coefficient.Constant(5), 0.25));
        Point[] points = Square.Positions.ToArray();
        double[] u = [.. points.Select(p => p.X + (2 * p.Y))], shear = Bodies.AtNodes(Square, 2, p => new(p.Y, 0, 0));
        using (new CultureScope("de-DE"))
        {
            OutputFile.WriteSolution(PathOf("heat.vtu"), heat, u);
            OutputFile.WriteSolution(PathOf("x.npy"), heat, u);
            OutputFile.WriteVector(PathOf("b.npy"), [0.1, -2]);
            OutputFile.WriteSolution(PathOf("body.vtu"), body, shear);
            OutputFile.WriteSolutions(PathOf("modes.vtu"), body, [new double[body.Size], shear]);
            foreach (string extension in (string[])["npy", "mtx", "txt", "csv"])
            {
                OutputFile.WriteSolutions(PathOf($"two.{extension}"), heat, [u, [.. points.Select(p => p.X)]]);
            }

            OutputFile.WriteSeries(PathOf("a&b's é.pvd"), Warming.Steps(2).Prepend(Warming.Initial));
        }

        Assert.StartsWith("index,mode_1,mode_2\n", File.ReadAllText(PathOf("two.csv")), StringComparison.Ordinal);
        Mesh read = InputFile.Read(PathOf("heat.vtu")).Mesh!;
        Assert.Equal(["weld", "steel & <é>", "steel & <é>"], Enumerable.Range(0, 3).Select(read.RegionOf));
        Outside.Run(Python, Save(Checks, "checks.py"), Folder);
    }

    [Fact]
    public void ASeriesCanBePlayedAfterEachStep()
    {
        Assert.All(OutputFile.WriteSeriesLazily(PathOf("run.pvd"), Warming.Steps(3)), step =>
            Assert.Equal(step.Step, Frames("run.pvd").Length));
        Assert.Equal(["run.pvd", "run_0000.vtu", "run_0001.vtu", "run_0002.vtu"], Files());
    }

    [Fact]
    public void AnOlderSeriesIsKeptUntilTheNewOneIsComplete()
    {
        string path = PathOf("run.pvd");
        IEnumerable<Solution> FailingAt(int failure) =>
            Warming.Steps(9).Skip(4).Select(step => step.Step < failure ? step : throw new IOException());

        OutputFile.WriteSeries(path, Warming.Steps(4));
        OutputFile.WriteSeries(path, Warming.Steps(3));
        Assert.Equal(["run-2_0000.vtu", "run-2_0001.vtu", "run-2_0002.vtu", "run.pvd"], Files());
        string[] older = Frames("run.pvd");
        Assert.Throws<IOException>(() => OutputFile.WriteSeries(path, FailingAt(5)));
        Assert.Equal(older, Frames("run.pvd"));
        Assert.Throws<IOException>(() => OutputFile.WriteSeries(path, FailingAt(7)));
        Assert.Equal(2, Frames("run.pvd").Length);
        Assert.Equal(older, Frames("run.old.pvd"));
    }

    [Fact]
    public void FilesOfOtherProgramsAreNeverRemoved()
    {
        Save("mine", "run_0000.vtu");
        Save("theirs", "other.vtu");
        Save("""<VTKFile><Collection><DataSet file="other.vtu"/></Collection></VTKFile>""", "run.pvd");
        OutputFile.WriteSeries(PathOf("run.pvd"), Warming.Steps(1));
        Assert.Equal(["other.vtu", "run-2_0000.vtu", "run.old.pvd", "run.pvd", "run_0000.vtu"], Files());
        Assert.Equal(["theirs"], Frames("run.old.pvd"));
        Assert.Equal("mine", File.ReadAllText(PathOf("run_0000.vtu")));
    }

    [Fact]
    public void WhatIsNoSeriesIsRefused()
    {
        string path = PathOf("run.pvd");
        var matrix = TimeStepper.Create(LinearSystem.FromMatrix(Diagonals.ToMatrix([1])), new(1));
        Refused(PathOf("run.vtu"), name => OutputFile.WriteSeriesLazily(name, Warming.Steps(1)), ".pvd");
        Refused(PathOf("no/run.pvd"), name => OutputFile.WriteSeriesLazily(name, Warming.Steps(1)), "folder");
        Refused(path, name => OutputFile.WriteSeries(name, []), "empty");
        Refused(path, name => OutputFile.WriteSeries(name, [Warming.Preconditioner.Solve()]), "steady");
        Refused(path, name => OutputFile.WriteSeries(name, matrix.Steps(1)), "needs a mesh");
        IEnumerable<Solution> failing = Warming.Steps(1, new() { MaxIterations = 0 });
        Assert.Throws<CoarsenException>(() => OutputFile.WriteSeries(path, failing));
        Assert.Empty(Files());
        Refused(path, name => OutputFile.WriteSeries(name, [Warming.Initial, Warming.Initial]), "must increase");
    }

    private string[] Files() =>
        [.. new DirectoryInfo(Folder).GetFileSystemInfos().Select(file => file.Name).Order(StringComparer.Ordinal)];

    /// <summary>The content of each file that an index names.</summary>
    private string[] Frames(string index) => [.. XDocument.Load(PathOf(index)).Descendants("DataSet")
        .Select(set => File.ReadAllText(PathOf(set.Attribute("file")!.Value)))];
}
