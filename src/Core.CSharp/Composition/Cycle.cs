namespace Coarsen.Core;

/// <summary>How a multilevel method solves each coarse problem with the cycle below it.</summary>
public sealed class Cycle
{
    private readonly int visits;
    private readonly bool accelerated;

    private Cycle(int visits, bool accelerated) => (this.visits, this.accelerated) = (visits, accelerated);

    /// <summary>The V-cycle: visits each coarse level once per application.</summary>
    public static Cycle V { get; } = new(1, false);

    /// <summary>The W-cycle: visits each coarse level twice for each visit to the level above it.</summary>
    public static Cycle W { get; } = new(2, false);

    /// <summary>The coarsening ratio below which the work of a cycle would grow from level to level.</summary>
    internal int SlowestCoarsening => Math.Max(4, 2 * visits);

    /// <summary>
    /// The algebraic multilevel iteration of Axelsson and Vassilevski: this many visits to each coarse level, combined
    /// by a Chebyshev polynomial.
    /// </summary>
    public static Cycle Amli(int degree) => degree is >= 1 and <= 16
        ? new(degree, true)
        : throw Require.Error($"The degree k of the AMLI cycle must be from 1 to 16, but is {degree}.");

    /// <summary>The coarse solver that is made of visits to the cycle below.</summary>
    internal ApproximateInverse Visits(ApproximateInverse below) => visits == 1 ? below
        : accelerated ? Accelerated(below)
        : Compose.InTurn([.. Enumerable.Repeat(below, visits)]);

    /// <summary>
    /// The error polynomial is never negative on (0, 1], so the spectrum of each level's BA stays there.
    /// </summary>
    private ApproximateInverse Accelerated(ApproximateInverse below)
    {
        (double lowest, TimeSpan time) = Timed.Run(() => below.Matrix.Spectrum(below.At(null)).Estimate(10).Lowest);

        // A polynomial of degree k gains almost nothing by reaching below 1/k², and would spoil the well-solved modes.
        var polynomial = Recurrence.RaisedFirstKind(visits, Math.Clamp(lowest, 1.0 / (visits * visits), 0.99));
        ApproximateInverse node = Compose.Node(
            Invariant($"Amli {visits}"),
            [below],
            cycle => new PolynomialIteration<double>(below.Matrix.Operator, cycle[0], polynomial),
            again => Accelerated(again[0]));
        bool bounded = below.Highest <= 1;
        return node.Costing(SetupPhase.Smoother, time) with
        {
            Highest = bounded ? 1 : double.PositiveInfinity,
            Traits = node.Traits with { IsPositive = node.Traits.IsPositive && bounded },
        };
    }
}
