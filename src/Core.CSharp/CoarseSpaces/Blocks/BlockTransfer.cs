namespace Coarsen.Core;

/// <summary>A transfer whose prolongator and coarse matrix consist of dense blocks. An update keeps P.</summary>
internal sealed class BlockTransfer : Transfer
{
    private readonly WholeMatrix fine, coarse;
    private readonly BlockProlongator p;

    private BlockTransfer(WholeMatrix fine, BlockProlongator p, NearNullspace? modes, BlockPattern? pattern)
    {
        (this.fine, this.p) = (fine, p);
        coarse = new(BlockGalerkin.Of(fine, p, pattern)) { NearNullspace = modes };
    }

    public override LevelMatrix Coarse => coarse;

    public override (Operator<double> Prolong, Operator<double> Restrict) InDouble => p.InDouble;

    public override (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) InSingle => p.InSingle;

    /// <summary>The smoothed prolongator, if the level, its aggregates and the recipe suit dense blocks.</summary>
    public static BlockProlongator? Smooth(WholeMatrix fine, Tentative tentative, Recipe recipe) =>
        tentative is { Size: > 0, Bases: { HasEmptyAggregate: false } bases } && Suits(fine, bases.Coarse, recipe)
            ? BlockSmoothing.Apply(fine, bases)
            : null;

    /// <summary>Whether a level, its coarse modes and the recipe suit dense blocks.</summary>
    public static bool Suits(LevelMatrix fine, NearNullspace? coarse, Recipe recipe) =>
        recipe is { DropTolerance: 0, Smoothers: [var only] } && only == ProlongatorSmoother.FilteredJacobi
        && coarse is { Count: > 1 and <= NodeLayout.LargestSize } && fine.InBlocks is not null;

    public static BlockTransfer? Create(WholeMatrix fine, Tentative tentative, Recipe recipe) =>
        Smooth(fine, tentative, recipe) is { } p ? new(fine, p, tentative.CoarseNearNullspace, null) : null;

    public override Transfer For(LevelMatrix a)
    {
        WholeMatrix whole = WholeMatrix.Of(a);
        bool same = whole.TakesPatternOf(fine);
        return whole.Blocks?.Pattern.Rows is { } nodes && nodes.SameAs(p.Pattern.Rows)
            ? new BlockTransfer(whole, p, coarse.NearNullspace, same ? coarse.Blocks!.Pattern : null)
            : new StoredTransfer(whole, StoredProlongator.Of(p.ToCsr()), coarse.NearNullspace);
    }
}
