using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Coarsen.Benchmarks;

/// <summary>The local eigenproblems beside Math.NET's dense solver, and how the spectral setup grows with the number of agglomerates.</summary>
internal static class SpectralBenchmark
{
    private const double Theta = 0.003;
    private const int Agglomerates = 400;
    private const int SampleStride = 20;
    private static readonly Diffusion Checkerboard = new() { Coefficient = Coefficient.Checkerboard(10, 1e6) };

    public static void Run(string[] arguments)
    {
        Eigenproblems();
        Growth();
    }

    /// <summary>The agglomerates of Table II in Hu, Vassilevski and Xu. Each side has one thread.</summary>
    private static void Eigenproblems()
    {
        var system = LinearSystem.FromMesh(Harness.ScriptMesh("cube-coarse").Refine(3), Checkerboard);
        var groups = IndexLists.Group(Aggregates.Into(system, Agglomerates).OfElements!.Value.Value, Agglomerates);
        var problems = new ElementProblems(system.Elements!, system.Numbering.UnknownOf, groups);
        int[] scratch = problems.NewScratch();
        CsrMatrix[] all = [.. Enumerable.Range(0, Agglomerates).Select(index => problems.Build(index, scratch).Matrix)];
        CsrMatrix[] sample = [.. all.Where((_, index) => index % SampleStride == 0)];

        using IDisposable serial = Threads.Use(1);
        MathNet.Numerics.Control.UseSingleThread();
        double[][] sparse = [], dense = [];
        double allTime = Harness.Best(3, () => Array.ConvertAll(all, Sparse));
        double sparseTime = Harness.Best(3, () => sparse = Array.ConvertAll(sample, Sparse));
        double denseTime = Harness.Best(3, () => dense = Array.ConvertAll(sample, Dense));
        double difference = sparse.Zip(dense, (ours, theirs) => ours.Length == theirs.Length ? ours.Zip(theirs, (x, y) => Math.Abs(x - y)).Max() : double.PositiveInfinity).Max();

        Harness.Header("Solver", "Agglomerates", "Mean unknowns", "ms each", "Dense / this");
        foreach ((string name, CsrMatrix[] matrices, double time) in new[] { ("Math.NET, dense", sample, denseTime), ("Coarsen", sample, sparseTime), ("Coarsen", all, allTime) })
        {
            double each = time / matrices.Length;
            Harness.Row(name, $"{matrices.Length}", $"{matrices.Average(a => a.RowCount):0}", $"{1000 * each:0.00}", $"{denseTime / sample.Length / each:0.0}");
        }

        Console.WriteLine($"\nThe kept eigenvalues differ by at most {difference:0.0e0}.");
    }

    /// <summary>Agglomerates of 512 triangles, as in Table I, on finer and finer meshes. The time includes the partition.</summary>
    private static void Growth()
    {
        Harness.Header("Unknowns", "Agglomerates", "Coarse size", "Seconds", "ms each");
        for (int refinements = 3; refinements <= 6; refinements++)
        {
            var system = LinearSystem.FromMesh(Harness.ScriptMesh("square-coarse").Refine(refinements), Checkerboard);
            int count = system.Mesh!.ElementCount / 512, size = 0;
            double time = Harness.Best(3, () => size = CoarseSpace.Spectral(Aggregates.Into(system, count), Theta).Size);
            Harness.Row($"{system.Unknowns}", $"{count}", $"{size}", $"{time:0.000}", $"{1000 * time / count:0.00}");
        }
    }

    private static double[] Sparse(CsrMatrix local)
    {
        LowModes modes = LocalBasis.Solve(local, Theta, new SpectralOptions()).NearNullspace;
        return modes.Values[..modes.Count];
    }

    private static double[] Dense(CsrMatrix local)
    {
        CsrMatrix scaled = LocalBasis.Scaled(local, LocalScaling.WeightedL1).Scaled;
        Matrix<double> dense = DenseMatrix.OfMatrix(MathNetInterop.ToMathNet(scaled));
        return [.. dense.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Where((value, index) => index == 0 || value <= Theta)];
    }
}
