namespace Coarsen.Core;

/// <summary>One level of a cycle: its matrix A with the transfer P and R below it, and its smoother.</summary>
internal sealed record Level(CoarseLevel Space, ApproximateInverse Smoother);

/// <summary>Makes the levels of a multilevel method and joins them into a cycle, in one process or on many.</summary>
internal static class Hierarchy
{
    // A level that keeps this share of the rows is not worth its work.
    private const double TooMany = 0.7;

    /// <summary>Relaxation, the coarse correction, and relaxation again.</summary>
    public static ApproximateInverse TwoGrid(CoarseLevel space, Relaxation relaxation)
    {
        Require.NotNull(relaxation);
        return Sandwich("twoGrid", space.Correction, Leaves.Relax(space.Matrix, relaxation, space.Recipe.IsSingle));
    }

    /// <summary>A method as the smoother, before and after the coarse correction.</summary>
    public static ApproximateInverse TwoGridBy(CoarseLevel space, Func<LevelMatrix, ApproximateInverse> smoother) =>
        Sandwich("twoGridBy", space.Correction, new Slot(Slot.Smoother, smoother).Fill(space.Matrix));

    /// <summary>The space's construction, repeated on each coarse matrix.</summary>
    /// <param name="first">The space below the finest level. Its coarse solver solves the coarsest level.</param>
    /// <param name="cycle">How often each level is visited.</param>
    /// <param name="relaxation">The smoother of each level.</param>
    /// <param name="nodesPerAggregate">The rate at which the first space coarsens.</param>
    /// <param name="dimension">The dimension of the mesh, or 2.</param>
    public static ApproximateInverse Multigrid(
        CoarseLevel first, Cycle cycle, Relaxation relaxation, double nodesPerAggregate, int dimension)
    {
        Require.NotNull(relaxation);
        if (Require.NotNull(cycle) != Cycle.V && first.Recipe.IsSingle)
        {
            throw new CoarsenException(
                "Single precision needs the V-cycle: a second visit to a level would start from a residual that is "
                + "mostly rounding. Use V, or double precision.");
        }

        // A polynomial of reach ν smooths well on aggregates that are at most 2ν + 1 nodes wide.
        double smoothable = Math.Pow((2.0 * Math.Max(1, first.Recipe.Reach)) + 1, dimension);
        double ratio = Math.Max(cycle.SlowestCoarsening, Math.Min(nodesPerAggregate, smoothable));
        Level[] levels = [.. Spaces(first, ratio).Select((space, depth) =>
        {
            bool longer = first.Coarsening.RelaxesLonger(space.Matrix, first.Matrix, depth);
            Relaxation own = longer ? relaxation.Doubled() : relaxation;
            return new Level(space, Leaves.Relax(space.Matrix, own, first.Recipe.IsSingle));
        })];
        return Join(levels, cycle);
    }

    private static List<CoarseLevel> Spaces(CoarseLevel first, double ratio)
    {
        List<CoarseLevel> spaces = [first];
        for (long rows = first.Coarsening.CoarseRows; rows > first.Coarsening.Coarsest;)
        {
            CoarseLevel next = spaces[^1].Next(ratio);
            if (next.Coarsening.CoarseRows >= TooMany * rows)
            {
                break;
            }

            spaces.Add(next);
            rows = next.Coarsening.CoarseRows;
        }

        return spaces;
    }

    /// <summary>The two-grid method of the first level, whose coarse solver is the cycle of the others.</summary>
    private static ApproximateInverse Join(ReadOnlySpan<Level> levels, Cycle cycle)
    {
        (CoarseLevel space, ApproximateInverse smoother) = levels[0];
        ApproximateInverse correction =
            levels.Length == 1 ? space.Correction : space.CorrectionBy(cycle.Visits(Join(levels[1..], cycle)));
        return Sandwich("multigrid", correction, smoother);
    }

    private static ApproximateInverse Sandwich(
        string name, ApproximateInverse correction, ApproximateInverse smoother) =>
        Compose.InTurn([smoother, correction, smoother], inSingle: true).Named(name);
}
