namespace Coarsen.Core;

/// <summary>Constants or modes on the aggregates of an <see cref="Aggregation"/>, which makes every level's.</summary>
internal sealed class AggregationTentative(Aggregation aggregation) : Tentative
{
    public override int Coarsest => aggregation.Coarsest;

    public static AggregationTentative Create(int[] labels, NearNullspace? modes, Aggregation aggregation)
    {
        int count = Labels.Count(labels);
        if (modes is null)
        {
            return new(aggregation) { Size = count, AggregateOf = labels };
        }

        var bases = new AggregateBases(labels, count, modes);
        NearNullspace coarse = bases.Coarse;
        return new(aggregation)
        {
            Size = bases.FirstColumn[^1],
            Bases = bases,
            AggregateOf = labels,
            CoarseNearNullspace = coarse.Count == 1 ? coarse with { NodeOf = null } : coarse,
        };
    }

    /// <summary>Small aggregates make many levels, and a V-cycle loses a little on each of them.</summary>
    /// <remarks>On the small levels it is cheap to make up for that.</remarks>
    public override bool RelaxesLonger(LevelMatrix level, LevelMatrix finest, int depth) =>
        level.Size.NonZeros < finest.Size.NonZeros / 10;

    public override ICoarsening Next(LevelMatrix coarse, double ratio) =>
        coarse is WholeMatrix { Blocks: not null } whole
            ? Create(aggregation.OnCoarseLevels.Label(whole), CoarseNearNullspace, aggregation)
            : Next(coarse.Local, ratio);

    public override Tentative Next(CsrMatrix coarse, double ratio) =>
        Create(aggregation.OnCoarseLevels.Label(coarse, CoarseNearNullspace), CoarseNearNullspace, aggregation);
}
