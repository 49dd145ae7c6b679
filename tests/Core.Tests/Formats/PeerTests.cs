using System.Runtime.InteropServices;

namespace Coarsen.Core.Tests;

/// <summary>SciPy and meshio as second readers. Each script saves what it read as arrays of doubles.</summary>
public class PeerTests : FileTest
{
    private const string Python = "/usr/bin/python3";

    private const string Preamble = """
        import sys, numpy, scipy.io, scipy.sparse, meshio
        folder, paths = sys.argv[1], sys.argv[2:]
        def save(k, *parts):
            numpy.concatenate([numpy.ravel(part) for part in parts]).astype(float).tofile(f"{folder}/{k}.bin")

        """;

    // SciPy refuses some loose spellings, and reads only unsymmetric Harwell–Boeing files with plain formats.
    private const string ReadMatrices = """
        import gzip, io
        def market(path):
            lines = [line.strip().lower() for line in (gzip.open if path.endswith(".gz") else open)(path, "rt") if line.strip()]
            banner, body = lines[0].split()[1:], [line for line in lines if line[0] != "%"]
            if banner[0] == "vector":
                banner[0], body[0] = "matrix", body[0] + " 1"
            return scipy.io.mmread(io.StringIO("\n".join(["%%MatrixMarket " + " ".join(banner)] + body)))
        def boeing(path):
            lines = open(path).read().splitlines()
            kind, formats = lines[2][:3].upper(), lines[3].replace("1P", "").replace("D", "E")
            header = [lines[0].ljust(80), lines[1][:56], "RUA" + lines[2][3:], formats]
            a = scipy.io.hb_read(io.StringIO("\n".join(header + [line.rstrip().replace("D", "E") for line in lines[4:]]) + "\n"))
            return a + scipy.sparse.tril(a, -1).T if kind[1] == "S" else a
        for k, path in enumerate(paths):
            a = scipy.sparse.csr_matrix(market(path) if ".mtx" in path else boeing(path))
            a.sum_duplicates()
            a.eliminate_zeros()
            save(k, a.shape, a.indptr, a.indices, a.data)
        """;

    private const string ReadMeshes = """
        corners = {"triangle": (2, 3), "quad": (2, 4), "tetra": (3, 4), "pyramid": (3, 5), "wedge": (3, 6), "hexahedron": (3, 8)}
        for k, path in enumerate(paths):
            mesh = meshio.read(path, "gmsh" if path.endswith(".msh") else None)
            shapes = [corners.get(block.type.rstrip("0123456789"), (0, 0)) for block in mesh.cells]
            top = [b for b, shape in enumerate(shapes) if shape[0] == max(shapes)[0]]
            groups = mesh.cell_data.get("gmsh:physical") or mesh.cell_data.get("medit:ref") or [0 * block.data[:, 0] for block in mesh.cells]
            fields = [field for name, field in mesh.point_data.items() if name == "u <&> \"é\""] + mesh.cell_data.get("flux", [])
            save(k, mesh.points, *[mesh.cells[b].data[:, :shapes[b][1]] for b in top], *[groups[b] for b in top], *fields)
        """;

    [Fact]
    public void PublicMatricesEqualSciPysReading()
    {
        string[] all = [.. Directory.GetFiles(Outside.Shared("data/matrices")).Concat(Directory.GetFiles(Outside.Shared("data/formats")))
            .Where(path => !path.EndsWith(".txt", StringComparison.Ordinal))];
        ILookup<bool, string> complex = all.ToLookup(path => File.ReadLines(path).First().Contains("complex", StringComparison.Ordinal));
        Assert.All(complex[true], path => Refused(path, InputFile.Read, "complex"));
        Compare(ReadMatrices, [.. complex[false]], path => Source.Read(path, source =>
        {
            // Read gives a pattern as a graph, without its diagonal.
            Scanner text = source.Scan();
            return Flatten(InputFile.Read(path).Matrix ?? (MatrixMarketReader.FindBanner(text) ? MatrixMarketReader.Read(text).ToMatrix() : null)!);
        }));
    }

