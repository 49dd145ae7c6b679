using System.Globalization;

namespace Coarsen.Benchmarks;

/// <summary>Reading generated files, against SciPy and meshio. With the argument "scaling", at one and ten times a size.</summary>
internal static class ReadBenchmark
{
    private const int MatrixRows = 600_000;
    private const int MeshCubes = 130_000;
    private const int Side = 50;

    private static readonly (string Name, string File, Action<string, int> Write)[] Inputs =
    [
        ("Matrix Market", "read.mtx", (path, scale) => WriteMatrix(path, MatrixRows * scale)),
        ("Gmsh 4.1", "read41.msh", (path, scale) => WriteGmsh4(path, new Bar(MeshCubes * scale))),
        ("Gmsh 2.2", "read22.msh", (path, scale) => WriteGmsh2(path, new Bar(MeshCubes * scale))),
        ("Medit", "read.mesh", (path, scale) => WriteMedit(path, new Bar(MeshCubes * scale))),
    ];

    public static void Run(string[] arguments)
    {
        if (arguments is ["scaling"])
        {
            Scaling();
            return;
        }

        Harness.Header("File", "MB", "First read, s", "Best, s", "SciPy or meshio, s", "Ratio, first", "Ratio, best");
        foreach ((string name, string file, Action<string, int> write) in Inputs)
        {
            string path = Harness.Scratch(file);
            write(path, 1);
            (double first, double best, _, int count) = Measure(path);
            double[][] runs = [.. Enumerable.Range(0, 2).Select(_ => Peer(path))];
            double peer = runs.Min(run => run[0]);
            if (runs[0][1] != count)
            {
                throw new InvalidOperationException($"{name}: the peer read {runs[0][1]} items, and Coarsen {count}.");
            }

            Harness.Row(name, $"{new FileInfo(path).Length / 1e6:0}", $"{first:0.000}", $"{best:0.000}", $"{peer:0.00}", $"{peer / first:0.0}", $"{peer / best:0.0}");
            File.Delete(path);
        }
    }

    private static void Scaling()
    {
        Harness.Header("File", "MB", "Best, s", "MB/s", "Allocated, MB");
        foreach ((string name, string file, Action<string, int> write) in Inputs[..2])
        {
            foreach (int scale in (int[])[1, 10])
            {
                string path = Harness.Scratch(file);
                write(path, scale);
                (_, double best, long allocated, _) = Measure(path);
                double megabytes = new FileInfo(path).Length / 1e6;
                Harness.Row(name, $"{megabytes:0}", $"{best:0.000}", $"{megabytes / best:0}", $"{allocated / 1e6:0}");
                File.Delete(path);
            }
        }
    }

    private static (double First, double Best, long Allocated, int Count) Measure(string path)
    {
        int count = 0;
        long before = GC.GetTotalAllocatedBytes(precise: true);
        double first = Harness.Best(1, Read);
        long allocated = GC.GetTotalAllocatedBytes(precise: true) - before;
        return (first, Math.Min(first, Harness.Best(3, Read)), allocated, count);

        void Read()
        {
            InputFile file = InputFile.Read(path);
            count = file.Matrix?.NonZeros ?? file.Mesh!.ElementCount;
        }
    }

    private static double[] Peer(string path) => Array.ConvertAll(
        Harness.Run("/usr/bin/python3", Path.Combine(Harness.Root, "benchmarks", "peers", "read.py"), path).Split(' '),
        word => double.Parse(word, CultureInfo.InvariantCulture));

    /// <summary>Five diagonals of random values with all their digits.</summary>
    private static void WriteMatrix(string path, int size)
    {
        var random = new SeededRandom(1);
        int[] offsets = [-1000, -1, 0, 1, 1000];
        using StreamWriter file = Create(path);
        file.WriteLine($"%%MatrixMarket matrix coordinate real general\n{size} {size} {offsets.Sum(offset => size - Math.Abs(offset))}");
        for (int column = 1; column <= size; column++)
        {
            foreach (int offset in offsets.Where(offset => column + offset >= 1 && column + offset <= size))
            {
                file.WriteLine($"{column + offset} {column} {random.NextDouble() - 0.5}");
            }
        }
    }

    private static void WriteGmsh4(string path, Bar bar)
    {
        using StreamWriter file = Create(path);
        file.WriteLine("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 0 0 1\n1 0 0 0 1 1 1 1 1 0\n$EndEntities");
        Section(file, $"$Nodes\n1 {bar.Nodes} 1 {bar.Nodes}\n3 1 0 {bar.Nodes}", bar.Nodes, node => $"{node + 1}");
        Section(file, null, bar.Nodes, Bar.Point);
        Section(file, $"$EndNodes\n$Elements\n1 {bar.Elements} 1 {bar.Elements}\n3 1 4 {bar.Elements}", bar.Elements, element => $"{element + 1} {Bar.Corners(element)}");
        file.WriteLine("$EndElements");
    }

    private static void WriteGmsh2(string path, Bar bar)
    {
        using StreamWriter file = Create(path);
        Section(file, $"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{bar.Nodes}", bar.Nodes, node => $"{node + 1} {Bar.Point(node)}");
        Section(file, $"$EndNodes\n$Elements\n{bar.Elements}", bar.Elements, element => $"{element + 1} 4 2 1 1 {Bar.Corners(element)}");
        file.WriteLine("$EndElements");
    }

    private static void WriteMedit(string path, Bar bar)
    {
        using StreamWriter file = Create(path);
        Section(file, $"MeshVersionFormatted 2\nDimension 3\nVertices\n{bar.Nodes}", bar.Nodes, node => $"{Bar.Point(node)} 0");
        Section(file, $"Tetrahedra\n{bar.Elements}", bar.Elements, element => $"{Bar.Corners(element)} 1");
        file.WriteLine("End");
    }

    private static StreamWriter Create(string path) => new(path, new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write, BufferSize = 1 << 20 });

    private static void Section(StreamWriter file, string? header, int count, Func<int, string> line)
    {
        file.Write(header is null ? "" : header + "\n");
        for (int k = 0; k < count; k++)
        {
            file.WriteLine(line(k));
        }
    }

    /// <summary>A square bar of cubes with shaken corners, each cut into six tetrahedra.</summary>
    private sealed record Bar(int Cubes)
    {
        private const int Row = Side + 1;
        private const int Layer = Row * Row;
        private static readonly (int, int)[] Paths = [(1, Row), (1, Layer), (Row, 1), (Row, Layer), (Layer, 1), (Layer, Row)];

        public int Nodes => Layer * ((Cubes / (Side * Side)) + 1);

        public int Elements => 6 * Cubes;

        public static string Point(int node)
        {
            var random = new SeededRandom(SeededRandom.Hash((ulong)node));
            return string.Join(' ', ((int[])[node % Row, node / Row % Row, node / Layer]).Select(step => (step + (0.2 * random.NextDouble())) / Side));
        }

        public static string Corners(int element)
        {
            int cube = element / 6, first = 1 + (cube % Side) + (Row * (cube / Side % Side)) + (Layer * (cube / (Side * Side)));
            (int a, int b) = Paths[element % 6];
            return $"{first} {first + a} {first + a + b} {first + 1 + Row + Layer}";
        }
    }
}
