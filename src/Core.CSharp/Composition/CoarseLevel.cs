namespace Coarsen.Core;

/// <summary>A coarse space below one level, in one process or on many, and the method for its coarse problem.</summary>
/// <remarks>
/// The transfer and the coarse solver are made when first needed, and shared by all that is built here.
/// </remarks>
internal sealed class CoarseLevel
{
    private readonly Origin origin;
    private readonly Lazy<(Transfer Transfer, Cost Cost)> transfer;
    private readonly Lazy<ApproximateInverse> correction;
    private readonly Slot? coarseSolver;

    /// <param name="matrix">The level's matrix.</param>
    /// <param name="coarsening">Its tentative prolongator, and the time that it took.</param>
    /// <param name="summary">What a description tells of the space.</param>
    /// <param name="notices">What the user should know.</param>
    /// <param name="aggregation">The part of that time which the aggregates took.</param>
    public CoarseLevel(
        LevelMatrix matrix,
        Timed<ICoarsening> coarsening,
        SpaceSummary summary,
        string[] notices,
        TimeSpan aggregation = default)
        : this(new(matrix, coarsening.Value, Split(coarsening.Time, aggregation), summary, notices), new([]), null)
    {
    }

    private CoarseLevel(Origin origin, Recipe recipe, Slot? coarseSolver, Lazy<(Transfer, Cost)>? transfer = null)
    {
        (this.origin, Recipe, this.coarseSolver) = (origin, recipe, coarseSolver);
        this.transfer = transfer ?? Once.Later(() =>
            PhaseClock.Run(SetupPhase.ProlongatorSmoothing, () => origin.Coarsening.Smooth(origin.Matrix, recipe)));
        correction = Once.Later(() => CorrectionBy(Solver(Transfer.Coarse)));
    }

    public LevelMatrix Matrix => origin.Matrix;

    public ICoarsening Coarsening => origin.Coarsening;

    public Recipe Recipe { get; }

    public IReadOnlyList<string> Notices => origin.Notices;

    public Transfer Transfer => transfer.Value.Transfer;

    /// <summary>P · (coarse solve) · Pᵀ, with the exact solve or the user's method.</summary>
    public ApproximateInverse Correction => correction.Value;

    /// <summary>The same tentative prolongator, smoothed and stored in another way.</summary>
    public CoarseLevel With(Recipe recipe) => new(origin, recipe, coarseSolver);

    /// <summary>The same space, with a method in place of the exact coarse solve.</summary>
    public CoarseLevel SolvedBy(Func<LevelMatrix, ApproximateInverse> method) =>
        new(origin, Recipe, new Slot(Slot.CoarseSolver, method), transfer);

    /// <summary>The same construction on the coarse matrix. The coarse solver moves down with it.</summary>
    public CoarseLevel Next(double ratio)
    {
        LevelMatrix coarse = Transfer.Coarse;
        (ICoarsening next, Cost cost) =
            PhaseClock.Run(SetupPhase.TentativeProlongator, () => Coarsening.Next(coarse, ratio));
        Recipe below = Recipe with { IsSparsified = Recipe.IsSparsified && SparsifiedMatrix.WouldFillIn(coarse.Size) };
        return new(new Origin(coarse, next, [cost], new(), []), below, coarseSolver);
    }

    /// <summary>P · coarse · Pᵀ, for an approximate inverse of the coarse matrix.</summary>
    public ApproximateInverse CorrectionBy(ApproximateInverse coarse)
    {
        Operator<double> InDouble(bool throughout) =>
            new CoarseCorrection<double>(Transfer.InDouble, coarse.At(Slot.CoarseSolver, throughout));

        ((Operator<double> whole, Operator<float>? single), Cost cost) = PhaseClock.Run(SetupPhase.Storage, () =>
        {
            Operator<float>? scaled = Recipe.IsSingle ? InSingle(coarse) : null;
            return (scaled is null ? InDouble(throughout: false) : SinglePrecision.ForDoubles(Matrix, scaled), scaled);
        });
        MatrixSize size = Transfer.Coarse.Size;
        return new("coarseCorrection", Matrix, whole, (rebuilder, matrix) => Rebuilt(rebuilder, matrix, coarse))
        {
            InSingle = single,
            InDouble = single is null && coarse.InDouble is null ? null : Once.Later(() => InDouble(throughout: true)),
            Traits = coarse.Traits with { RankBound = Math.Min(size.Unknowns, coarse.Traits.RankBound) },
            Highest = Recipe.IsSparsified ? double.PositiveInfinity : coarse.Highest,
            Parts = [new(coarse, Slot.CoarseSolver)],
            Depth = Compose.Above(coarse.Depth),
            Costs = [.. origin.Costs.Append(transfer.Value.Cost).Append(cost).Union(coarse.Costs)],
            HasFixedPart = coarse.HasFixedPart,
            Summary = new()
            {
                Below = [size, .. coarse.Summary.Below],
                Space = origin.Summary with { Reach = Recipe.Reach },
                Notices = [.. origin.Notices, .. coarse.Summary.Notices.Select(notice => InCoarseSolver(notice))],
                HasSlots = coarse.Summary.HasSlots,
            },
        };
    }

    private static string InCoarseSolver(string notice)
    {
        const string prefix = "In the coarse solver: ";
        return notice.StartsWith(prefix, StringComparison.Ordinal) ? notice : prefix + notice;
    }

    private static Cost[] Split(TimeSpan all, TimeSpan aggregation) =>
        [new(SetupPhase.Aggregation, aggregation), new(SetupPhase.TentativeProlongator, all - aggregation)];

    private ApproximateInverse Solver(LevelMatrix coarse) =>
        coarseSolver?.Fill(coarse) ?? Leaves.DirectOnCoarseLevel(coarse);

    /// <summary>A coarse solver in single precision is called as it is, and any other through a conversion.</summary>
    private CoarseCorrection<float> InSingle(ApproximateInverse coarse) => new(
        SinglePrecision.Between(Matrix, Transfer.Coarse, Transfer.InSingle),
        coarse.InSingle ?? SinglePrecision.ForSingles(Transfer.Coarse, coarse.At(Slot.CoarseSolver)));

    /// <summary>The tentative prolongator is kept, and so is the smoothed one where it is stored.</summary>
    private ApproximateInverse Rebuilt(Rebuilder rebuilder, LevelMatrix matrix, ApproximateInverse coarse)
    {
        Transfer old = Transfer;
        Lazy<(Transfer, Cost)> kept = rebuilder.Of(transfer, matrix, () => new Lazy<(Transfer, Cost)>(
            PhaseClock.Run(SetupPhase.GalerkinProduct, () => old.For(matrix) ?? Coarsening.Smooth(matrix, Recipe))));
        var level = new CoarseLevel(origin with { Matrix = matrix, Costs = [] }, Recipe, coarseSolver, kept);
        return level.CorrectionBy(rebuilder.Of(coarse, level.Transfer.Coarse));
    }

    private sealed record Origin(
        LevelMatrix Matrix, ICoarsening Coarsening, Cost[] Costs, SpaceSummary Summary, string[] Notices);
}
