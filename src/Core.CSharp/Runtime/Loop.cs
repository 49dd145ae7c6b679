namespace Coarsen.Core;

/// <summary>Work on a range of indices that yields a partial sum (0 where there is nothing to add up).</summary>
internal interface IRangeJob
{
    double Run(int start, int end);
}

/// <summary>Parallel loops on the current team. Ranges depend on the grain alone, never on the number of threads.</summary>
internal static class Loop
{
    /// <summary>Rows to a task: microseconds of work, and a multiple of every SIMD width.</summary>
    public const int Grain = 4096;

    public static int Chunks(int count, int grain) => (int)(((long)count + grain - 1) / grain);

    /// <summary>Runs the job over [0, count) without allocating.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Run<TJob>(int count, int grain, TJob job)
        where TJob : struct, IRangeJob, allows ref struct =>
        Threads.Team.Run(Chunks(count, grain), new RangeTasks<TJob>(count, grain, job, default));

    /// <summary>Runs the job over [0, count) without allocating, and adds its partial sums in order.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Sum<TJob>(int count, int grain, TJob job)
        where TJob : struct, IRangeJob, allows ref struct
    {
        int chunks = Chunks(count, grain);
        if (chunks <= 1)
        {
            return job.Run(0, count);
        }

        using var partial = Pool.Rent<double>(chunks);
        Threads.Team.Run(chunks, new RangeTasks<TJob>(count, grain, job, partial.Span));
        double sum = 0;
        foreach (double term in partial.Span)
        {
            sum += term;
        }

        return sum;
    }

    /// <summary>Runs body(task) for each task.</summary>
    public static void Each(int tasks, Action<int> body) =>
        Threads.Team.Run(tasks, new DelegateTasks((task, _) => body(task)));

    /// <summary>Runs body(task, scratch) for each task, with one scratch object to a thread.</summary>
    public static void Each<TScratch>(int tasks, Func<TScratch> create, Action<int, TScratch> body)
        where TScratch : class
    {
        Team team = Threads.Team;
        var scratch = new TScratch?[team.Size];
        team.Run(tasks, new DelegateTasks((task, worker) => body(task, scratch[worker] ??= create())));
    }

    /// <summary>Runs body(start, end) over [0, count).</summary>
    public static void Ranges(int count, Action<int, int> body, int grain = Grain) =>
        Each(Chunks(count, grain), chunk => body(chunk * grain, End(chunk, count, grain)));

    /// <summary>Runs body(start, end, scratch) over [0, count), with one scratch object to a thread.</summary>
    public static void Ranges<TScratch>(int count, Func<TScratch> create, Action<int, int, TScratch> body, int grain = Grain)
        where TScratch : class =>
        Each(Chunks(count, grain), create, (chunk, scratch) => body(chunk * grain, End(chunk, count, grain), scratch));

    /// <summary>The results of body(start, end) over [0, count), in order.</summary>
    public static T[] Map<T>(int count, Func<int, int, T> body, int grain = Grain)
    {
        var results = new T[Chunks(count, grain)];
        Ranges(count, (start, end) => results[start / grain] = body(start, end), grain);
        return results;
    }

    [MethodImpl(Jit.Inline)]
    private static int End(int chunk, int count, int grain) => (int)Math.Min(count, (chunk + 1L) * grain);

    private readonly struct DelegateTasks(Action<int, int> body) : ITeamJob
    {
        public void Run(int task, int worker) => body(task, worker);
    }

    private ref struct RangeTasks<TJob>(int count, int grain, TJob job, Span<double> partial) : ITeamJob
        where TJob : struct, IRangeJob, allows ref struct
    {
        private readonly Span<double> partial = partial;
#pragma warning disable IDE0044 // A readonly field of a generic struct type is copied before every call.
        private TJob job = job;
#pragma warning restore IDE0044

        [MethodImpl(Jit.Inline)]
        public void Run(int task, int worker)
        {
            double sum = job.Run(task * grain, End(task, count, grain));
            if (!partial.IsEmpty)
            {
                partial[task] = sum;
            }
        }
    }
}
