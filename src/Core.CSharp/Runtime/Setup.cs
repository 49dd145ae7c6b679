namespace Coarsen.Core;

/// <summary>The progress and the cancellation of long setups.</summary>
public static class Setup
{
    /// <summary>How long a thread that waits for another goes without looking for a cancellation.</summary>
    internal static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(20);

    /// <summary>Watches the work that starts here, also after an await and in tasks, until disposed.</summary>
    /// <param name="report">
    /// Called, on any thread but never twice at once, when a step begins or ends and when it advances by 1%.
    /// </param>
    /// <param name="cancellation">
    /// Makes the work throw <see cref="OperationCanceledException"/>. What was finished is kept, and the same call may
    /// be made again.
    /// </param>
    public static IDisposable Watch(Action<SetupProgress>? report, CancellationToken cancellation = default) =>
        new Watcher(report, cancellation);

    /// <summary>Throws if the work was cancelled. Parallel loops do this by themselves, before each task.</summary>
    [MethodImpl(Jit.Inline)]
    internal static void ThrowIfCancelled() => Scope.Current?.ThrowIfStopped();

    /// <summary>Begins a step, with its amount of work if known. A step inside another is not reported.</summary>
    /// <remarks>A step that is also a <see cref="SetupPhase"/> is timed as that phase.</remarks>
    internal static IDisposable? Begin(SetupStep step, double total = 0)
    {
        ThrowIfCancelled();
        RunningStep? reported = null;
        if (Scope.Innermost<Watcher>() is not null && Scope.Innermost<RunningStep>() is null)
        {
            Report(Scope.Current, new(step, total > 0 ? 0 : null));
            reported = new RunningStep(step, total);
        }

        return step switch
        {
            SetupStep.Partitioning => PhaseClock.Enter(SetupPhase.Aggregation, reported),
            SetupStep.Smoothing => PhaseClock.Enter(SetupPhase.ProlongatorSmoothing, reported),
            SetupStep.GalerkinProduct => PhaseClock.Enter(SetupPhase.GalerkinProduct, reported),
            _ => reported,
        };
    }

    /// <summary>Counts work as done, if it belongs to the step that is being reported.</summary>
    internal static void Advance(SetupStep step, double amount)
    {
        Scope.Innermost<RunningStep>()?.Advance(step, amount);
        ThrowIfCancelled();
    }

    /// <summary>
    /// For a solve that ends by itself on this token, with its iterate: no watch interrupts that end.
    /// </summary>
    internal static IDisposable? LeaveTo(CancellationToken token) =>
        token.CanBeCanceled && Scope.Current is { CanStop: true } ? new OwnEnd(token) : null;

    /// <summary>Runs a long call into a library that cannot be stopped. A cancellation leaves it behind.</summary>
    /// <remarks>The work must change nothing that its caller shares.</remarks>
    internal static T Abandonable<T>(Func<T> work)
    {
        if (Scope.Current is not { CanStop: true })
        {
            return work();
        }

        ThrowIfCancelled();
        Task<T> task = Task.Factory.StartNew(work, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        while (Task.WaitAny([task], Patience) < 0)
        {
            ThrowIfCancelled();
        }

        return task.GetAwaiter().GetResult();
    }

    private static void Report(Scope? innermost, SetupProgress progress)
    {
        for (Scope? scope = innermost; scope is not null; scope = scope.Outer)
        {
            (scope as Watcher)?.Tell(progress);
        }
    }

    private sealed class Watcher(Action<SetupProgress>? report, CancellationToken cancellation) : Scope
    {
        private readonly Lock gate = new();

        public override bool CanStop => cancellation.CanBeCanceled || base.CanStop;

        [MethodImpl(Jit.Hot)]
        public override void ThrowIfStopped()
        {
            cancellation.ThrowIfCancellationRequested();
            base.ThrowIfStopped();
        }

        public void Tell(SetupProgress progress)
        {
            lock (gate)
            {
                report?.Invoke(progress);
            }
        }
    }

    private sealed class OwnEnd(CancellationToken token) : Scope
    {
        public override void ThrowIfStopped()
        {
            try
            {
                if (!token.IsCancellationRequested)
                {
                    base.ThrowIfStopped();
                }
            }
            catch (OperationCanceledException) when (token.IsCancellationRequested)
            {
                // The token was cancelled between the two looks at it.
            }
        }
    }

    private sealed class RunningStep(SetupStep step, double total) : Scope
    {
        private readonly Lock gate = new();
        private double done;
        private int reported;

        public void Advance(SetupStep kind, double amount)
        {
            if (kind != step || total == 0)
            {
                return;
            }

            lock (gate)
            {
                done += amount;
                int percent = (int)Math.Min(100, 100 * done / total);
                if (percent > reported)
                {
                    reported = percent;
                    Report(Outer, new(step, percent / 100.0));
                }
            }
        }

        protected override void End() => Report(Outer, default);
    }
}
