namespace Coarsen.Benchmarks;

/// <summary>The eight matrices on which solvers are compared, in the order that assembly gives them.</summary>
internal static class ContestProblems
{
    public static (string Name, Func<LinearSystem> Create)[] All { get; } =
    [
        ("unitSquare 1024", () => LinearSystem.FromMesh(Mesh.UnitSquare(1024))),
        ("unitCube 101", () => LinearSystem.FromMesh(Mesh.UnitCube(101))),
        ("2D checkerboard 1e6, unstructured", () => Checkerboard("square-coarse", 6)),
        ("3D checkerboard 1e6, unstructured", () => Checkerboard("cube-coarse", 4)),
        ("anisotropy 1e-3", () => LinearSystem.FromMesh(Mesh.UnitSquare(1024), new Diffusion { Coefficient = Coefficient.Tensor(new SymmetricTensor(1, 1e-3)) })),
        ("SPE10 layer", Spe10),
        ("usroads", Roads),
        ("scale-free graph", ScaleFree),
    ];

    /// <summary>The problems with these numbers, from 1; all if none is given.</summary>
    public static IEnumerable<(string Name, Func<LinearSystem> Create)> Chosen(string[] numbers) =>
        All.Where((_, index) => numbers.Length == 0 || numbers.Contains(FormattableString.Invariant($"{index + 1}")));

    public static int Rows(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        return reader.ReadInt32();
    }

    /// <summary>The path of a problem's matrix in a raw form that the peer reads too: sizes, row starts, columns, values.</summary>
    public static string Export(string name, Func<LinearSystem> create)
    {
        string path = Harness.Scratch(string.Concat(name.Where(char.IsLetterOrDigit)) + ".csr");
        if (!File.Exists(path))
        {
            CsrMatrix a = create().GetMatrix();
            using (FileStream file = File.Create(path + ".part"))
            {
                file.Write(Bytes<int>([a.RowCount, a.NonZeros]));
                file.Write(Bytes<int>(a.Starts));
                file.Write(Bytes<int>(a.Indices));
                file.Write(Bytes<double>(a.Entries));
            }

            File.Move(path + ".part", path);
        }

        return path;
    }

    public static CsrMatrix Import(string path)
    {
        using FileStream file = File.OpenRead(path);
        T[] Read<T>(int length)
            where T : unmanaged
        {
            T[] values = Arrays.Uninitialized<T>(length);
            file.ReadExactly(Bytes<T>(values));
            return values;
        }

        int[] sizes = Read<int>(2);
        return new CsrMatrix(sizes[0], Read<int>(sizes[0] + 1), Read<int>(sizes[1]), Read<double>(sizes[1]));
    }

    /// <summary>The same arrays, without anything that an earlier solve has cached on the matrix.</summary>
    public static CsrMatrix Fresh(CsrMatrix a) => new(a.ColumnCount, a.Starts, a.Indices, a.Entries);

    private static Span<byte> Bytes<T>(T[] values)
        where T : unmanaged => System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.AsSpan());

    private static LinearSystem Checkerboard(string mesh, int refinements) => LinearSystem.FromMesh(
        Harness.ScriptMesh(mesh).Refine(refinements),
        new Diffusion { Coefficient = Coefficient.Checkerboard(10, 1e6) });

    /// <summary>The last layer, 60 × 220 cells of 20 × 10 feet, each cut into 9 × 9.</summary>
    private static LinearSystem Spe10()
    {
        double[] layer = InputFile.ReadVector(Harness.Shared("data/matrices/perm_spe10_model2_layers84_85_kx.txt"))[^(60 * 220)..];
        var permeability = Coefficient.Function(p => layer[((int)(p.Y / 10) * 60) + (int)(p.X / 20)]);
        return LinearSystem.FromMesh(Mesh.Rectangle(1200, 2200, 9 * 60, 9 * 220), new Diffusion { Coefficient = permeability });
    }

    private static LinearSystem Roads()
    {
        Graph graph = InputFile.ReadGraph(Harness.Shared("data/graphs/usroads.mtx"));
        int[] components = Components.Of(LinearSystem.FromGraph(graph).GetMatrix().Pattern).Labels;
        return LinearSystem.FromGraph(graph, new SystemOptions { FixedRows = [.. Enumerable.Range(0, components.Length).DistinctBy(vertex => components[vertex])] });
    }

    /// <summary>Barabási and Albert's preferential attachment, three edges to a vertex, with every hundredth vertex fixed.</summary>
    private static LinearSystem ScaleFree()
    {
        const int vertices = 1_000_000;
        var random = new SeededRandom(1);
        List<int> from = [1], to = [0];
        for (int vertex = 2; vertex < vertices; vertex++)
        {
            for (int edge = 0, known = from.Count; edge < 3; edge++)
            {
                from.Add(vertex);
                to.Add((random.Next(2) == 0 ? from : to)[random.Next(known)]);
            }
        }

        return LinearSystem.FromGraph(
            Graph.FromEdges(vertices, [.. from], [.. to]),
            new SystemOptions { FixedRows = [.. Enumerable.Range(0, vertices / 100).Select(k => (100 * k) + 99)] });
    }
}
