namespace Coarsen.Core.Tests;

public class ThreadScopeTests
{
    // No default and no other test has these counts.
    private const int Odd = 37, Other = 41;

    [Fact]
    public async Task AScopeSurvivesAnAwaitAndLeavesNothingOnTheOldThread()
    {
        int usual = Threads.Count, leftBehind = 0;
        var resume = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        async Task<int> Work()
        {
            using var scope = Threads.Use(Odd);
            await resume.Task.ConfigureAwait(false);
            return Threads.Count;
        }

        Task<int>? work = null;
        OnNewThread(() =>
        {
            work = Work();
            leftBehind = Threads.Count;
        });
        resume.SetResult();
        Assert.Equal((Odd, usual), (await work!, leftBehind));
    }

    [Fact]
    public void ScopesNestAndMayEndInAnyOrderAndTwice()
    {
        int usual = Threads.Count;
        IDisposable outer = Threads.Use(Odd), inner = Threads.Use(Other);
        Threads.Use(2).Dispose();
        Assert.Equal(Other, Threads.Count);
        outer.Dispose();
        outer.Dispose();
        Assert.Equal(Other, Threads.Count);
        inner.Dispose();
        Assert.Equal(usual, Threads.Count);
    }

    [Fact]
    public void AScopeMayEndOnAnotherThread()
    {
        using var outer = Threads.Use(Other);
        OnNewThread(Threads.Use(Odd).Dispose);
        Assert.Equal(Other, Threads.Count);
    }

    [Fact]
    public async Task TasksShareTheScopeThatStartedThemAndOutliveIt()
    {
        int usual = Threads.Count;
        using var meeting = new Barrier(5);
        (int Before, int After, int Sum) Work()
        {
            int before = Threads.Count, sum = 0;
            meeting.SignalAndWait();

            // The scope ends during these passes.
            for (int pass = 0; pass < 200; pass++)
            {
                sum += Loop.Map(100, (start, end) => end - start, 7).Sum();
            }

            meeting.SignalAndWait();
            return (before, Threads.Count, sum);
        }

        Task<(int, int, int)>[] tasks;
        using (Threads.Use(Odd))
        {
            tasks = [.. Enumerable.Range(0, 4)
                .Select(_ => Task.Factory.StartNew(Work, TaskCreationOptions.LongRunning))];
            meeting.SignalAndWait(TestContext.Current.CancellationToken);
        }

        meeting.SignalAndWait(TestContext.Current.CancellationToken);
        Assert.All(await Task.WhenAll(tasks), result => Assert.Equal((Odd, usual, 20_000), result));
    }

    [Fact]
    public void WorkersSeeTheScopeOfThePassAndMayOpenTheirOwn()
    {
        using var scope = Threads.Use(3);
        using var meeting = new Barrier(3);
        Loop.Each(3, _ =>
        {
            meeting.SignalAndWait();
            using (Threads.Use(1))
            {
                Assert.Equal(1, Threads.Count);
            }

            Assert.Equal(3, Threads.Count);
        });
    }

    private static void OnNewThread(Action work)
    {
        var thread = new Thread(() => work());
        thread.Start();
        thread.Join();
    }
}
