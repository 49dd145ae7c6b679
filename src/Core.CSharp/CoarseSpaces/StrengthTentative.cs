namespace Coarsen.Core;

/// <summary>Constants or modes on aggregates that follow the strong couplings, as those of every further level do.</summary>
internal sealed class StrengthTentative(double threshold) : Tentative
{
    public override int Coarsest => 500;

    public static StrengthTentative Create(int[] labels, NearNullspace? modes, double threshold)
    {
        int count = Labels.Count(labels);
        if (modes is null)
        {
            return new(threshold) { Size = count, AggregateOf = labels };
        }

        (CsrMatrix prolongator, NearNullspace coarse) = PlainTentative.Orthonormal(labels, count, modes);
        return new(threshold) { Prolongator = prolongator, AggregateOf = labels, CoarseNearNullspace = coarse.Count == 1 ? coarse with { NodeOf = null } : coarse };
    }

    public override Tentative Next(CsrMatrix coarse, double ratio) => Create(StrengthAggregation.Label(coarse, CoarseNearNullspace, StrengthAggregation.OnCoarseLevels(threshold)), CoarseNearNullspace, threshold);
}
