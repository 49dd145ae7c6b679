namespace Coarsen.Core;

/// <summary>The two-grid method of Hu, Vassilevski and Xu, and its recursion.</summary>
public static class Multigrid
{
    /// <summary>Relaxation, an exact coarse correction, and relaxation again.</summary>
    public static Preconditioner TwoGrid(CoarseSpace space, Relaxation relaxation) => Build([new(Require.NotNull(space))], Cycle.V, relaxation);

    /// <summary>The space's construction repeated on each coarse matrix, down to 100 rows, or by strength to 500.</summary>
    /// <remarks>Levels coarsen at the first level's rate, but into aggregates no wider than the 2ν + 1 nodes that a polynomial of degree ν smooths well.</remarks>
    public static Preconditioner Create(CoarseSpace space, Cycle cycle, Relaxation relaxation)
    {
        int aggregates = Require.NotNull(space).Tentative.AggregateOf is { } labels ? Labels.Count(labels) : space.Size;
        double nodes = (double)space.System.Unknowns / space.System.Options.BlockSize;
        return Build(Hierarchy.Below(new Level(space), cycle, nodes / Math.Max(1, aggregates), space.Reach, space.System.Mesh?.Dimension ?? 2), cycle, relaxation);
    }

    private static Preconditioner Build(List<Level> levels, Cycle cycle, Relaxation relaxation)
    {
        CoarseSpace first = levels[0].Space;
        Hierarchy.RequireUsable(cycle, relaxation, first.IsSingle);
        TimeSpan shared = levels.Aggregate(levels[^1].Inverse.Time, (sum, level) => sum + level.Space.TransferTime);
        Operator<double> InDouble() => Hierarchy.InDouble(levels, cycle, relaxation);
        (Operator<double> whole, TimeSpan own) = Timed.Run(() =>
            first.IsSingle ? new InSingle(Hierarchy.InSingle(levels, relaxation), first.Matrix.Scales.Equilibration, RowSpace.Local) : InDouble());
        Description Describe() => Description.Of(first.System, levels.Select(level => LevelSize.Of(level.Space.Coarse)), first);
        return new Preconditioner(first.System, whole, shared + own, Describe, first.IsSingle ? Once.Later(InDouble) : null)
        {
            Rebuild = system => Build(For(system, levels), cycle, relaxation),
        };
    }

    private static List<Level> For(LinearSystem system, List<Level> levels)
    {
        List<Level> updated = [];
        levels.ForEach(level => updated.Add(new(level.Space.For(system, updated.Count == 0 ? system.Pinned : updated[^1].Space.Coarse))));
        return updated;
    }

    private sealed class Level(CoarseSpace space) : ILevel<Level>
    {
        public CoarseSpace Space => space;

        public long CoarseRows => space.Size;

        public int Coarsest => space.Tentative.Coarsest;

        public MatrixOperator<double> Matrix => space.Matrix.Operator;

        public MatrixOperator<float> MatrixInSingle => space.SingleLevel.Matrix;

        public double[] CoarseEquilibration => space.Coarse.Scales.Equilibration;

        public Timed<Operator<double>> Inverse => space.Inverse;

        public Level? Next(double ratio, double tooMany) => space.Next(ratio) is var next && next.Size < tooMany ? new(next) : null;

        public bool RelaxesLonger(int depth, Level finest) => finest.Space.Tentative is StrengthTentative && space.Matrix.NonZeros < finest.Space.Matrix.NonZeros / 10;

        public Operator<double> Bind(Relaxation relaxation) => relaxation.Bind(space.Matrix);

        public Lanczos Spectrum(Operator<double> inverse) => new(Matrix, inverse) { Diagonal = Diagonals.Of(space.Matrix) };

        public Operator<double> Correction(Operator<double> coarseInverse) => space.Transfer.Correction(coarseInverse);

        public Operator<float> Correction(Operator<float> coarseInverse) => space.SingleLevel.Correction(coarseInverse);
    }
}
