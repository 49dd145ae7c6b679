using System.Globalization;
using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary>Ten eigenmodes of a tetrahedral mesh, against SciPy's lobpcg under PyAMG's smoothed aggregation.</summary>
/// <remarks>
/// Coarsen's time is that of a first call, with its compilation. The peer is given the assembled matrices.
/// The peer's script measures the eigenvectors of both sides.
/// </remarks>
internal static class EigenBenchmark
{
    private const int Modes = 10;

    public static void Run(string[] arguments)
    {
        if (arguments is not [string peers, .. string[] rest] || rest is not ([] or ["cube" or "distorted", ..]))
        {
            throw new ArgumentException("The arguments are: ENVIRONMENT [cube | distorted [CELLS]].");
        }

        string name = rest.FirstOrDefault("distorted");
        int cells = rest is [_, string text] ? int.Parse(text, CultureInfo.InvariantCulture) : 60;
        Mesh mesh = name == "cube" ? Mesh.UnitCube(cells) : Distorted(cells);
        var equation = new Diffusion { Dirichlet = [new(Boundary.Whole, _ => 0)] };
        (LinearSystem system, TimeSpan stiffness) = Timed.Run(() => LinearSystem.FromMesh(mesh, equation));
        (_, TimeSpan mass) = Timed.Run(() => system.OrderedMass);
        (Preconditioner preconditioner, TimeSpan built) = Timed.Run(() => Auto.Create(system));
        (EigenSolution modes, TimeSpan solved) = Timed.Run(() => preconditioner.Eigenmodes(Modes));

        string[] lines = RunPeer(peers, modes).Split('\n');
        double[] ours = Numbers(lines[1]), theirs = Numbers(lines[2]);
        double total = (built + solved).TotalSeconds, peer = theirs[0] + theirs[1];
        double assembly = (stiffness + mass).TotalSeconds;
        Console.WriteLine($"{name}, {system}, {modes.Status}");
        Harness.Header("Solver", "Setup, s", "Total, s", "Iterations", "Largest residual", "Orthonormal to");
        Row("Coarsen", built.TotalSeconds, total, modes.Iterations, ours);
        Row(lines[0], theirs[0], peer, theirs[2], theirs[3..]);
        Console.WriteLine(
            Invariant($"\nThe time ratio is {total / peer:0.000}, or {(total + assembly) / peer:0.000} with Coarsen's ")
            + Invariant($"{assembly:0.00} s of assembly. The eigenvalues agree to {theirs[5]:0.0e0}."));
    }

    /// <summary>The unit cube with its inner nodes moved at random, so that no two rows are alike.</summary>
    private static Mesh Distorted(int cells)
    {
        Mesh cube = Mesh.UnitCube(cells);
        var random = new SeededRandom(1);
        double Moved(double x) => x is < 1e-9 or > 1 - 1e-9 ? x : x + (0.3 * (random.NextDouble() - 0.5) / cells);
        return Mesh.Create(
            [.. cube.Positions.ToArray().Select(p => new Point(Moved(p.X), Moved(p.Y), Moved(p.Z)))],
            [.. Enumerable.Range(0, cube.ElementCount).Select(element => cube.NodesOf(element).ToArray())]);
    }

    private static string RunPeer(string peers, EigenSolution modes)
    {
        string[] paths = [Harness.Scratch("eigen-a.csr"), Harness.Scratch("eigen-m.csr"), Harness.Scratch("eigen.x")];
        int[] rows = modes.System.GetUnknownRows();
        double[] vectors = [.. modes.Vectors.SelectMany(vector => Arrays.Gather(vector, rows))];
        RawFiles.Write(paths[0], modes.System.GetMatrix());
        RawFiles.Write(paths[1], modes.System.Mass());
        File.WriteAllBytes(paths[2], MemoryMarshal.AsBytes(vectors.AsSpan()));
        string script = Path.Combine(Harness.Root, "benchmarks", "peers", "scipy_lobpcg.py");
        string tolerance = Invariant($"{new EigenOptions().Tolerance}");
        return Harness.Run(Path.Combine(peers, "bin", "python"), [script, .. paths, tolerance]);
    }

    private static double[] Numbers(string line) =>
        [.. line.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];

    private static void Row(string solver, double setup, double total, double iterations, double[] errors) =>
        Harness.Row(
            solver,
            Invariant($"{setup:0.00} | {total:0.00} | {iterations}"),
            Invariant($"{errors[0]:0.0e0} | {errors[1]:0.0e0}"));
}
