using static Coarsen.Core.Tests.Methods.Models;

namespace Coarsen.Core.Tests.Methods;

public sealed class SharedNodeTests
{
    [Theory]
    [InlineData(2, 60, 30)]
    [InlineData(3, 16, 20)]
    public void TheRateDoesNotDependOnTheContrastOfInclusions(int dimension, int cells, int count)
    {
        double[] gaps = Array.ConvertAll([1e2, 1e5, 1e8], contrast =>
            1 - TwoGrid(Aggregates.Into(Inclusions(dimension == 2 ? Mesh.UnitSquare(cells) : Mesh.UnitCube(cells), cells / 2, contrast), count)).ConvergenceFactor());
        Assert.InRange(gaps.Min(), 0.7 * gaps.Max(), 1);
    }

    [Fact]
    public void TheRateDoesNotDependOnTheRangeOfAGraphsWeights()
    {
        Graph pattern = ScaleFree(3000, 1);
        double[] gaps = Array.ConvertAll([0, 4, 8], decades =>
        {
            var random = new SeededRandom(5);
            var graph = Graph.FromEdges(
                3000, [.. pattern.Ends.Where((_, i) => i % 2 == 0)], [.. pattern.Ends.Where((_, i) => i % 2 == 1)], [.. pattern.Weights.Select(_ => Math.Pow(10, decades * random.Next(1000) / 1000.0))]);
            return 1 - TwoGrid(Aggregates.Into(LinearSystem.FromGraph(graph, new SystemOptions { FixedRows = [0] }), 30)).ConvergenceFactor();
        });
        Assert.InRange(gaps.Min(), 0.5 * gaps.Max(), 1);
    }

    [Theory]
    [InlineData(7, false, 0)]
    [InlineData(9, false, 0)]
    [InlineData(7, true, 0)]
    [InlineData(9, true, 1)]
    public void ANodeLeavesItsOwnerForOneThatIsOverEightTimesStiffer(double weight, bool stiffest, int owner)
    {
        var path = LinearSystem.FromGraph(Graph.FromEdges(5, [0, 1, 2, 3], [1, 2, 3, 4], [1, 1, weight, 1]));
        var space = CoarseSpace.Spectral(Aggregates.FromParts(path, [0, 0, 1, 1]), 0.01, new SpectralOptions { StiffestOwner = stiffest });
        Assert.Equal([0, 0, owner, 1, 1], space.GetAggregates());
        Assert.Empty(space.Notices);
    }

    [Fact]
    public void TheUnknownsOfANodeStayTogether()
    {
        int[] labels = CoarseSpace.Spectral(Aggregates.Into(Elastic(Mesh.UnitCube(9)), 20), 0.01).GetAggregates();
        Assert.All(labels.Chunk(3), node => Assert.Single(node.Distinct()));
    }

    [Fact]
    public void TheUsersAgglomeratesGetANoticeWhoseAdviceMendsTheRate()
    {
        LinearSystem system = Inclusions(Mesh.UnitSquare(60), 30, 1e6);
        var aggregates = Aggregates.FromParts(system, GraphPartitioner.Partition(system.Elements!.Adjacency(), 30));
        Preconditioner lowest = TwoGrid(aggregates), stiffest = TwoGrid(aggregates, new SpectralOptions { StiffestOwner = true });
        Assert.Contains(nameof(SpectralOptions.StiffestOwner), Assert.Single(lowest.Describe().Notices), StringComparison.Ordinal);
        Assert.Empty(stiffest.Describe().Notices);
        Assert.InRange(lowest.ConvergenceFactor(), 0.99, 1);
        Assert.InRange(stiffest.ConvergenceFactor(), 0, 0.6);
    }

    private static Preconditioner TwoGrid(Aggregates aggregates, SpectralOptions? options = null) =>
        Multigrid.TwoGrid(CoarseSpace.Spectral(aggregates, 0.01, options).Smooth(ProlongatorSmoother.Chebyshev(4)), Relaxation.Chebyshev(4));

    /// <summary>A random twelfth of the cells of a grid have the high coefficient.</summary>
    private static LinearSystem Inclusions(Mesh mesh, int cells, double contrast) => LinearSystem.FromMesh(mesh, new Diffusion
    {
        Coefficient = Coefficient.Function(p => SeededRandom.Hash((ulong)((int)(cells * p.X) + (100 * (int)(cells * p.Y)) + (10_000 * (int)(cells * p.Z)))) % 12 == 0 ? contrast : 1),
    });
}
