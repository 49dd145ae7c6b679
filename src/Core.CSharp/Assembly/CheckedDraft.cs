namespace Coarsen.Core;

/// <summary>A draft whose symmetry and diagonal are checked, renumbered into the order that it is solved in.</summary>
/// <param name="Draft">The renumbered draft.</param>
/// <param name="Symmetric">Its matrix, made exactly symmetric.</param>
/// <param name="Order">The place of each unknown in the input's order; null where nothing was renumbered.</param>
/// <param name="MayFloat">Whether some component may have nothing fixed.</param>
internal sealed record CheckedDraft(SystemDraft Draft, CsrMatrix Symmetric, int[]? Order, bool MayFloat)
{
    /// <param name="draft">The draft in the input's order.</param>
    /// <param name="options">Its options.</param>
    /// <param name="like">A system whose order is taken over, if it has as many unknowns.</param>
    public static CheckedDraft Of(SystemDraft draft, SystemOptions options, LinearSystem? like)
    {
        var checks = new MatrixChecks(options.CountRowsFromOne ? 1 : 0);
        CsrMatrix a = draft.Matrix;
        MatrixSurvey survey = draft.Survey ?? MatrixSurvey.Of(a);
        CsrMatrix symmetric = survey.Asymmetry == 0 ? a : checks.Symmetrize(a, draft.Numbering);
        if (survey.FirstNotPositive != int.MaxValue)
        {
            throw checks.BadDiagonal(a, survey.FirstNotPositive, draft.Numbering);
        }

        int[]? order = like?.Unknowns == a.RowCount ? like.Order : LocalityOrdering.For(symmetric.Pattern);
        if (order is null)
        {
            return new(draft, symmetric, null, survey.MayFloat);
        }

        draft = draft with
        {
            Matrix = Submatrices.Principal(a, order),
            Numbering = draft.Numbering.Reordered(order),
            Constraints = draft.Constraints.Reordered(order),
            Load = draft.Load is null ? null : Arrays.Gather(draft.Load, order),
        };
        symmetric = symmetric == a ? draft.Matrix : Submatrices.Principal(symmetric, order);
        return new(draft, symmetric, order, survey.MayFloat && MatrixSurvey.AnyMayFloat(symmetric));
    }
}
