namespace Coarsen.Core;

/// <summary>An immutable coarse space: a tentative prolongator and the polynomials that smooth it.</summary>
/// <remarks>The smoothed prolongator, the coarse matrix and its factor are made when first needed, and shared by every preconditioner on this space.</remarks>
public sealed class CoarseSpace
{
    private readonly Origin origin;
    private readonly ProlongatorSmoother[] smoothers;
    private readonly double dropTolerance;
    private readonly Lazy<Timed<Transfer>> transfer;
    private readonly Lazy<Timed<Operator<double>>> inverse;

    private CoarseSpace(Origin origin, ProlongatorSmoother[] smoothers, double dropTolerance)
    {
        (this.origin, this.smoothers, this.dropTolerance) = (origin, smoothers, dropTolerance);
        transfer = Timed.Later(() => Transfer.Create(Matrix, Tentative, smoothers, dropTolerance));
        inverse = new(() => Transfer.Coarse is var coarse ? Timed.Run(() => Invert(coarse)) : default);
    }

    /// <summary>The system that the space belongs to.</summary>
    public LinearSystem System => origin.System;

    /// <summary>The number of basis functions.</summary>
    public int Size => Tentative.Prolongator.ColumnCount;

    /// <summary>What the user should know, such as a count that was capped.</summary>
    public IReadOnlyList<string> Notices => origin.Notices;

    /// <summary>The matrix of the level above this space.</summary>
    internal CsrMatrix Matrix => origin.Matrix;

    internal Tentative Tentative => origin.Tentative.Value;

    /// <summary>The size of the coarse mesh, where the space is a coarse grid's.</summary>
    internal double? GridSize => origin.GridSize;

    internal int Reach => smoothers.Sum(smoother => smoother.Reach);

    internal Transfer Transfer => transfer.Value.Value;

    internal TimeSpan TransferTime => origin.Tentative.Time + transfer.Value.Time;

    /// <summary>The exact inverse of the coarse matrix.</summary>
    internal Timed<Operator<double>> Inverse => inverse.Value;

    /// <summary>One constant to an aggregate, or the system's near-nullspace there.</summary>
    public static CoarseSpace FromAggregates(Aggregates aggregates)
    {
        LinearSystem system = Require.NotNull(aggregates).System;
        (int[] labels, TimeSpan partitionTime) = aggregates.OfRows;
        int count = Labels.Count(labels);
        (Tentative tentative, TimeSpan time) = Timed.Run(() => PlainTentative.Create(labels, count, system.Modes, () => NodeGraph.Of(system.Definite, system.Modes?.NodeOf)));
        return new(new Origin(system, system.Definite, new(tentative, partitionTime + time), aggregates.NoticesFor(count)), [], 0);
    }

    /// <summary>On each agglomerate, the eigenvectors with λ ≤ θ·λmax: the space of Hu, Vassilevski and Xu.</summary>
    public static CoarseSpace Spectral(Aggregates aggregates, double theta, SpectralOptions? options = null)
    {
        Require.Fraction(theta, "The spectral threshold θ");
        (SpectralTentative tentative, TimeSpan time) = SpectralTentative.Create(Require.NotNull(aggregates), theta, (options ?? new()).Checked());
        return new(new Origin(aggregates.System, aggregates.System.Definite, new(tentative, time), aggregates.NoticesFor(tentative.AgglomerateCount)), [], 0);
    }

    /// <summary>Linear elements on the grid of box subdomains, or else on the mesh that the system's was refined from.</summary>
    public static CoarseSpace FromGrid(Subdomains subdomains)
    {
        LinearSystem system = Require.NotNull(subdomains).System;
        ((CsrMatrix prolongator, double size), TimeSpan time) = Timed.Run(() => CoarseGrid.Of(subdomains));
        return new(new Origin(system, system.Definite, new(PlainTentative.Given(prolongator, system.Definite), time), [], size), [], 0);
    }

    /// <summary>This space with its basis functions smoothed by a polynomial.</summary>
    public CoarseSpace Smooth(ProlongatorSmoother smoother) => new(origin, [.. smoothers, Require.NotNull(smoother)], dropTolerance);

    /// <summary>This space, with each smoothing step dropping the entries below this fraction of their row's largest. The near-nullspace is kept.</summary>
    public CoarseSpace WithDropTolerance(double tolerance) => tolerance is >= 0 and < 1
        ? new(origin, smoothers, tolerance)
        : throw Require.Error($"The drop tolerance must lie in [0, 1), but is {tolerance}.");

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
        CsrMatrix p = Transfer.Smoothed(Tentative, Transfer.Bind(Matrix, Tentative, smoothers), dropTolerance);
        return System.Order is null ? p : Submatrices.Select(p, Submatrices.Positions(System.Order, p.RowCount), Arrays.Identity(Size), Size);
    }

    /// <summary>The coarse matrix PᵀAP.</summary>
    public CsrMatrix GetCoarseMatrix() => Transfer.Coarse;

    /// <summary>The same construction on this space's coarse matrix.</summary>
    internal CoarseSpace Next(double ratio) => new(new Origin(System, Transfer.Coarse, Timed.Run(() => Tentative.Next(ratio)), []), smoothers, dropTolerance);

    private static Operator<double> Invert(CsrMatrix coarse) =>
        LdlFactor.OfSemidefinite(coarse, "The coarse matrix's factor", "Lower the number of aggregates or the smoother's degree ν, or use multigrid.")
        ?? throw MatrixChecks.NotPositiveDefinite("its coarse matrix PᵀAP has a negative eigenvalue");

    private sealed record Origin(LinearSystem System, CsrMatrix Matrix, Timed<Tentative> Tentative, string[] Notices, double? GridSize = null);
}
