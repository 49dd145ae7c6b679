namespace Coarsen.Core;

/// <summary>The two-grid method of Hu, Vassilevski and Xu, and its recursion.</summary>
public static class Multigrid
{
    /// <summary>Relaxation, the coarse correction, and relaxation again.</summary>
    public static Preconditioner TwoGrid(CoarseSpace space, Relaxation relaxation) =>
        new(Require.NotNull(space).System, Hierarchy.TwoGrid(space.Level, relaxation));

    /// <summary>Any method of the space's system as the smoother, before and after the coarse correction.</summary>
    public static Preconditioner TwoGridBy(CoarseSpace space, Func<LinearSystem, Preconditioner> smoother) => new(
        Require.NotNull(space).System,
        Hierarchy.TwoGridBy(space.Level, Preconditioner.OnLevels(smoother, Slot.Smoother)));

    /// <summary>
    /// The space's construction on each coarse matrix, down to 100 rows, or by an aggregation to 500.
    /// </summary>
    /// <remarks>
    /// Levels coarsen at the first level's rate, but into aggregates no wider than the 2ν + 1 nodes that a polynomial
    /// of
    /// degree ν smooths well. The space's coarse solver, if it has one, solves the coarsest level.
    /// </remarks>
    public static Preconditioner Create(CoarseSpace space, Cycle cycle, Relaxation relaxation)
    {
        LinearSystem system = Require.NotNull(space).System;
        int aggregates = space.Tentative.AggregateOf is { } labels ? Labels.Count(labels) : space.Size;
        double rate = system.NodeCount / Math.Max(1, aggregates);
        return new(system, Hierarchy.Multigrid(space.Level, cycle, relaxation, rate, system.Mesh?.Dimension ?? 2));
    }
}
