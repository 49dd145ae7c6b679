namespace Coarsen.Core;

/// <summary>The polynomial p(diag(Scale)·Matrix), bound to one level. The matrix is the level's own, except for a full SPAI.</summary>
internal record BoundSmoother(CsrMatrix Matrix, double[] Scale, Recurrence[] Factors)
{
    public int Steps => Factors.Sum(factor => factor.Steps.Length);

    /// <summary>Whether this is a polynomial in a regular scaling of the matrix, which can be applied without being stored.</summary>
    public virtual bool IsPolynomialIn(CsrMatrix a) => Matrix == a && !Scale.Contains(0);

    /// <summary>This smoother times a prolongator that stems from the tentative one.</summary>
    public virtual CsrMatrix Smooth(Tentative tentative, CsrMatrix prolongator, RowFilter? filter) => StoredSmoothing.Apply(prolongator, [this], filter);

    /// <summary>This smoother times the tentative prolongator, if it has a kernel that gives short rows.</summary>
    public virtual Ellpack? SmoothShort(Tentative tentative) => null;
}

/// <summary><see cref="FilteredJacobi"/> on one level.</summary>
internal sealed record BoundFilteredJacobi(CsrMatrix Matrix) : BoundSmoother(Matrix, [], [FilteredJacobi.Step])
{
    public override bool IsPolynomialIn(CsrMatrix a) => false;

    public override CsrMatrix Smooth(Tentative tentative, CsrMatrix prolongator, RowFilter? filter) => FilteredJacobi.Smooth(Matrix, tentative, prolongator, filter);

    public override Ellpack? SmoothShort(Tentative tentative) =>
        tentative is { CoarseNearNullspace: null, AggregateOf: { } labels } ? FilteredJacobi.SmoothConstants(Matrix, labels, tentative.Size) : null;
}
