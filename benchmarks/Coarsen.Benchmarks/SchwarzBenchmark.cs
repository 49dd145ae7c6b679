using System.Globalization;
using System.Runtime.InteropServices;

namespace Coarsen.Benchmarks;

/// <summary>One-level Schwarz on 256 boxes of 10⁶ unknowns beside PETSc's CG with block Jacobi and Cholesky on two ranks.</summary>
/// <remarks>Both sides start from an assembled matrix. The arguments are PETSc's factorisations, as solver:ordering; the fastest counts.</remarks>
internal static class SchwarzBenchmark
{
    private const int Cells = 1001;
    private const int Blocks = 256;
    private static readonly string[] Factorisations = ["petsc:amd", "petsc:nd", "petsc:qmd", "cholmod:external"];

    public static void Run(string[] arguments)
    {
        Mesh mesh = Mesh.UnitSquare(Cells);
        string[] choices = arguments.Length > 0 ? arguments : Factorisations;
        string path = Write(Subdomains.Create(LinearSystem.FromMesh(mesh), Blocks));
        double[][] peers = [.. Harness.Run("mpirun", Harness.OnTwoRanks("petsc_schwarz.py", [path, .. choices]))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => Array.ConvertAll(line.Split(' '), figure => double.Parse(figure, CultureInfo.InvariantCulture)))];
        double fastest = peers.Min(peer => peer[0]);

        Harness.Header("Solver", "Iterations", "Residual", "Seconds", "Time / fastest PETSc");
        foreach ((string choice, double[] peer) in choices.Zip(peers))
        {
            Harness.Row($"PETSc, {choice}", $"{peer[1]}", $"{peer[2]:0.0e0}", $"{peer[0]:0.00}", $"{peer[0] / fastest:0.00}");
        }

        // One run, like each of the peer's, and so with its compilation.
        var system = LinearSystem.FromMesh(mesh);
        Solution? solution = null;
        double time = Harness.Best(1, () => solution = new SchwarzSolver(Subdomains.Create(system, Blocks)).OneLevel().Solve());
        Harness.Row("Coarsen", $"{solution!.Iterations}", $"{solution.Residual:0.0e0}", $"{time:0.00}", $"{time / fastest:0.00}");
        if (peers.Any(peer => Math.Abs((peer[1] / solution.Iterations) - 1) > 0.02))
        {
            throw new InvalidOperationException("The iteration counts differ, so the two sides did not run the same method.");
        }
    }

    /// <summary>The system renumbered block by block, as PETSc needs it.</summary>
    private static string Write(Subdomains subdomains)
    {
        IndexLists blocks = Neighbourhood.Widen(
            subdomains.System.Pinned, IndexLists.Group(subdomains.Owners, subdomains.Count), subdomains.Overlap);
        CsrMatrix a = Submatrices.Principal(subdomains.System.Matrix, blocks.Items);
        string path = Harness.Scratch("schwarz.bin");
        using FileStream file = File.Create(path);
        file.Write(MemoryMarshal.AsBytes<int>([a.RowCount, a.NonZeros, blocks.Count, .. blocks.Starts, .. a.RowStarts, .. a.Columns]));
        file.Write(MemoryMarshal.AsBytes<double>([.. a.Values, .. Arrays.Gather(subdomains.System.RightHandSide(null).Values, blocks.Items)]));
        return path;
    }
}
