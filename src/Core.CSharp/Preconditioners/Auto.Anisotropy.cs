namespace Coarsen.Core;

/// <content>The choice for anisotropy that the mesh does not follow.</content>
/// <remarks>
/// Such a matrix has positive couplings, but so have many on which the usual cycle is fast, and no single row tells
/// them apart. Both cycles are therefore tried on a small patch of the matrix.
/// </remarks>
public static partial class Auto
{
    internal const double RootStrength = 0.5;

    // In 3D, whose rows are longer, a patch is too few nodes wide to show the anisotropy.
    private const double LongestMeanRow = 12;
    private const double LeastPositiveShare = 0.04;

    // On a smaller matrix, the iterations that are saved do not repay the trials and the longer setup.
    private const int FewestRowsForRoots = 50_000;
    private const int PatchRows = 3000;
    private const int MostDraws = 64;

    // Long relaxation leaves only the smooth errors that the coarse space misses. Those are what slows the cycle more
    // and more as the matrix grows.
    private const int PatchDegree = 10;
    private const int PatchSteps = 5;

    // On the patch, λmin(BA) must be below the first for the usual cycle. Root-node interpolation must raise it by the
    // second and above the third, or the matrix has another difficulty, which is left to the other trials.
    private const double SlowOnPatch = 0.65;
    private const double LeastGain = 1.1;
    private const double LowestTrusted = 0.4;

    /// <summary>Whether root-node interpolation repays its setup. All processes call it together.</summary>
    /// <remarks>Each tries its own rows, and one is enough: the slowest part of a matrix sets the iterations.</remarks>
    internal static bool NeedsRoots(LevelMatrix a) =>
        a.Size.Unknowns >= FewestRowsForRoots && a.Size.NonZeros <= LongestMeanRow * a.Size.Unknowns
        && RowSample.SmoothVectors(a) is null && a.RowSpace.Any(OwnRowsNeedRoots(a));

    /// <summary>The V-cycle with root-node interpolation.</summary>
    /// <param name="aggregates">The constants on aggregates with the threshold <see cref="RootStrength"/>.</param>
    internal static ApproximateInverse OnRoots(CoarseLevel aggregates) =>
        VCycleOn(aggregates, RootStrength, AutoMethod.RootNode).Cycle;

    private static ApproximateInverse? ForAnisotropy(LinearSystem system) =>
        system.HasEntries && NeedsRoots(system.Level) ? OnRoots(StrongAggregates(system, RootStrength)) : null;

    private static bool OwnRowsNeedRoots(LevelMatrix a)
    {
        if (a.RowCount < PatchRows
            || a.Local.Sample is not { HasSmoothConstant: true, PositiveShare: > LeastPositiveShare })
        {
            return false;
        }

        var patch = new WholeMatrix(Patch(a.Local, a.RowCount));
        double usual = LowestOn(patch, Strength, AutoMethod.SmoothedAggregation);
        return usual < SlowOnPatch
            && LowestOn(patch, RootStrength, AutoMethod.RootNode) > Math.Max(LowestTrusted, LeastGain * usual);
    }

    /// <summary>The principal submatrix on the own rows around one of them.</summary>
    private static CsrMatrix Patch(CsrMatrix a, int ownRows)
    {
        var search = new Neighbourhood(a);
        List<int> rows = search.Grow([Centre(a, ownRows)], 0);
        for (int before = 0; rows.Count > before && rows.Count < PatchRows; search.Extend(1))
        {
            before = rows.Count;
        }

        // One step from a hub may reach most of the matrix.
        int[] kept = [.. rows.GetRange(0, Math.Min(rows.Count, 2 * PatchRows)).FindAll(row => row < ownRows)];
        Array.Sort(kept);
        return Submatrices.Principal(a, kept);
    }

    /// <summary>A row from a seeded generator, with a positive coupling if a few draws find one.</summary>
    private static int Centre(CsrMatrix a, int ownRows)
    {
        var random = new SeededRandom(1);
        for (int draw = 1; ; draw++)
        {
            int row = random.Next(ownRows), positive = 0;
            foreach (double value in a.ValuesOf(row))
            {
                positive += value > 0 ? 1 : 0;
            }

            if (positive > 1 || draw == MostDraws)
            {
                return row;
            }
        }
    }

    /// <summary>An estimate from above of λmin(BA) for a V-cycle on the patch.</summary>
    private static double LowestOn(WholeMatrix patch, double threshold, AutoMethod method)
    {
        var rule = Aggregation.ByStrength(threshold);
        var constants = AggregationTentative.Create(rule.Label(patch), null, rule);
        var aggregates = new CoarseLevel(patch, new(constants, default), new(), []);
        ApproximateInverse cycle = VCycleOn(aggregates, threshold, method, degree: PatchDegree).Cycle;
        return patch.Spectrum(cycle.Operator).Estimate(PatchSteps).Lowest;
    }
}
