namespace Coarsen.Core;

/// <summary>The two-grid method of Hu, Vassilevski and Xu, and its recursion.</summary>
public static class Multigrid
{
    /// <summary>Relaxation, an exact coarse correction, and relaxation again.</summary>
    public static Preconditioner TwoGrid(CoarseSpace space, Relaxation relaxation) => Build([Require.NotNull(space)], Cycle.V, relaxation);

    /// <summary>The space's construction repeated on each coarse matrix, down to 100 rows, or by strength to 500.</summary>
    /// <remarks>Levels coarsen at the first level's rate, but into aggregates no wider than the 2ν + 1 nodes that a polynomial of degree ν smooths well.</remarks>
    public static Preconditioner Create(CoarseSpace space, Cycle cycle, Relaxation relaxation)
    {
        int aggregates = Require.NotNull(space).Tentative.AggregateOf is { } labels ? Labels.Count(labels) : space.Size;
        double first = (double)space.System.Unknowns / space.System.Options.BlockSize / Math.Max(1, aggregates);
        double smoothable = Math.Pow((2.0 * Math.Max(1, space.Reach)) + 1, space.System.Mesh?.Dimension ?? 2);
        double ratio = Math.Max(Require.NotNull(cycle).SlowestCoarsening, Math.Min(first, smoothable));
        List<CoarseSpace> spaces = [space];
        while (spaces[^1].Size > space.Tentative.Coarsest && spaces[^1].Next(ratio) is var next && next.Size < 0.7 * spaces[^1].Size)
        {
            spaces.Add(next);
        }

        return Build(spaces, cycle, relaxation);
    }

    private static Preconditioner Build(List<CoarseSpace> spaces, Cycle cycle, Relaxation relaxation)
    {
        Require.NotNull(relaxation);
        CoarseSpace first = spaces[0];
        if (first.IsSingle && cycle != Cycle.V)
        {
            throw Require.Error($"Single precision needs the V-cycle: a second visit to a level would start from a residual that is mostly rounding. Use V, or double precision.");
        }

        TimeSpan shared = spaces.Aggregate(spaces[^1].Inverse.Time, (sum, space) => sum + space.TransferTime);
        (Operator<double> whole, TimeSpan own) = Timed.Run(() => first.IsSingle ? InSingle(spaces, relaxation) : InDouble(spaces, cycle, relaxation));
        Lazy<Operator<double>>? twin = first.IsSingle ? new(() => InDouble(spaces, cycle, relaxation)) : null;
        return new Preconditioner(first.System, whole, shared + own, () => Description.Of(first.System, spaces.Select(space => LevelSize.Of(space.Coarse)), first), twin)
        {
            Rebuild = system => Build(For(system, spaces), cycle, relaxation),
        };
    }

    private static List<CoarseSpace> For(LinearSystem system, List<CoarseSpace> spaces)
    {
        List<CoarseSpace> updated = [];
        spaces.ForEach(space => updated.Add(space.For(system, updated.Count == 0 ? system.Definite : updated[^1].Coarse)));
        return updated;
    }

    /// <summary>Small aggregates make many levels, and a V-cycle loses a little on each. On the small ones that is cheap to make up for.</summary>
    private static Relaxation On(CoarseSpace space, Relaxation relaxation) =>
        space.Tentative is StrengthTentative && space.Matrix.NonZeros < space.System.NonZeros / 10 ? relaxation.Doubled() : relaxation;

    private static Operator<double> InDouble(List<CoarseSpace> spaces, Cycle cycle, Relaxation relaxation)
    {
        Operator<double> inverse = spaces[^1].Inverse.Value;
        for (int level = spaces.Count - 1; level >= 0; level--)
        {
            CsrMatrix a = spaces[level].Matrix;
            Operator<double> once = Cycle.Level(a.Operator, On(spaces[level], relaxation).Bind(a), spaces[level].Transfer.Correction(inverse));
            inverse = level == 0 ? once : cycle.CoarseSolver(a.Operator, once, () => new Lanczos(a.Operator, once) { Diagonal = Diagonals.Of(a) });
        }

        return inverse;
    }

    private static InSingle InSingle(List<CoarseSpace> spaces, Relaxation relaxation)
    {
        Operator<float> inverse = new InDouble(spaces[^1].Inverse.Value, Diagonals.Invert([.. spaces[^1].Coarse.Scales.UnitScale]));
        foreach (CoarseSpace space in Enumerable.Reverse(spaces))
        {
            SingleLevel level = space.SingleLevel;
            inverse = Cycle.Level(level.Matrix, On(space, relaxation).Bind(level.Matrix), level.Correction(inverse));
        }

        return new InSingle(inverse, spaces[0].Matrix.Scales.UnitScale, InnerProduct.Local);
    }
}
