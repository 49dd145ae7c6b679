namespace Coarsen.Core.Tests;

public class WarmUpTests
{
    [Fact]
    public async Task ItSucceedsBesideASolveAndChangesNoResult()
    {
        static double[] Solve() => [.. Auto.Create(LinearSystem.FromMesh(Mesh.UnitSquare(80))).Solve().X];
        double[] before = Solve();
        Task warmUp = WarmUp.Start(int.MaxValue);
        Assert.Equal(before, Solve());
        await warmUp;
    }

    [Fact]
    public async Task ItIsOutsideTheCallersScope()
    {
        int reports = 0;
        using IDisposable watch = Setup.Watch(_ => Interlocked.Increment(ref reports), CancellationToken.None);
        await WarmUp.Start(1);
        Assert.Equal(0, reports);
    }
}
