namespace Coarsen.Core;

/// <summary>
/// A rule that makes small aggregates from the entries of a matrix, on the finest level and all below.
/// </summary>
public sealed partial class Aggregation
{
    private readonly Func<CsrMatrix, NearNullspace?, int[]> label;

    /// <param name="label">Gives each row its aggregate, or −1. It numbers without gaps and keeps nodes whole.</param>
    /// <param name="onCoarseLevels">The rule for the coarse levels, if it is another.</param>
    private Aggregation(Func<CsrMatrix, NearNullspace?, int[]> label, Aggregation? onCoarseLevels = null) =>
        (this.label, OnCoarseLevels) = (label, onCoarseLevels ?? this);

    /// <summary>The rule for the coarse levels of a multilevel method.</summary>
    internal Aggregation OnCoarseLevels { get; }

    /// <summary>The fraction of a row's strongest coupling below which the rule calls a coupling weak.</summary>
    internal double Threshold { get; private init; }

    /// <summary>The rows at which a multilevel method stops coarsening.</summary>
    internal int Coarsest { get; private init; } = 500;

    internal int[] Label(CsrMatrix a, NearNullspace? modes)
    {
        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Aggregation);
        return label(a, modes);
    }
}
