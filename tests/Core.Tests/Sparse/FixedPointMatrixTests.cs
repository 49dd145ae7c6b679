namespace Coarsen.Core.Tests;

public class FixedPointMatrixTests
{
    [Theory]
    [InlineData(203, 1)]
    [InlineData(1501, 40)]
    [InlineData(70_001, 70_000)]
    public void ItMultipliesLikeAPlainLoopAndKeepsTheConstantInTheNullspace(int vertices, int reach)
    {
        // Vertex 5 is a hub, which makes a ragged slice.
        var random = new Random(1);
        CsrMatrix a = Laplacian(
            vertices,
            Enumerable.Range(0, 3 * vertices)
                .Select(k => (k / 3, k % 900 == 0 ? 5 : ((k / 3) + 1 + random.Next(reach)) % vertices)),
            () => Math.Pow(100, random.NextDouble()));
        double[] scale = a.Scales.Equilibration;
        FixedPointMatrix stored = Stored(a)!;
        SlicedMatrixTests.CheckProduct(Diagonals.Scaled(a, scale, scale), stored, 5e-3);

        float[] constant = [.. scale.Select(s => (float)(1 / s))], image = new float[vertices];
        stored.Apply(constant, image);
        Assert.InRange(image.Zip(constant, (y, x) => Math.Abs(y / x)).Max(), 0, 5e-7);
    }

    [Fact]
    public void ItIsSymmetricWithItsSpectrumInTheUnitInterval()
    {
        // On a path with equal weights the spectrum reaches 1, and the scaled entries lie close to ties.
        CsrMatrix a = Laplacian(100, Enumerable.Range(0, 99).Select(k => (k, k + 1)), () => 3);
        var dense = Dense.Of(new InSingle(Stored(a)!, Arrays.Filled(100, 1.0), RowSpace.Local));
        double[] scale = a.Scales.Equilibration;
        Assert.Equal(dense, dense.Transpose());
        Assert.InRange((dense - Dense.Of(Diagonals.Scaled(a, scale, scale))).Enumerate().Max(Math.Abs), 0, 1e-4);
        Assert.All(dense.Evd().EigenValues, value => Assert.InRange(value.Real, -2e-7, 1 + 2e-7));
    }

    [Fact]
    public void ACouplingThatWouldBeLostIsRefused()
    {
        int edge = 0;
        CsrMatrix a = Laplacian(100, Enumerable.Range(0, 99).Select(k => (k, k + 1)), () => edge++ < 50 ? 1 : 1e12);
        Assert.Null(Stored(a));
    }

    [Fact]
    public void ACycleOnItSolvesAnIllConditionedProblemAsQuicklyAsInDoublePrecision()
    {
        var inclusion = Coefficient.Function(p => Math.Abs(p.X - 0.5) + Math.Abs(p.Y - 0.5) < 0.3 ? 1e4 : 1);
        var system = LinearSystem.FromMesh(
            SampleMeshes.Create("triangles", 200, jitter: 0.3), new Diffusion { Coefficient = inclusion });
        CoarseSpace space = CoarseSpace.FromAggregates(Aggregates.ByStrength(system, 0.2))
            .Smooth(ProlongatorSmoother.FilteredJacobi);
        Solution Solve(CoarseSpace form) =>
            Multigrid.Create(form, Cycle.V, Relaxation.FourthKind(2)).Solve(null, new() { Tolerance = 1e-6 });

        Solution wide = Solve(space), narrow = Solve(space.InSinglePrecision());
        Assert.IsType<FixedPointMatrix>(system.Level.InSingle);
        Assert.InRange(narrow.Iterations, 1, wide.Iterations + 1);
        Dense.AssertClose(Preconditioner.Direct(system).Solve().X, narrow.X, 1e-6);
    }

    private static FixedPointMatrix? Stored(CsrMatrix a) =>
        FixedPointMatrix.Of(a, a.Scales.Equilibration, new SliceLayout(a.Pattern, a.ColumnCount, 8));

    private static CsrMatrix Laplacian(int vertices, IEnumerable<(int, int)> edges, Func<double> weight)
    {
        (List<int> rows, List<int> columns, List<double> values) = ([], [], []);
        foreach ((int from, int to) in edges.Where(edge => edge.Item1 != edge.Item2))
        {
            double w = weight();
            rows.AddRange([from, to, from, to]);
            columns.AddRange([from, to, to, from]);
            values.AddRange([w, w, -w, -w]);
        }

        return CsrMatrix.FromTriplets(vertices, vertices, [.. rows], [.. columns], [.. values]);
    }
}
