using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Coarsen.Core;

/// <summary>Numbered tasks that may run in any order. A job may hold spans.</summary>
internal interface ITeamJob
{
    /// <summary>Runs one task. No two tasks of a job run at once with the same <paramref name="worker"/>.</summary>
    void Run(int task, int worker);
}

/// <summary>Persistent worker threads for many short parallel passes, with no allocation per pass.</summary>
/// <remarks>
/// Each member starts on its own share of the tasks, so that it meets the same rows in its cache pass after pass,
/// and then takes what the others have left. The caller is a member and never waits for a worker that has not
/// joined. A caller that finds the team busy (a nested or concurrent pass) runs its tasks itself.
/// Tasks run in the caller's <see cref="Scope"/>, which may stop the pass before any of them.
/// </remarks>
internal sealed unsafe class Team : IDisposable
{
    // Two cache lines of ints, so that neighbouring cursors never share a prefetched pair.
    private const int CursorStride = 32;

    // Long enough to bridge the serial gap between two passes, short enough to cost nothing while idle.
    private static readonly long SpinTicks = Stopwatch.Frequency / 5000;

    private readonly int[] cursors;
    private readonly SemaphoreSlim wake = new(0);
    private readonly Lock failureLock = new();
    private readonly bool oversubscribed;
    private delegate*<void*, int, int, void> invoke;
    private void* job;
    private Scope? callerScope;
    private int busy;
    private int phase; // Odd while a pass is open to join.
    private int joined;
    private int sleepers;
    private volatile int failedTask;
    private volatile bool disposed;
    private ExceptionDispatchInfo? failure;

    public Team(int size)
    {
        Size = size;
        oversubscribed = size > Environment.ProcessorCount;
        cursors = new int[(size + 1) * CursorStride];
        for (int worker = 1; worker < size; worker++)
        {
            int index = worker;
            new Thread(() => Serve(index)) { IsBackground = true, Name = "Coarsen worker" }.UnsafeStart();
        }
    }

    public int Size { get; }

    /// <summary>Runs every task and returns when all are done. Of several failures, the lowest task's is thrown.</summary>
    [MethodImpl(Jit.Hot)]
    public void Run<TJob>(int tasks, TJob work)
        where TJob : struct, ITeamJob, allows ref struct
    {
        Scope? scope = Scope.Current;
        if (tasks < 2 || Size == 1 || Interlocked.CompareExchange(ref busy, 1, 0) != 0)
        {
            for (int task = 0; task < tasks; task++)
            {
                scope?.ThrowIfStopped();
                work.Run(task, 0);
            }

            return;
        }

        callerScope = scope;

        // The job lives in this frame, which outlasts the pass; the collector keeps its references current.
        RunPass(tasks, &Invoke<TJob>, Unsafe.AsPointer(ref work));
    }

    public void Dispose()
    {
        disposed = true;
        wake.Release(Size);
    }

    [MethodImpl(Jit.Hot)]
    private static void Invoke<TJob>(void* work, int task, int worker)
        where TJob : struct, ITeamJob, allows ref struct => Unsafe.AsRef<TJob>(work).Run(task, worker);

    [MethodImpl(Jit.Hot)]
    private void RunPass(int tasks, delegate*<void*, int, int, void> call, void* work)
    {
        invoke = call;
        job = work;
        failedTask = int.MaxValue;
        for (int member = 0; member < Size; member++)
        {
            int slot = (member + 1) * CursorStride;
            cursors[slot] = (int)((long)tasks * member / Size);
            cursors[slot + 1] = (int)((long)tasks * (member + 1) / Size);
        }

        Interlocked.Increment(ref phase);
        if (Volatile.Read(ref sleepers) > 0 && Interlocked.Exchange(ref sleepers, 0) is > 0 and int asleep)
        {
            wake.Release(asleep);
        }

        Work(0);
        Interlocked.Increment(ref phase);
        for (int spins = 0; Volatile.Read(ref joined) != 0; spins++)
        {
            Pause(spins);
        }

        ExceptionDispatchInfo? failed = failure;
        (failure, callerScope) = (null, null);
        Volatile.Write(ref busy, 0);
        failed?.Throw();
    }

    [MethodImpl(Jit.Hot)]
    private void Work(int worker)
    {
        for (int offset = 0; offset < Size; offset++)
        {
            int slot = (((worker + offset) % Size) + 1) * CursorStride;
            int end = cursors[slot + 1];
            while (Volatile.Read(ref cursors[slot]) < end)
            {
                int task = Interlocked.Increment(ref cursors[slot]) - 1;
                if (task < end && task < failedTask)
                {
                    RunTask(task, worker);
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void RunTask(int task, int worker)
    {
        try
        {
            callerScope?.ThrowIfStopped();
            invoke(job, task, worker);
        }
        catch (Exception exception)
        {
            lock (failureLock)
            {
                if (task < failedTask)
                {
                    failedTask = task;
                    failure = ExceptionDispatchInfo.Capture(exception);
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Serve(int worker)
    {
        int served = 0;
        while (!disposed)
        {
            int open = AwaitPass(served);
            if (open == served)
            {
                continue;
            }

            // Join first, look second: the caller closes first and counts second, so one of the two sees the other.
            Interlocked.Increment(ref joined);
            if (Volatile.Read(ref phase) == open)
            {
                Scope.Adopt(callerScope);
                Work(worker);
                Scope.Adopt(null);
            }

            Interlocked.Decrement(ref joined);
            served = open;
        }
    }

    /// <summary>The phase of a new open pass, or <paramref name="served"/> after a sleep.</summary>
    [MethodImpl(Jit.Hot)]
    private int AwaitPass(int served)
    {
        long deadline = Stopwatch.GetTimestamp() + SpinTicks;
        for (int spins = 0; (spins & 31) != 31 || Stopwatch.GetTimestamp() < deadline; spins++)
        {
            int current = Volatile.Read(ref phase);
            if (current != served && (current & 1) == 1)
            {
                return current;
            }

            Pause(spins);
        }

        // A count left behind by a worker that then stays awake costs one spurious wake-up, never a missed one.
        Interlocked.Increment(ref sleepers);
        int last = Volatile.Read(ref phase);
        if (last == served || (last & 1) == 0)
        {
            wake.Wait();
        }

        return served;
    }

    [MethodImpl(Jit.Inline)]
    private void Pause(int spins)
    {
        if (oversubscribed || spins > 500)
        {
            Thread.Yield();
        }
        else
        {
            Thread.SpinWait(1);
        }
    }
}
