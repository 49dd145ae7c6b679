using MathNet.Numerics.LinearAlgebra;
using static Coarsen.Core.Tests.Methods.DenseModel;

namespace Coarsen.Core.Tests.Methods;

public sealed class SpectralTests
{
    [Theory]
    [InlineData(LocalScaling.WeightedL1, 1, int.MaxValue)]
    [InlineData(LocalScaling.Diagonal, 1, int.MaxValue)]
    [InlineData(LocalScaling.WeightedL1, 6, 6)]
    [InlineData(LocalScaling.Diagonal, 1, 3)]
    public void OnElementMatricesTheSpaceIsThatOfDenseEigenvectors(LocalScaling scaling, int fewest, int most)
    {
        Mesh mesh = Mesh.UnitSquare(9);
        int[] parts = [.. Enumerable.Range(0, mesh.ElementCount).Select(element => mesh.NodesOf(element).ToArray().Min() switch { < 20 => 1, < 65 => 0, _ => 2 })];
        AssertOnElements(Models.Elastic(mesh), Models.ElasticElements(mesh), parts, new SpectralOptions { Scaling = scaling, MinVectors = fewest, MaxVectors = most });
    }

    [Fact]
    public void OnAGraphTheEdgesAreTheElements()
    {
        Graph pattern = Models.ScaleFree(150, 1);
        int[][] ends = [.. pattern.Ends.Chunk(2)];
        var graph = Graph.FromEdges(150, [.. ends.Select(e => e[0])], [.. ends.Select(e => e[1])], [.. ends.Select((_, e) => Math.Exp(3 * Math.Sin(e)))]);
        ElementMatrix[] edges = [.. graph.Ends.Chunk(2).Zip(graph.Weights, (rows, w) => new ElementMatrix(rows, new[,] { { w, -w }, { -w, w } }))];
        var system = LinearSystem.FromGraph(graph, new SystemOptions { FixedRows = [149] });
        int[] parts = [.. Enumerable.Range(0, edges.Length).Select(edge => edge * 3 / edges.Length)];
        AssertOnElements(system, edges, parts, new SpectralOptions());
    }

    [Fact]
    public void OnABareMatrixTheCutCouplingsLeaveTheDiagonal()
    {
        LinearSystem system = Models.Small("matrix");
        int[] parts = [.. Enumerable.Range(0, system.Size).Select(row => row / 35)];
        Matrix<double> a = Dense(system.GetMatrix());
        AssertSpace(system, parts, new SpectralOptions(), Sets(system, parts).Select(aggregate =>
        {
            int[] rows = Widened(a, aggregate, 1);
            Matrix<double> r = Restriction(rows, a.RowCount), block = r * a * r.Transpose();
            return (block + Diagonal((r * a).RowSums() - block.RowSums()), rows, aggregate);
        }));
    }

    [Fact]
    public void ABareMatrixWhoseLoweredBlocksAreIndefiniteStillSolves()
    {
        var system = LinearSystem.FromMatrix(Models.Elastic(Mesh.UnitSquare(24)).GetMatrix());
        var aggregates = Aggregates.Into(system, 12);
        Assert.True(Models.Iterations(TwoGrid(CoarseSpace.Spectral(aggregates, 0.03))) < Models.Iterations(TwoGrid(CoarseSpace.FromAggregates(aggregates))));
    }

    [Fact]
    public void IterationsDoNotDependOnTheContrast()
    {
        Mesh mesh = Models.Unstructured("square").Refine(4);
        int Count(double contrast, Func<Aggregates, CoarseSpace> space) => Models.Iterations(Multigrid.TwoGrid(
            space(Aggregates.Into(Models.Checkerboard(mesh, contrast), 200)).Smooth(ProlongatorSmoother.ChebyshevSquared(6)), Relaxation.Chebyshev(6)));
        int[] counts = Array.ConvertAll([1, 1e4, 1e8], contrast => Count(contrast, aggregates => CoarseSpace.Spectral(aggregates, 0.003)));
        Assert.InRange(counts.Max(), 1, 1.5 * counts.Min());
        Assert.True(Count(1e8, CoarseSpace.FromAggregates) > 1.5 * counts.Max());
    }

