namespace Coarsen.Core;

/// <summary>Smooths a tentative prolongator, and chooses the form in which it is kept.</summary>
/// <remarks>
/// A prolongator with short rows is stored as ELLPACK, one between nodes in dense blocks, and others as CSR. At a high
/// degree P fills in. It is then cheaper to apply as the polynomial times the tentative prolongator, and
/// where it is nearly dense it is never formed.
/// </remarks>
internal static class ProlongatorStorage
{
    // A multiplication in a sparse product costs about as much as this many in a SIMD pass over interleaved vectors.
    private const double SparseProductCost = 6;

    public static Transfer Choose(WholeMatrix fine, Tentative tentative, Recipe recipe)
    {
        SparsifiedMatrix.RequireSuited(recipe, tentative is { CoarseNearNullspace: null, AggregateOf: not null });
        if (recipe.IsSparsified && tentative.Size > 0)
        {
            return StoredTransfer.Sparsified(fine, tentative);
        }

        if (BlockTransfer.Create(fine, tentative, recipe) is { } blocks)
        {
            return blocks;
        }

        CsrMatrix a = fine.Local;
        BoundSmoother[] bound = Bind(a, tentative, recipe.Smoothers);
        int degree = bound.Sum(smoother => smoother.Steps);
        StoredTransfer Stored(StoredProlongator p) => new(fine, p, tentative.CoarseNearNullspace);
        if (recipe.IsSingle || degree < 2 || recipe.DropTolerance > 0 || !bound.All(each => each.IsPolynomialIn(a)))
        {
            return Stored(Short(tentative, bound, recipe.DropTolerance) is { } ellpack
                ? StoredProlongator.Of(ellpack)
                : StoredProlongator.Of(Smoothed(tentative, bound, recipe.DropTolerance)));
        }

        CsrMatrix p = tentative.Prolongator, r = p.Transpose();
        var fill = FillEstimate.Of(a, p, r, degree);
        Arrays.RequireRoom(fill.Coarse, 44, "The coarse matrix", StoredSmoothing.Remedy);
        double pass = a.NonZeros + (3.0 * a.RowCount);
        if (p.ColumnCount * ((2.0 * degree) + 3) * pass < SparseProductCost * fill.Work)
        {
            return new PolynomialTransfer(a, tentative, r, bound, null);
        }

        Arrays.RequireRoom(fill.Prolongator, 48, "The smoothed prolongator", StoredSmoothing.Remedy);
        var smoothed = StoredProlongator.Of(StoredSmoothing.Apply(p, bound, null));
        return smoothed.P.NonZeros <= (degree + 1) * pass
            ? Stored(smoothed)
            : new PolynomialTransfer(a, tentative, r, bound, smoothed.Galerkin(a));
    }

    public static BoundSmoother[] Bind(CsrMatrix a, Tentative tentative, IEnumerable<ProlongatorSmoother> smoothers) =>
        [.. smoothers.Where(each => each.Reach > 0 && tentative.Size > 0).Select(each => each.Bind(a, tentative))];

    /// <summary>P as a CSR matrix.</summary>
    public static CsrMatrix Smoothed(Tentative tentative, BoundSmoother[] smoothers, double dropTolerance)
    {
        RowFilter? filter = dropTolerance == 0 ? null : RowFilter.For(tentative, dropTolerance);
        return Short(tentative, smoothers, dropTolerance)?.ToCsr()
            ?? smoothers.Aggregate(tentative.Prolongator, (p, smoother) => smoother.Smooth(tentative, p, filter));
    }

    private static Ellpack? Short(Tentative tentative, BoundSmoother[] smoothers, double dropTolerance)
    {
        using IDisposable? step = Setup.Begin(SetupStep.Smoothing);
        return dropTolerance == 0 && smoothers is [var only] ? only.SmoothShort(tentative) : null;
    }
}
