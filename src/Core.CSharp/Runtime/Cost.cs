namespace Coarsen.Core;

/// <summary>A stage of a setup and the time of its phases. Parts that share the stage share this object.</summary>
internal sealed class Cost
{
    public const int PhaseCount = (int)SetupPhase.Trials + 1;

    private readonly long[] ticks = new long[PhaseCount];

    public Cost(SetupPhase phase, TimeSpan time) => Add(phase, time);

    /// <summary>The time of all phases.</summary>
    public TimeSpan Time { get; private set; }

    public TimeSpan this[SetupPhase phase] => new(ticks[(int)phase]);

    /// <summary>Adds to a phase, while the stage is still running.</summary>
    public void Add(SetupPhase phase, TimeSpan time)
    {
        ticks[(int)phase] += time.Ticks;
        Time += time;
    }
}