    [Fact]
    public void ElasticityConvergesAtOneRateWithoutRigidBodyModes()
    {
        double[] rates = Array.ConvertAll([24, 48, 96], cells =>
            TwoGrid(CoarseSpace.Spectral(Aggregates.Into(Models.Elastic(Mesh.UnitSquare(cells)), cells * cells / 36), 0.02)).ConvergenceFactor());
        Assert.InRange(rates.Max(), 0, Math.Min(0.6, rates.Min() + 0.1));
    }

    [Fact]
    public void SingularGraphsWithManyComponentsAndAStarSolve()
    {
        // Paths of 5 vertices, 20 isolated vertices, and a star.
        Graph pieces = Models.GraphOf(520, [.. Enumerable.Range(0, 500).Where(v => v % 5 > 0).Select(v => (v - 1, v))]);
        Graph star = Models.GraphOf(20_000, [.. Enumerable.Range(1, 19_999).Select(v => (0, v))]);
        Assert.All([pieces, star], graph =>
            Assert.InRange(Models.Iterations(TwoGrid(CoarseSpace.Spectral(Aggregates.Into(LinearSystem.FromGraph(graph), 8), 0.01))), 1, 12));
    }

    [Fact]
    public void FaultsAreNamed()
    {
        ElementMatrix good = new([0, 1], new double[,] { { 2, -1 }, { -1, 2 } });
        Models.AssertRefused(() => LinearSystem.FromElements(2, [good, good with { Values = new double[,] { { 1, 2 }, { 2, 1 } } }]), "element 1", "semidefinite");
        Models.AssertRefused(() => LinearSystem.FromElements(2, [good, good with { Values = new double[,] { { 1, 0 }, { 0.5, 1 } } }]), "element 1", "not symmetric");

        var aggregates = Aggregates.Into(LinearSystem.FromMesh(Mesh.UnitSquare(60)), 1);
        Models.AssertRefused(() => CoarseSpace.Spectral(aggregates, 0.9), "agglomerate 0", "Lower θ");
        Models.AssertRefused(() => CoarseSpace.Spectral(aggregates, 1), "θ", "(0, 1)");
        Models.AssertRefused(() => CoarseSpace.Spectral(aggregates, 0.1, new SpectralOptions { MinVectors = 3, MaxVectors = 2 }), "most vectors");
    }

    [Fact]
    public void APenaltyHidesNoFaultOfAnElementAndRoundingIsNone()
    {
        static LinearSystem With(double[,] values) => LinearSystem.FromElements(3, [new([0, 1, 2], values), new([1, 2], new double[,] { { 5, 0 }, { 0, 5 } })]);
        Models.AssertRefused(() => With(new[,] { { 1e12, 0, 0 }, { 0, 2, -1 }, { 0, 1, 2 } }), "element 0", "not symmetric");
        Models.AssertRefused(() => With(new[,] { { 1e30, 0, 0 }, { 0, 1, 2 }, { 0, 2, 1 } }), "element 0", "semidefinite");
        Models.AssertRefused(() => With(new[,] { { 1e12, 0, 0 }, { 0, -0.5, 0 }, { 0, 0, 1 } }), "element 0", "semidefinite");
        Assert.Equal(6, With(new[,] { { 1, -1, 1e-16 }, { -1 - 1e-11, 1, 0 }, { -1e-16, 0, -1e-16 } }).GetMatrix()[1, 1]);
        Assert.Equal(5, With(new double[,] { { 1, 0, 0 }, { 0, 0, 0 }, { 0, 0, 0 } }).GetMatrix()[1, 1]);
    }

