namespace Coarsen.Core;

/// <summary>The two-grid method of Hu, Vassilevski and Xu, and its recursion.</summary>
public static class Multigrid
{
    private const int CoarsestSize = 100;

    /// <summary>Relaxation, an exact coarse correction, and relaxation again.</summary>
    public static Preconditioner TwoGrid(CoarseSpace space, Relaxation relaxation) => Build([Require.NotNull(space)], Cycle.V, relaxation);

    /// <summary>The space's construction repeated on each coarse matrix, at the first level's rate of coarsening, down to 100 rows.</summary>
    public static Preconditioner Create(CoarseSpace space, Cycle cycle, Relaxation relaxation)
    {
        int aggregates = Require.NotNull(space).Tentative.AggregateOf is { } labels ? Labels.Count(labels) : space.Size;
        int nodes = space.System.Unknowns / space.System.Options.BlockSize;
        double ratio = Math.Max(Require.NotNull(cycle).SlowestCoarsening, (double)nodes / Math.Max(1, aggregates));
        List<CoarseSpace> spaces = [space];
        while (spaces[^1].Size > CoarsestSize && spaces[^1].Next(ratio) is var next && next.Size > 0 && next.Size < 0.7 * spaces[^1].Size)
        {
            spaces.Add(next);
        }

        return Build(spaces, cycle, relaxation);
    }

    private static Preconditioner Build(List<CoarseSpace> spaces, Cycle cycle, Relaxation relaxation)
    {
        Require.NotNull(relaxation);
        TimeSpan shared = spaces.Aggregate(spaces[^1].Inverse.Time, (sum, space) => sum + space.TransferTime);
        (Operator<double> whole, TimeSpan own) = Timed.Run(() =>
        {
            Operator<double> inverse = spaces[^1].Inverse.Value;
            for (int level = spaces.Count - 1; level >= 0; level--)
            {
                CsrMatrix a = spaces[level].Matrix;
                inverse = Cycle.Level(a.Operator, relaxation.Bind(a), spaces[level].Transfer.Correction(inverse));
                inverse = level == 0 ? inverse : cycle.CoarseSolver(a, inverse);
            }

            return inverse;
        });
        CoarseSpace first = spaces[0];
        return new Preconditioner(first.System, whole, shared + own, () => Description.Of(first.System, spaces.Select(space => LevelSize.Of(space.Transfer.Coarse)), first));
    }
}
