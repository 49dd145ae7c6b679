using System.Globalization;
using System.Text.Json;

namespace Coarsen.Benchmarks;

/// <summary>Distributed auto beside one process and beside PETSc, and its traffic beside the cost model of docs/mpi.md.</summary>
/// <remarks>The arguments choose among time, petsc, memory and scaling, or are "matrices" and files.</remarks>
internal static class MpiBenchmark
{
    private static readonly int[] Cube = [101, 101, 101];

    public static void Run(string[] arguments)
    {
        if (arguments is [("ranks" or "process") and string kind, .. string[] numbers])
        {
            int[] values = Array.ConvertAll(numbers, number => int.Parse(number, CultureInfo.InvariantCulture));
            MpiRank.Run(kind == "ranks", values[0], values[1..]);
            return;
        }

        if (arguments is ["matrix", string holder, string path])
        {
            MpiMatrix.Run(holder == "ranks", path);
            return;
        }

        if (arguments is ["matrices", .. string[] paths])
        {
            Matrices(paths);
            return;
        }

        foreach ((string name, Action part) in new (string, Action)[] { ("time", Time), ("petsc", Petsc), ("memory", Memory), ("scaling", Scaling) })
        {
            if (arguments.Length == 0 || arguments.Contains(name))
            {
                part();
            }
        }
    }

    private static void Time()
    {
        // The three take turns, so that a slow spell of the machine falls on all.
        MpiRank[][] rounds = [.. Enumerable.Range(0, 3).Select(_ => new[] { Measure(null, 1, 2, 3, Cube), Measure("openmpi", 2, 1, 3, Cube), Measure("mpich", 2, 1, 3, Cube) })];
        MpiRank Best(int kind) => rounds.Select(round => round[kind]).MinBy(run => run.Assembly + run.Method)!;
        MpiRank one = Best(0);
        Harness.Header("unitCube 101", "assembly, s", "setup and solve, s", "iterations", "total over one process");
        foreach ((string name, MpiRank run) in new[] { ("one process, 2 threads", one), ("2 ranks, Open MPI", Best(1)), ("2 ranks, MPICH", Best(2)) })
        {
            Harness.Row(name, $"{run.Assembly:0.000}", $"{run.Method:0.000}", $"{run.Iterations}", $"{(run.Assembly + run.Method) / (one.Assembly + one.Method):0.00}");
        }
    }

    private static void Matrices(string[] paths)
    {
        Harness.Header("matrix", "run", "setup, s", "solve, s", "iterations");
        string[] self = ["dotnet", typeof(MpiMatrix).Assembly.Location, "mpi", "matrix"];
        foreach (string path in paths)
        {
            string name = Path.GetFileName(path);
            foreach ((string? mpi, string kind) in new[] { (null, "process"), ("openmpi", "ranks") })
            {
                MpiMatrix run = Last<MpiMatrix>(Launch(mpi, 2, mpi is null ? 2 : 1, [.. self, kind, path]));
                Harness.Row(name, kind, $"{run.Setup:0.00}", $"{run.Solve:0.00}", $"{run.Iterations}");
            }
        }
    }

    private static void Petsc()
    {
        MpiRank ours = Measure("openmpi", 2, 1, 4, Cube);
        string matrix = Harness.Scratch("unitCube.csr");
        RawFiles.Write(matrix, LinearSystem.FromMesh(Mesh.UnitCube(Cube[0])).GetMatrix());
        Harness.Header("PETSc on 2 ranks", "setup and solve, s", "iterations", "Coarsen's setup and solve over it", "with Coarsen's assembly");
        foreach (string configuration in (string[])["gamg", "boomeramg", "hmis", "aggressive"])
        {
            string[] command = ["/usr/bin/python3", Contestant.Script("peer.py"), matrix, configuration, "2"];
            Call peer = Launch("openmpi", 2, 1, command)
                .Split('\n').Where(line => line.StartsWith('{')).Select(Call.Parse).MinBy(call => call.Total)!;
            double seconds = peer.Total;
            Harness.Row(configuration, $"{seconds:0.000}", $"{peer.Iterations}", $"{ours.Method / seconds:0.00}", $"{(ours.Assembly + ours.Method) / seconds:0.00}");
        }
    }