    [Theory]
    [InlineData("square")]
    [InlineData("matrix")]
    public void AnAgglomerateIsNamedByTheUsersNumber(string kind)
    {
        LinearSystem system = Models.Small(kind);
        int count = system.Mesh?.ElementCount ?? system.Size;
        int Weakest(int first, int stride) => TwoGrid(CoarseSpace.Spectral(
            Aggregates.FromParts(system, [.. Enumerable.Range(0, count).Select(i => first + (stride * (4 * i / count)))]), 0.01)).Describe().WeakestAgglomerate!.Value;
        Assert.Equal(7 + (10 * Weakest(0, 1)), Weakest(7, 10));
    }

    [Fact]
    public void AGraphWithoutEdgesHasAComplexityOfOne() =>
        Assert.Equal(1, TwoGrid(CoarseSpace.Spectral(Aggregates.Into(LinearSystem.FromGraph(Models.GraphOf(5, [])), 2), 0.01)).Describe().OperatorComplexity);

    private static Preconditioner TwoGrid(CoarseSpace space) => Multigrid.TwoGrid(space.Smooth(ProlongatorSmoother.Chebyshev(3)), Relaxation.Chebyshev(3));

    private static void AssertOnElements(LinearSystem system, ElementMatrix[] elements, int[] parts, SpectralOptions options)
    {
        int[] unknowns = system.GetUnknownRows();
        var taken = new HashSet<int>();
        AssertSpace(system, parts, options, elements.Zip(parts).GroupBy(pair => pair.Second, pair => pair.First).OrderBy(group => group.Key).Select(group =>
        {
            Matrix<double> whole = Matrix<double>.Build.Dense(system.Size, system.Size);
            foreach ((int[] rows, double[,] values) in group)
            {
                foreach ((int i, int j, double value) in Matrix<double>.Build.DenseOfArray(values).EnumerateIndexed())
                {
                    whole[rows[i], rows[j]] += value;
                }
            }

            int[] held = [.. Enumerable.Range(0, unknowns.Length).Where(i => whole[unknowns[i], unknowns[i]] > 0)];
            return (Matrix<double>.Build.Dense(held.Length, held.Length, (i, j) => whole[unknowns[held[i]], unknowns[held[j]]]), held, held.Where(taken.Add).ToArray());
        }));
    }

    /// <summary>Compares the orthogonal projectors on the space, and the smallest rejected eigenvalue.</summary>
    private static void AssertSpace(LinearSystem system, int[] parts, SpectralOptions options, IEnumerable<(Matrix<double> A, int[] Rows, int[] Aggregate)> locals)
    {
        const double theta = 0.05;
        Matrix<double> projector = 0 * Identity(system.Unknowns);
        List<double> rejected = [];
        foreach ((Matrix<double> a, int[] rows, int[] aggregate) in locals)
        {
            (double[] values, Matrix<double> q) = Eigenpairs(a, options.Scaling == LocalScaling.Diagonal ? Diagonal(a.Diagonal()) : WeightedL1(a));
            double highest = options.Scaling == LocalScaling.Diagonal ? values[^1] : 1;
            int kept = Math.Clamp(values.Count(value => value <= theta * highest), options.MinVectors, options.MaxVectors);
            rejected.Add(values[kept] / highest);
            Matrix<double> r = Restriction(aggregate, system.Unknowns);
            var svd = (r * Restriction(rows, system.Unknowns).Transpose() * q.SubMatrix(0, rows.Length, 0, kept)).Svd();
            Matrix<double> basis = r.Transpose() * svd.U.SubMatrix(0, aggregate.Length, 0, svd.S.Count(value => value > 1e-10 * svd.S[0]));
            projector += basis.TransposeAndMultiply(basis);
        }

        var space = CoarseSpace.Spectral(Aggregates.FromParts(system, parts), theta, options);
        Matrix<double> p = Dense(space.GetProlongator());
        AssertClose(projector, p.TransposeAndMultiply(p), 1e-6);
        Description description = TwoGrid(space).Describe();
        Assert.Equal(1, description.SmallestRejectedEigenvalue!.Value / rejected.Min(), 1e-3);
        Assert.Equal(rejected.IndexOf(rejected.Min()), description.WeakestAgglomerate);
    }
}