    [Fact]
    public void PublicMeshesEqualMeshiosReading()
    {
        // meshio reads TetGen, but not Triangle.
        string[] paths = [.. Directory.GetFiles(Outside.Shared("data/meshes")).Where(path => Path.GetExtension(path) is ".msh" or ".mesh"), Outside.Shared("data/meshes/armadillo_4k.ele")];
        Compare(ReadMeshes, paths, path =>
        {
            Mesh mesh = InputFile.Read(path).Mesh!;
            double[] groups = new double[mesh.ElementCount];
            foreach (MeshGroup<int[]> region in mesh.Regions)
            {
                Array.ForEach(region.Members, element => groups[element] = region.Number);
            }

            return [.. mesh.Points, .. mesh.Elements.Items, .. groups];
        });
        Assert.Equal("2D mesh, 33343 nodes, 64125 elements", InputFile.Read(Outside.Shared("data/meshes/greenland.node")).Mesh!.ToString());
    }

    [Fact]
    public void SciPyReadsWhatIsWritten()
    {
        using var scope = new CultureScope("de-DE");
        CsrMatrix general = CsrMatrix.FromTriplets(2, 3, [0, 1], [2, 0], [0.1, -1e-300]), symmetric = InputFile.Read(Save(Samples.Coordinate)).Matrix!;
        OutputFile.WriteMatrix(PathOf("general.mtx"), general);
        OutputFile.WriteMatrix(PathOf("symmetric.mtx.gz"), symmetric);
        OutputFile.WriteVector(PathOf("vector.mtx"), [Math.PI, 0, 1e300]);
        Dictionary<string, double[]> written = new()
        {
            [PathOf("general.mtx")] = [0, 0, 0.1, -1e-300, 0, 0],
            [PathOf("symmetric.mtx.gz")] = [2.5, -1, 0, -1, 12, 0, 0, 0, 1000],
            [PathOf("vector.mtx")] = [Math.PI, 0, 1e300],
        };
        Compare("for k, path in enumerate(paths): save(k, scipy.sparse.coo_matrix(scipy.io.mmread(path)).toarray())", [.. written.Keys], path => written[path]);
    }

    [Fact]
    public void MeshioReadsWhatIsWritten()
    {
        using var scope = new CultureScope("tr-TR");
        double[] points = new double[3 * 5000];
        new SeededRandom(5).Fill(points);
        Mesh[] meshes =
        [
            new(2, points, IndexLists.Join([[0, 1, 2], [1, 2, 3, 4]])),
            new(3, points, IndexLists.Join([[0, 1, 2, 3], [1, 2, 3, 4, 5], [2, 3, 4, 5, 6, 7], [3, 4, 5, 6, 7, 8, 9, 10]])),
        ];
        Dictionary<string, double[]> written = [];
        foreach (Mesh mesh in meshes)
        {
            double[] u = [double.NaN, .. points[..4999]], flux = points[..(3 * mesh.ElementCount)];
            string path = PathOf($"{mesh.Dimension}.vtu");
            OutputFile.WriteVtu(path, mesh, new Dictionary<string, double[]> { ["u <&> \"é\""] = u }, new Dictionary<string, double[]> { ["flux"] = flux });
            written[path] =
                [.. points, .. Orientation.PositiveCorners(mesh), .. new double[mesh.ElementCount], .. u, .. flux];
        }

        Compare(ReadMeshes, [.. written.Keys], path => written[path]);
    }

    private static double[] Flatten(CsrMatrix matrix) => [matrix.RowCount, matrix.ColumnCount, .. matrix.Starts, .. matrix.Indices, .. matrix.Entries];

    private void Compare(string script, string[] paths, Func<string, double[]> ours)
    {
        const string probe = "import importlib.util as u; print(all(map(u.find_spec, ['scipy', 'meshio'])))";
        Outside.Need(File.Exists(Python) && Outside.Run(Python, "-c", probe).Trim() == "True", "Python with SciPy and meshio");
        Outside.Run(Python, [Save(Preamble + script, "peer.py"), Folder, .. paths]);
        Assert.NotEmpty(paths);
        foreach (string culture in (string[])["de-DE", "tr-TR"])
        {
            using var scope = new CultureScope(culture);
            Assert.All(paths, (path, k) => Assert.True(MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(PathOf($"{k}.bin"))).SequenceEqual(ours(path)), path));
        }
    }
}