    private static void Memory()
    {
        double process = Measure(null, 1, 1, 1, Cube).AddedBytes, rank = Measure("openmpi", 1, 1, 1, Cube).AddedBytes, four = Measure("openmpi", 4, 1, 1, Cube).AddedBytes;
        Harness.Header("one process, MB", "one rank, MB", "the largest of 4 ranks, MB", "of one process", "of one rank");
        Harness.Row($"{process / 1e6:0}", $"{rank / 1e6:0}", $"{four / 1e6:0}", $"{100 * four / process:0}%", $"{100 * four / rank:0}%");
    }

    private static void Scaling()
    {
        Harness.Header("unknowns to a rank", "ranks", "iterations", "messages", "model", "kB", "model", "reductions");
        foreach ((int side, int doublings) in new[] { (25, 0), (25, 3), (50, 0), (50, 1), (50, 2), (50, 3), (100, 0), (100, 3) })
        {
            MpiRank run = Measure("mpich", 1 << doublings, 1, 1, [.. Enumerable.Range(0, 3).Select(axis => (axis >= 3 - doublings ? 2 * side : side) + 1)]);
            (double messages, double bytes) = Model(side, 1 << doublings);
            Harness.Row($"{side}³", $"{1 << doublings}", $"{run.Iterations}", $"{run.Sent[0]:0}", $"{messages:0}", $"{run.Sent[1] / 1e3:0}", $"{bytes / 1e3:0}", $"{run.Sent[2]:0}");
        }

        (double far, double farBytes) = Model(100, 1000);
        Harness.Row("100³", "1000, projected", "", "", $"{far:0}", "", $"{farBytes / 1e3:0}", "2");
    }

    /// <summary>What a rank that holds a part of every level sends in an iteration, with side³ unknowns to a rank.</summary>
    private static (double Messages, double Bytes) Model(int side, int ranks)
    {
        const double coarsening = 10, haloDepth = 2.5;
        int Holders(double rows) => (int)Math.Ceiling(ranks / Math.Pow(2, Math.Max(0, Math.Ceiling(Math.Log2(1000 * ranks / rows)))));
        (double messages, double bytes, double rows) = (0, 0, Math.Pow(side, 3) * ranks);
        for (int level = 0; Holders(rows) is > 1 and int holders; level++, rows /= coarsening)
        {
            double faces = holders > 8 ? 6 : Math.Log2(holders), neighbours = Math.Min(26, holders - 1), coarse = rows / coarsening;
            double Surface(double total) => faces * Math.Pow(total / holders, 2.0 / 3);
            int passes = level < 2 ? 4 : 8;
            (messages, bytes) = level == 0
                ? (5 * faces, (8 + (4 * passes)) * Surface(rows))
                : (messages + (passes * neighbours), bytes + (4 * passes * haloDepth * Surface(rows)));
            messages += (Holders(coarse) > 1 ? 2 : 1) * neighbours;
            bytes += (8 * Surface(coarse)) + (4 * ((coarse / Holders(coarse)) - (coarse / holders)));
        }

        return (messages, bytes);
    }

    /// <summary>Without an MPI, one plain process.</summary>
    private static MpiRank Measure(string? mpi, int ranks, int threads, int runs, int[] cells) =>
        Last<MpiRank>(Launch(mpi, ranks, threads, ["dotnet", typeof(MpiRank).Assembly.Location, "mpi", mpi is null ? "process" : "ranks", $"{runs}", .. cells.Select(count => $"{count}")]));

    private static string Launch(string? mpi, int ranks, int threads, params string[] command) =>
        Harness.Run("env", [$"COARSEN_THREADS={threads}", "OMP_NUM_THREADS=1", .. mpi is null ? [] : new[] { Path.Combine(Harness.Root, ".ci/mpirun"), mpi, $"{ranks}" }, .. command]);

    private static T Last<T>(string output) => JsonSerializer.Deserialize<T>(output.Split('\n').Last(line => line.StartsWith('{')))!;
}
