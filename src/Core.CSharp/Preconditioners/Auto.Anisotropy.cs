namespace Coarsen.Core;

/// <content>The choice for anisotropy that the mesh does not follow.</content>
/// <remarks>
/// Such a matrix has positive couplings, but so have many on which the usual cycle is fast, and no single row tells
/// them apart. Both cycles are therefore tried on a few small patches of the matrix.
/// </remarks>
public static partial class Auto
{
    internal const double RootStrength = 0.5;

    // In 3D, whose rows are longer, the larger coarse matrices cost as much as the fewer iterations save.
    private const double LongestMeanRow = 12;
    private const double LeastPositiveShare = 0.04;

    // The patches hold a small share of the rows, so that the trial costs little beside the setup.
    private const int PatchRows = 1000;
    private const int MostPatches = 3;
    private const int RowsPerPatch = 64 * PatchRows;
    private const int FewestRowsToTry = 16 * PatchRows;
    private const int PatchSteps = 6;

    // With λmin(BA) below this on the patches, the usual cycle needs 20 to 80 iterations on the whole matrix.
    private const double SlowOnPatches = 0.48;

    // If root-node interpolation stays below this, the matrix has another difficulty, which is left to other trials.
    private const double LowestTrusted = 0.2;

    /// <summary>Whether root-node interpolation repays its setup. All processes call it together.</summary>
    /// <remarks>Each tries its own rows, and one is enough: the slowest part of a matrix sets the iterations.</remarks>
    internal static bool NeedsRoots(LevelMatrix a) =>
        RowSample.SmoothVectors(a) is null && a.RowSpace.Any(OwnRowsNeedRoots(a));

    /// <summary>The V-cycle with root-node interpolation.</summary>
    /// <param name="aggregates">The constants on aggregates with the threshold <see cref="RootStrength"/>.</param>
    internal static ApproximateInverse OnRoots(CoarseLevel aggregates) =>
        VCycleOn(aggregates, RootStrength, AutoMethod.RootNode).Cycle;

    private static ApproximateInverse? ForAnisotropy(LinearSystem system) =>
        system.HasEntries && NeedsRoots(system.Level) ? OnRoots(StrongAggregates(system, RootStrength)) : null;

    private static bool OwnRowsNeedRoots(LevelMatrix a)
    {
        if (a.RowCount < FewestRowsToTry || a.Local.Starts[a.RowCount] > LongestMeanRow * a.RowCount
            || RowSample.Of(a.Local) is not { HasSmoothConstant: true, PositiveShare: > LeastPositiveShare })
        {
            return false;
        }

        var patches = new WholeMatrix(Patches(a.Local, a.RowCount));
        return LowestOn(patches, Strength, AutoMethod.SmoothedAggregation) < SlowOnPatches
            && LowestOn(patches, RootStrength, AutoMethod.RootNode) > LowestTrusted;
    }

    /// <summary>The principal submatrix on the neighbourhoods of a seeded sample of the own rows.</summary>
    private static CsrMatrix Patches(CsrMatrix a, int ownRows)
    {
        var random = new SeededRandom(1);
        var search = new Neighbourhood(a);
        int count = Math.Clamp(ownRows / RowsPerPatch, 1, MostPatches);
        HashSet<int> all = [];
        for (int patch = 0; patch < count; patch++)
        {
            List<int> rows = search.Grow([random.Next(ownRows)], 0);
            for (int before = 0; rows.Count > before && rows.Count < PatchRows; search.Extend(1))
            {
                before = rows.Count;
            }

            // One step from a hub may reach most of the matrix.
            all.UnionWith(rows.GetRange(0, Math.Min(rows.Count, 2 * PatchRows)));
        }

        all.RemoveWhere(row => row >= ownRows);
        int[] sorted = [.. all];
        Array.Sort(sorted);
        return Submatrices.Principal(a, sorted);
    }

    /// <summary>An estimate from above of λmin(BA) for a V-cycle on the patches.</summary>
    private static double LowestOn(WholeMatrix patches, double threshold, AutoMethod method)
    {
        var rule = Aggregation.ByStrength(threshold);
        var constants = AggregationTentative.Create(rule.Label(patches), null, rule);
        var aggregates = new CoarseLevel(patches, new(constants, default), new(), []);
        return patches.Spectrum(VCycleOn(aggregates, threshold, method).Cycle.Operator).Estimate(PatchSteps).Lowest;
    }
}
