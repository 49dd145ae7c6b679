namespace Coarsen.Core;

/// <summary>An immutable coarse space: a tentative prolongator and the polynomials that smooth it.</summary>
/// <remarks>The smoothed prolongator, the coarse matrix and its factor are made when first needed, and shared by every preconditioner on this space.</remarks>
public sealed class CoarseSpace
{
    private readonly Origin origin;
    private readonly Recipe recipe;
    private readonly Lazy<Timed<Transfer>> transfer;
    private readonly Lazy<Timed<SingleLevel>> single;
    private readonly Lazy<Timed<Operator<double>>> inverse;

    private CoarseSpace(Origin origin, Recipe? recipe = null, StoredProlongator? kept = null, LevelPatterns? patterns = null)
    {
        (this.origin, this.recipe) = (origin, recipe ?? new([]));
        transfer = Timed.Later(() => IsSingle ? Transfer.Stored(Matrix, SingleLevel.Prolongator, Coarse)
            : kept is not null ? Transfer.Stored(Matrix, kept)
            : Transfer.Create(Matrix, Tentative, this.recipe.Smoothers, this.recipe.DropTolerance));
        single = Timed.Later(() => new SingleLevel(Matrix, kept ?? Transfer.Store(Tentative, Bound(), this.recipe.DropTolerance), patterns));
        inverse = Once.Later(() => Coarse is var coarse ? Timed.Run(() => Invert(coarse)) : default);
    }

    /// <summary>The system that the space belongs to.</summary>
    public LinearSystem System => origin.System;

    /// <summary>The number of basis functions.</summary>
    public int Size => Tentative.Size;

    /// <summary>What the user should know, such as a count that was capped.</summary>
    public IReadOnlyList<string> Notices => origin.Notices;

    /// <summary>The matrix of the level above this space.</summary>
    internal CsrMatrix Matrix => origin.Matrix;

    internal Tentative Tentative => origin.Tentative.Value;

    /// <summary>The size of the coarse mesh, where the space is a coarse grid's.</summary>
    internal double? GridSize => origin.GridSize;

    internal int Reach => recipe.Reach;

    internal bool IsSingle => recipe.IsSingle;

    internal Transfer Transfer => transfer.Value.Value;

    internal SingleLevel SingleLevel => single.Value.Value;

    internal CsrMatrix Coarse => IsSingle ? SingleLevel.Coarse : Transfer.Coarse;

    internal TimeSpan TransferTime => origin.Tentative.Time + (IsSingle ? single.Value.Time : transfer.Value.Time);

    /// <summary>The exact inverse of the coarse matrix.</summary>
    internal Timed<Operator<double>> Inverse => inverse.Value;

    /// <summary>One constant to an aggregate, or the system's near-nullspace there.</summary>
    public static CoarseSpace FromAggregates(Aggregates aggregates)
    {
        LinearSystem system = Require.NotNull(aggregates).System;
        (int[] labels, TimeSpan partitionTime) = aggregates.OfRows;
        int count = Labels.Count(labels);
        (Tentative tentative, TimeSpan time) = Timed.Run<Tentative>(() => aggregates.Strength is { } threshold
            ? StrengthTentative.Create(labels, system.NearNullspace ?? RowSample.Of(system.Pinned).NearNullspace(system.Pinned), threshold)
            : PlainTentative.Create(labels, count, system.NearNullspace, () => NodeGraph.Of(system.Pinned, system.NearNullspace?.NodeOf)));
        return new(new Origin(system, system.Pinned, new(tentative, partitionTime + time), aggregates.NoticesFor(count)));
    }

    /// <summary>On each agglomerate, the eigenvectors with λ ≤ θ·λmax: the space of Hu, Vassilevski and Xu.</summary>
    public static CoarseSpace Spectral(Aggregates aggregates, double theta, SpectralOptions? options = null)
    {
        Require.Fraction(theta, "The spectral threshold θ");
        ((SpectralTentative tentative, string[] notices), TimeSpan time) = SpectralTentative.Create(Require.NotNull(aggregates), theta, (options ?? new()).Checked());
        return new(new Origin(aggregates.System, aggregates.System.Pinned, new(tentative, time), [.. aggregates.NoticesFor(tentative.AgglomerateCount), .. notices]));
    }

