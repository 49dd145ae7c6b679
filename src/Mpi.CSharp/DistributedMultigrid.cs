namespace Coarsen.Mpi;

/// <summary>The two-grid method, its recursion and the default preconditioner, on distributed rows. Small levels lie on fewer ranks.</summary>
public static class DistributedMultigrid
{
    // With its scaling inside this range, a residual that has shrunk to rounding still fits a float.
    private const double ModerateScale = 1e9;

    // Where the rows' scales differ by more, the error may decide, and the residual then falls far below rounding.
    private const double ModerateRange = 1e4;

    /// <summary>Relaxation, an exact coarse correction on rank 0, and relaxation again.</summary>
    public static DistributedPreconditioner TwoGrid(DistributedSpace space, Relaxation relaxation) =>
        Ranks.Together(() => Build(Require.NotNull(space), [space.Level], Cycle.V, relaxation, default));

    /// <summary>The space's construction, repeated on each coarse matrix as <see cref="Multigrid.Create"/> does.</summary>
    /// <remarks>With aggregates by strength, the third level and those below relax with twice the degree.</remarks>
    public static DistributedPreconditioner Create(DistributedSpace space, Cycle cycle, Relaxation relaxation) => Ranks.Together(() =>
    {
        Level first = Require.NotNull(space).Level;
        (List<Level> levels, TimeSpan time) = Timed.Run(() =>
            Hierarchy.Below(first, cycle, (double)space.System.Unknowns / Math.Max(1, space.Aggregates), space.Recipe.Reach, space.System.Dimension));
        return Build(space, levels, cycle, relaxation, time);
    });

    /// <summary>The V-cycle of <see cref="Core.Auto"/> with decoupled aggregates, in single precision where that is safe.</summary>
    public static DistributedPreconditioner Auto(DistributedSystem system) => Ranks.Together(() =>
    {
        ((DistributedPreconditioner method, string stages), TimeSpan time) = Timed.Run(() =>
        {
            var space = DistributedSpace.FromAggregates(DistributedAggregates.ByStrength(system, Core.Auto.Strength)).Smooth(ProlongatorSmoother.FilteredJacobi);
            return Core.Auto.ByStrength(
                (single, relaxation) => Create(single ? space.InSinglePrecision() : space, Cycle.V, relaxation), cycle => cycle.Inverse, system.Pinned.Equilibration(), new DistributedRowSpace());
        });
        return method.AsChosen(stages, time);
    });

    private static DistributedPreconditioner Build(DistributedSpace space, List<Level> levels, Cycle cycle, Relaxation relaxation, TimeSpan time)
    {
        Hierarchy.RequireUsable(cycle, relaxation, space.Recipe.IsSingle);
        time += space.SetupTime + levels[^1].Inverse.Time;
        (Operator<double> whole, TimeSpan own) = Timed.Run(() => space.Recipe.IsSingle ? InSingle(levels, relaxation) : Hierarchy.InDouble(levels, cycle, relaxation));
        return new DistributedPreconditioner(space.System, whole, time + own, [.. levels.Select(level => level.Coarse)]);
    }

    private static InSingle InSingle(List<Level> levels, Relaxation relaxation)
    {
        (double[] scale, double lowest, double highest) = levels[0].Fine.Equilibration();
        bool moderate = lowest > 1 / ModerateScale && highest < ModerateScale && highest < ModerateRange * lowest;
        return new InSingle(
            Hierarchy.InSingle(levels, relaxation), scale, moderate ? new InRange() : new DistributedRowSpace());
    }

    /// <summary>Takes every vector to be of a size that floats hold, which saves a reduction in each cycle.</summary>
    private sealed class InRange : RowSpace
    {
        public override double CompleteMaximum(double maximum) => 1;
    }
}
