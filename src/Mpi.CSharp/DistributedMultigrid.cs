namespace Coarsen.Mpi;

/// <summary>The two-grid method, its recursion and the default preconditioner, on distributed rows. Small levels lie on fewer ranks.</summary>
public static class DistributedMultigrid
{
    // With its scaling inside this range, a residual that has shrunk to rounding still fits a float.
    private const double ModerateScale = 1e9;

    /// <summary>Relaxation, an exact coarse correction on rank 0, and relaxation again.</summary>
    public static DistributedPreconditioner TwoGrid(DistributedSpace space, Relaxation relaxation) =>
        Ranks.Together(() => Build(Require.NotNull(space), [space.Level], Cycle.V, relaxation, default));

    /// <summary>The space's construction, repeated on each coarse matrix.</summary>
    /// <remarks>With aggregates by strength, the third level and those below relax with twice the degree.</remarks>
    public static DistributedPreconditioner Create(DistributedSpace space, Cycle cycle, Relaxation relaxation) => Ranks.Together(() =>
    {
        List<Level> levels = [Require.NotNull(space).Level];
        double ratio = Math.Max(Require.NotNull(cycle).SlowestCoarsening, (double)space.System.Unknowns / Math.Max(1, space.Aggregates));
        TimeSpan time = Timed.Run(() =>
        {
            while (levels[^1] is var last && last.Coarse.Rows.Total > levels[0].Basis.Coarsest
                && last.Basis.Next(last.Coarse, ratio) is var next && next.Columns.Total < 0.7 * last.Coarse.Rows.Total)
            {
                levels.Add(Level.Create(last.Coarse, next, space.Recipe));
            }

            return levels;
        }).Time;
        return Build(space, levels, cycle, relaxation, time);
    });

    /// <summary>The V-cycle of <see cref="Core.Auto"/> with decoupled aggregates, in single precision where that is safe.</summary>
    public static DistributedPreconditioner Auto(DistributedSystem system) => Ranks.Together(() =>
    {
        long started = System.Diagnostics.Stopwatch.GetTimestamp();
        var space = DistributedSpace.FromAggregates(DistributedAggregates.ByStrength(system, Core.Auto.Strength)).Smooth(ProlongatorSmoother.FilteredJacobi);
        DistributedPreconditioner VCycle(DistributedSpace stored) => Create(stored, Cycle.V, Relaxation.FourthKind(Core.Auto.Degree));
        (double[] scale, double lowest, double highest) = system.Definite.UnitScale();
        DistributedPreconditioner? tried = highest < 1e-6 * SingleLevel.WidestRange * lowest ? VCycle(space.InSinglePrecision()) : null;
        bool single = tried is not null && Core.Auto.SuitsSingle(tried.Inverse, scale, new SharedProduct());
        DistributedPreconditioner method = single ? tried! : VCycle(space);
        return method.AsChosen(
            Invariant($"aggregateByStrength {Core.Auto.Strength} |> smooth FilteredJacobi{(single ? " |> singlePrecision" : "")} |> multigridWith V (Relaxation.FourthKind {Core.Auto.Degree})"),
            System.Diagnostics.Stopwatch.GetElapsedTime(started));
    });

    private static DistributedPreconditioner Build(DistributedSpace space, List<Level> levels, Cycle cycle, Relaxation relaxation, TimeSpan time)
    {
        Require.NotNull(relaxation);
        if (space.Recipe.IsSingle && cycle != Cycle.V)
        {
            throw Require.Error($"Single precision needs the V-cycle. Use V, or double precision.");
        }

        time += space.SetupTime + levels[^1].Inverse.Time;

        // More ranks mean more levels, and a V-cycle loses a little on each. On the small ones that is cheap to make up for.
        Relaxation[] relaxations = [.. levels.Select((_, level) => level >= 2 && space.IsByStrength ? relaxation.Doubled() : relaxation)];
        (Operator<double> whole, TimeSpan own) = Timed.Run(() => space.Recipe.IsSingle ? InSingle(levels, relaxations) : InDouble(levels, cycle, relaxations));
        return new DistributedPreconditioner(space.System, whole, time + own, [.. levels.Select(level => level.Coarse)]);
    }

    private static Operator<double> InDouble(List<Level> levels, Cycle cycle, Relaxation[] relaxations)
    {
        Operator<double> inverse = levels[^1].Inverse.Value;
        for (int level = levels.Count - 1; level >= 0; level--)
        {
            DistributedMatrix a = levels[level].Matrix;
            Operator<double> once = Cycle.Level(a.Operator, relaxations[level].Bind(a.Operator, a.Local.Scales.WeightedL1[..a.Rows.Count]), levels[level].Correction(inverse));
            inverse = level == 0 ? once : cycle.CoarseSolver(a.Operator, once, () => a.Spectrum(once));
        }

        return inverse;
    }

    private static InSingle InSingle(List<Level> levels, Relaxation[] relaxations)
    {
        Operator<float> inverse = new InDouble(levels[^1].Inverse.Value, Diagonals.Invert([.. levels[^1].Coarse.UnitScale().Own]));
        foreach ((Level level, Relaxation relaxation) in levels.Zip(relaxations).Reverse())
        {
            MatrixOperator<float> a = level.Matrix.InSingle;
            inverse = Cycle.Level(a, relaxation.Bind(a), level.Correction(inverse));
        }

        (double[] scale, double lowest, double highest) = levels[0].Matrix.UnitScale();
        return new InSingle(inverse, scale, lowest > 1 / ModerateScale && highest < ModerateScale ? new InRange() : new SharedProduct());
    }

    /// <summary>Takes every vector to be of a size that floats hold, which saves a reduction in each cycle.</summary>
    private sealed class InRange : InnerProduct
    {
        public override double CompleteMaximum(double maximum) => 1;
    }
}
