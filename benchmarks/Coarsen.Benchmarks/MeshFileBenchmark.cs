namespace Coarsen.Benchmarks;

/// <summary>Reading the mesh files that meshio writes. With "again", those of the last run.</summary>
internal static class MeshFileBenchmark
{
    public static void Run(string[] arguments)
    {
        string folder = Directory.CreateDirectory(Harness.Scratch("mesh-files")).FullName;
        string list = Path.Combine(folder, "list.tsv");
        if (arguments is not ["again"])
        {
            Dictionary<string, double[]> none = [];
            OutputFile.WriteVtu(Path.Combine(folder, "volume.vtu"), Mesh.UnitCube(50), none, none);
            OutputFile.WriteVtu(Path.Combine(folder, "surface.vtu"), Mesh.UnitSquare(400), none, none);
            string script = Path.Combine(Harness.Root, "benchmarks", "peers", "mesh_files.py");
            File.WriteAllText(list, Harness.Run("/usr/bin/python3", script, folder));
        }

        Harness.Header("File", "Elements", "MB", "First read, s", "Best of four, s");
        foreach (string[] row in File.ReadLines(list).Select(line => line.Split('\t')))
        {
            string path = Path.Combine(folder, row[1]);
            int count = 0;
            double first = Harness.Best(1, () => count = InputFile.Read(path).Mesh!.ElementCount);
            double best = Math.Min(first, Harness.Best(3, () => InputFile.Read(path)));
            if ($"{count}" != row[2])
            {
                throw new InvalidOperationException(
                    $"{row[0]}: meshio wrote {row[2]} elements, and {count} were read.");
            }

            Harness.Row(row[0], row[2], $"{new FileInfo(path).Length / 1e6:0}", $"{first:0.000}", $"{best:0.000}");
        }
    }
}
