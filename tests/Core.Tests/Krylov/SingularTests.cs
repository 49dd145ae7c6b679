namespace Coarsen.Core.Tests;

public sealed class SingularTests
{
    [Theory]
    [InlineData(10_000, 4)]
    [InlineData(1000, 6)]
    [InlineData(10_000, 6)]
    public void AFloatingPathAtTheLimitOfRoundingGetsItsPotentials(int count, int decades)
    {
        var random = new SeededRandom(3);
        double[] weights = [.. Enumerable.Range(1, count - 1).Select(_ => Math.Pow(10, decades * ((random.Next(1000) / 1000.0) - 0.5)))];
        var system = LinearSystem.FromGraph(Graph.FromEdges(count, [.. Enumerable.Range(0, count - 1)], [.. Enumerable.Range(1, count - 1)], weights));
        double[] b = [1 - count, .. Enumerable.Repeat(1.0, count - 1)];

        // Each edge carries what enters beyond it.
        double drop = weights.Select((weight, edge) => (count - 1 - edge) / weight).Sum();
        Preconditioner method = Auto.Create(system);
        var options = new SolveOptions { Tolerance = 1e-13 };
        Assert.All([method.Solve(b, options), .. method.SolveMany([b, b], options)], solution =>
        {
            Assert.Equal(SolveStatus.Stagnated, solution.Status);
            Assert.Equal(1, (solution.X[^1] - solution.X[0]) / drop, 1e-4);
        });
    }
}
