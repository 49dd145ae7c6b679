namespace Coarsen.Core.Tests;

public class TeamTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    public void EveryTaskRunsOnceInEveryPass(int threads)
    {
        using var scope = Threads.Use(threads);
        int[] runs = new int[37];
        for (int pass = 1; pass <= 5000; pass++)
        {
            Loop.Each(runs.Length, task => runs[task]++);
            Assert.False(runs.AsSpan().ContainsAnyExcept(pass));
        }
    }

    [Fact]
    public void SleepingWorkersWakeForTheNextPass()
    {
        using var scope = Threads.Use(3);
        for (int round = 0; round < 3; round++)
        {
            Thread.Sleep(30);
            using var meeting = new Barrier(3);
            Loop.Each(3, _ => Assert.True(meeting.SignalAndWait(TimeSpan.FromSeconds(60))));
        }
    }

    [Fact]
    public void IdleWorkersBlock()
    {
        using var scope = Threads.Use(2);
        var members = new Thread[2];
        using var meeting = new Barrier(2);
        Loop.Each(2, task =>
        {
            members[task] = Thread.CurrentThread;
            meeting.SignalAndWait();
        });
        Thread worker = members.Single(member => member != Thread.CurrentThread);
        Assert.True(SpinWait.SpinUntil(() => worker.ThreadState.HasFlag(ThreadState.WaitSleepJoin), TimeSpan.FromSeconds(60)));
    }

    [Fact]
    public void NestedAndConcurrentPassesComplete()
    {
        int[] runs = new int[8 * 16 * 16];
        Parallel.For(0, 8, caller => Loop.Each(16, outer => Loop.Each(16, inner => runs[(caller * 256) + (outer * 16) + inner]++)));
        Assert.All(runs, count => Assert.Equal(1, count));
    }

    [Fact]
    public void TheLowestFailureIsThrownAndTheTeamSurvives()
    {
        using var scope = Threads.Use(4);
        var error = Assert.Throws<CoarsenException>(() => Loop.Each(100, task => Require.AtLeast(-task, -40, "t")));
        Assert.Contains("is -41.", error.Message);
        Assert.Equal(100, Loop.Map(100, (start, end) => end - start, 7).Sum());
    }

    [Theory]
    [InlineData("0")]
    [InlineData("many")]
    [InlineData("100000")]
    public void ABadThreadSettingIsNamed(string setting) =>
        Assert.Contains("COARSEN_THREADS", Assert.Throws<CoarsenException>(() => Threads.Parse(setting)).Message);
}