    /// <summary>Linear elements on the grid of box subdomains, or else on the mesh that the system's was refined from.</summary>
    public static CoarseSpace FromGrid(Subdomains subdomains)
    {
        LinearSystem system = Require.NotNull(subdomains).System;
        ((CsrMatrix prolongator, double size), TimeSpan time) = Timed.Run(() => CoarseGrid.Of(subdomains));
        return new(new Origin(system, system.Pinned, new(PlainTentative.Given(prolongator, system.Pinned), time), [], size));
    }

    /// <summary>This space with its basis functions smoothed by a polynomial.</summary>
    public CoarseSpace Smooth(ProlongatorSmoother smoother) => new(origin, recipe.Then(smoother));

    /// <summary>This space, with each smoothing step dropping the entries below this fraction of their row's largest. The near-nullspace is kept.</summary>
    public CoarseSpace WithDropTolerance(double tolerance) => new(origin, recipe.Dropping(tolerance));

    /// <summary>This space, for a two-grid method or V-cycle that is stored and applied in single precision. The iteration around it stays in double.</summary>
    public CoarseSpace InSinglePrecision() => new(origin, recipe with { IsSingle = true });

    /// <summary>The aggregate of each input row; −1 for a row in none, and for every row of a coarse grid.</summary>
    public int[] GetAggregates() => System.Numbering.ToInputLabels(Tentative.AggregateOf ?? Arrays.Filled(System.Unknowns, -1));

    /// <summary>One basis function, shaped like a solution.</summary>
    public double[] GetBasisFunction(int index)
    {
        double[] unit = new double[Size], values = new double[System.Unknowns];
        unit[(uint)index < Size ? index : throw Require.Error($"There is no basis function {index}: the coarse space has {Size}, counted from 0.")] = 1;
        Transfer.Prolong.Apply(unit, values);
        return System.ToSolution(values, null);
    }

    /// <summary>P, with a row to each unknown in the input's order. At a high degree it may be much larger than the form that solves use.</summary>
    public CsrMatrix GetProlongator()
    {
        CsrMatrix p = Transfer.Smoothed(Tentative, Bound(), recipe.DropTolerance);
        return System.Order is null ? p : Submatrices.Select(p, Submatrices.Positions(System.Order, p.RowCount), Arrays.Identity(Size), Size);
    }

    /// <summary>The coarse matrix PᵀAP.</summary>
    public CsrMatrix GetCoarseMatrix() => Coarse;

    /// <summary>The same construction on this space's coarse matrix.</summary>
    internal CoarseSpace Next(double ratio) => Coarse is var coarse ? new(new Origin(System, coarse, Timed.Run(() => Tentative.Next(coarse, ratio)), []), recipe) : this;

    /// <summary>This space's aggregates, and its prolongator where that is stored, for another matrix on the same unknowns.</summary>
    internal CoarseSpace For(LinearSystem system, CsrMatrix matrix) =>
        new(origin with { System = system, Matrix = matrix, Tentative = new(Tentative, default) }, recipe, IsSingle ? SingleLevel.Prolongator : Transfer.Kept, IsSingle ? SingleLevel.Patterns : null);

    internal static Operator<double> Invert(CsrMatrix coarse) =>
        LdlFactor.OfSemidefinite(coarse, "The coarse matrix's factor", "Lower the number of aggregates or the smoother's degree ν, or use multigrid.")
        ?? throw MatrixChecks.NotPositiveDefinite("its coarse matrix PᵀAP has a negative eigenvalue");

    private BoundSmoother[] Bound() => Transfer.Bind(Matrix, Tentative, recipe.Smoothers);

    private sealed record Origin(LinearSystem System, CsrMatrix Matrix, Timed<Tentative> Tentative, string[] Notices, double? GridSize = null);
}
