using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>Divides the wall time of one stage of a setup among its phases.</summary>
/// <remarks>
/// A clock belongs to the thread that starts it, so the workers of a parallel loop add nothing to it. The innermost
/// phase gets the time. A stage inside another has its own clock, and counts as part of the phase around it.
/// </remarks>
internal sealed class PhaseClock : IDisposable
{
    [ThreadStatic]
    private static PhaseClock? running;

    private readonly PhaseClock? outer = running;
    private readonly Cost cost = new(default, default);
    private SetupPhase phase;
    private long since;

    /// <param name="phase">The phase that gets the time which no other claims.</param>
    /// <param name="started">The timestamp at which the stage began.</param>
    public PhaseClock(SetupPhase phase, long started) => (this.phase, since, running) = (phase, started, this);

    /// <summary>Runs a stage. The phase gets the time that no other claims.</summary>
    public static (T Value, Cost Cost) Run<T>(SetupPhase phase, Func<T> work)
    {
        using var clock = new PhaseClock(phase, Stopwatch.GetTimestamp());
        T value = work();
        return (value, clock.Stop());
    }

    /// <summary>Counts this thread's time as this phase, until the result is disposed.</summary>
    /// <param name="phase">The phase.</param>
    /// <param name="step">What to dispose with it.</param>
    public static IDisposable? Enter(SetupPhase phase, IDisposable? step = null) =>
        running is { } clock ? new Entered(clock, clock.Switch(phase), step) : step;

    /// <summary>The times of the stage, which ends here.</summary>
    public Cost Stop()
    {
        Switch(phase);
        return cost;
    }

    public void Dispose() => running = outer;

    /// <summary>Ends the present phase, and returns it.</summary>
    private SetupPhase Switch(SetupPhase next)
    {
        (long now, SetupPhase ended) = (Stopwatch.GetTimestamp(), phase);
        cost.Add(ended, Stopwatch.GetElapsedTime(since, now));
        (phase, since) = (next, now);
        return ended;
    }

    private sealed class Entered(PhaseClock clock, SetupPhase before, IDisposable? step) : IDisposable
    {
        public void Dispose()
        {
            clock.Switch(before);
            step?.Dispose();
        }
    }
}
