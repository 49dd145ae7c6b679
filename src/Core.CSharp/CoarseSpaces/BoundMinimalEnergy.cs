namespace Coarsen.Core;

/// <summary><see cref="ProlongatorSmoother.MinimalEnergy"/> on one level.</summary>
internal sealed record BoundMinimalEnergy(CsrMatrix Matrix) : BoundSmoother(Matrix, [], [])
{
    public override bool IsPolynomialIn(CsrMatrix a) => false;

    public override CsrMatrix Smooth(Tentative tentative, CsrMatrix prolongator, RowFilter? filter)
    {
        if (prolongator != tentative.Prolongator)
        {
            throw new CoarsenException(
                "The smoother MinimalEnergy starts from the aggregates themselves, so it cannot follow another "
                + "smoother. Put it first.");
        }

        CsrMatrix p = SmoothShort(tentative).ToCsr();
        return filter is null
            ? p
            : RowBuilder.Accumulate(p.RowCount, p.ColumnCount, () => (row, sums) => sums.Add(1, p, row), filter.Apply);
    }

    public override Ellpack SmoothShort(Tentative tentative) =>
        tentative is { CoarseNearNullspace: null, AggregateOf: { } labels }
            ? RootNodeInterpolation.Prolongator(Matrix, Matrix.RowCount, labels, tentative.Size)
            : throw new CoarsenException(
                "The smoother MinimalEnergy needs one constant on each aggregate. This coarse space has other basis "
                + "functions: those of a block size, a near-nullspace, a matrix with scaled rows and columns, a "
                + "spectral space, a grid or a given basis. Use FilteredJacobi or Chebyshev.");
}
