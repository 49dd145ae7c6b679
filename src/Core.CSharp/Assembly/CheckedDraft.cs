namespace Coarsen.Core;

/// <summary>A draft whose symmetry and diagonal are checked, renumbered into the order that it is solved in.</summary>
/// <param name="Draft">The renumbered draft.</param>
/// <param name="Symmetric">Its matrix, made exactly symmetric.</param>
/// <param name="Order">The place of each unknown in the input's order; null where nothing was renumbered.</param>
/// <param name="MayFloat">Whether some component may have nothing fixed.</param>
internal sealed record CheckedDraft(SystemDraft Draft, CsrMatrix Symmetric, int[]? Order, bool MayFloat)
{
    /// <summary>The unknowns to a node that the pattern of a bare matrix shows; otherwise 1.</summary>
    public int DetectedBlockSize { get; private init; } = 1;

    /// <param name="draft">The draft in the input's order.</param>
    /// <param name="options">Its options.</param>
    /// <param name="like">A system whose order is taken over, if it has as many unknowns.</param>
    public static CheckedDraft Of(SystemDraft draft, SystemOptions options, LinearSystem? like)
    {
        CsrMatrix a = draft.Matrix;
        var given = new WholeMatrix(a);
        MatrixSurvey survey = draft.Survey ?? MatrixSurvey.Of(given);
        CsrMatrix symmetric = new MatrixChecks(options.FirstRow, draft.Numbering).Checked(given, survey).Local;
        using IDisposable? phase = PhaseClock.Enter(SetupPhase.Renumbering);
        bool isBare = options is { BlockSize: 1, NearNullspace.Count: 0 } && draft is { Mesh: null, Graph: null };
        int detected = isBare ? NodeDetection.BlockSize(symmetric.Pattern, draft.Numbering) : 1;
        int blockSize = Math.Max(detected, options.BlockSize);
        int[]? order = like?.Unknowns == a.RowCount ? like.Order : OrderOf(symmetric, draft.Numbering, blockSize);
        if (order is null)
        {
            return new(draft, symmetric, null, survey.MayFloat) { DetectedBlockSize = detected };
        }

        draft = draft with
        {
            Matrix = Submatrices.Principal(a, order),
            Numbering = draft.Numbering.Reordered(order),
            Constraints = draft.Constraints.Reordered(order),
            Load = draft.Load is null ? null : Arrays.Gather(draft.Load, order),
        };
        symmetric = symmetric == a ? draft.Matrix : Submatrices.Principal(symmetric, order);
        return new(draft, symmetric, order, survey.MayFloat && MatrixSurvey.AnyMayFloat(symmetric))
        {
            DetectedBlockSize = detected,
        };
    }

    /// <summary>The matrix with the options' near-nullspace, and with what the draft knows of it.</summary>
    public CheckedMatrix Matrix(SystemOptions options)
    {
        var given = new WholeMatrix(Draft.Matrix) { NearNullspace = NearNullspace.Of(options, Draft.Numbering) };
        return new(given, given.With(Symmetric), MayFloat, new MatrixChecks(options.FirstRow, Draft.Numbering))
        {
            IsExact = Draft.Elements is not null || options.ExactEntries,
            IsSemidefinite = Draft.Mesh is not null,
            Grounding = Draft.Graph is null ? null : HighContrast.Grounding(Draft.Graph, Draft.Numbering),
        };
    }

    /// <summary>
    /// An order that suits the cache, and keeps the rows of a node together for the kernels on blocks.
    /// </summary>
    private static int[]? OrderOf(CsrMatrix a, Numbering numbering, int blockSize)
    {
        if (blockSize > 1 && numbering.Unknowns == numbering.Size)
        {
            return LocalityOrdering.Pays(a.Pattern) ? NodeDetection.BreadthFirst(a.Pattern, blockSize) : null;
        }

        int[]? order = LocalityOrdering.For(a.Pattern);
        return order is null || blockSize == 1
            ? order
            : NodeDetection.KeepTogether(order, numbering.Inputs(), blockSize);
    }
}
