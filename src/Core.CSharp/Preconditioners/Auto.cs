namespace Coarsen.Core;

/// <summary>The default preconditioner, which needs no parameters.</summary>
public static class Auto
{
    /// <summary>Multilevel smoothed aggregation.</summary>
    public static Preconditioner Create(LinearSystem system) => Multigrid.Create(
        CoarseSpace.FromAggregates(Aggregates.Into(system, Math.Max(1, Require.NotNull(system).Unknowns / 16))).Smooth(ProlongatorSmoother.Chebyshev(1)),
        Cycle.W,
        Relaxation.FourthKind(2));
}
