using Coarsen.Core.Tests.Methods;

namespace Coarsen.Core.Tests;

/// <summary>These run alone, since one of them leases all the memory.</summary>
[CollectionDefinition(nameof(SetupSizeTests), DisableParallelization = true)]
[Collection(nameof(SetupSizeTests))]
public class SetupSizeTests
{
    private static readonly double Memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    [Theory]
    [InlineData(0.01, 8)]
    [InlineData(0.25, 2)]
    [InlineData(0.9, 1)]
    public void AsManyTasksRunAtOnceAsFit(double share, int fitting)
    {
        using var threads = Threads.Use(8);
        using var meeting = new Barrier(fitting);
        int running = 0;
        Loop.Each(8, _ =>
        {
            using var lease = new MemoryLease();
            lease.Resize(share * Memory);
            Assert.InRange(Interlocked.Increment(ref running), 1, fitting);
            Assert.True(meeting.SignalAndWait(TimeSpan.FromMinutes(1)));
            Thread.Sleep(5);
            Interlocked.Decrement(ref running);
        });
    }

    [Fact]
    public void AWaitForMemoryCanBeCancelled()
    {
        using MemoryLease first = new(), second = new();
        first.Resize(0.5 * Memory);
        using var watch = Setup.Watch(null, new CancellationToken(canceled: true));
        Assert.Throws<OperationCanceledException>(() => second.Resize(0.5 * Memory));
    }

    [Theory]
    [InlineData(80, 80, 1)]
    [InlineData(17, 18, 19)]
    [InlineData(5000, 1, 1)]
    public void TheBracketHoldsTheNumberOfLowEigenvalues(int nx, int ny, int nz)
    {
        static IEnumerable<double> Line(int n) =>
            Enumerable.Range(1, n).Select(k => (1 - Math.Cos(k * Math.PI / (n + 1))) / 6);
        double[] values = [.. from x in Line(nx) from y in Line(ny) from z in Line(nz) select x + y + z];
        CsrMatrix a = Grid(nx, ny, nz);
        for (double threshold = 0.013; threshold < 1; threshold += 0.07)
        {
            int count = values.Count(value => value <= threshold);
            (int fewest, int most) = EigenvalueCount.Below(a, threshold, 8);
            Assert.InRange(count, fewest, most);
            (fewest, most) = EigenvalueCount.Below(a, threshold, 128);
            Assert.InRange(count, fewest, most);
            Assert.True(count < 1000 || most < 2 * fewest, $"{fewest} to {most} for {count}");
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ATooLargeEigenproblemIsRefusedBeforeAnyIsSolved(bool bareMatrix)
    {
        LinearSystem system = LinearSystem.FromMesh(Mesh.UnitCube(24));
        system = bareMatrix ? LinearSystem.FromMatrix(system.GetMatrix()) : system;
        int[] parts = [.. Enumerable.Range(0, system.Size).Select(row => row < 2000 ? row / 200 : 77)];
        List<SetupProgress> seen = [];
        using var watch = Setup.Watch(seen.Add, TestContext.Current.CancellationToken);
        Aggregates aggregates = Aggregates.FromParts(system, parts);
        Models.AssertRefused(() => CoarseSpace.Spectral(aggregates, 0.6), "agglomerate 77", "at least", "Lower θ");
        Assert.DoesNotContain(seen, progress => progress.Fraction > 0);
    }

    [Theory]
    [InlineData("cube", 0.1)]
    [InlineData("square", 0.2)]
    [InlineData("plate", 0.1)]
    [InlineData("beam", 0.2)]
    [InlineData("short beam", 0.1)]
    [InlineData("thick beam", 0.1)]
    [InlineData("blocks", 0.8)]
    [InlineData("tetrahedra", 0.1)]
    [InlineData("tree", 0.5)]
    [InlineData("scale-free", 0)]
    [InlineData("a volume among paths", 0)]
    public void TheSampleRefusesNoFactorThatFitsAndOneThatIsFarTooLarge(string shape, double refusedBelow)
    {
        CsrMatrix[] matrices = shape switch
        {
            "cube" => [Grid(45, 45, 45)],
            "square" => [Grid(300, 300, 1)],
            "plate" => [Grid(90, 90, 14)],
            "beam" => [Grid(10, 10, 900)],
            "short beam" => [Grid(20, 20, 250)],
            "thick beam" => [Grid(14, 14, 480)],
            "blocks" => [.. Enumerable.Repeat(Grid(12, 12, 12), 40)],
            "tetrahedra" => [LinearSystem.FromMesh(Models.Unstructured("cube").Refine(3)).Pinned],
            "tree" => [LinearSystem.FromGraph(Models.ScaleFree(70_000, 1)).Pinned],
            "scale-free" => [LinearSystem.FromGraph(Models.ScaleFree(20_000, 2)).Pinned],
            _ => [Grid(30, 30, 30), Grid(90_000, 1, 1)],
        };
        double entries = matrices.Sum(matrix => new Supernodes(matrix).Entries);
        Assert.Null(FactorSample.Excess(matrices, estimate => estimate <= entries));
        Assert.NotNull(FactorSample.Excess(matrices, estimate => estimate <= refusedBelow * entries));
    }

    /// <summary>The seven-point Laplacian over 12, whose eigenvalues lie in (0, 1).</summary>
    private static CsrMatrix Grid(int nx, int ny, int nz)
    {
        int n = nx * ny * nz;
        List<int> rows = [.. Enumerable.Range(0, n)], columns = [.. rows];
        foreach ((int stride, int length) in ((int, int)[])[(1, nx), (nx, ny), (nx * ny, nz)])
        {
            foreach (int row in Enumerable.Range(0, n).Where(row => row / stride % length > 0))
            {
                rows.AddRange(row, row - stride);
                columns.AddRange(row - stride, row);
            }
        }

        double[] values = [.. rows.Select((_, entry) => entry < n ? 0.5 : -1.0 / 12)];
        return CsrMatrix.FromTriplets(n, n, [.. rows], [.. columns], values);
    }
}
