namespace Coarsen.Core;

/// <summary>A sparse prolongator with its transpose: what an update of the matrix's values keeps.</summary>
internal abstract class StoredProlongator : IProlongator
{
    public abstract CsrMatrix P { get; }

    public CsrMatrix R => field ??= P.Transpose();

    public (MatrixOperator<double> Prolong, MatrixOperator<double> Restrict) InDouble => (P.Operator, R.Operator);

    public abstract (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) InSingle { get; }

    public static StoredProlongator Of(CsrMatrix p) => new General(p);

    public static StoredProlongator Of(Ellpack p) => new Short(p);

    /// <summary>PᵀAP. Its pattern may be given, from a matrix with the pattern of this one.</summary>
    public CsrMatrix Galerkin(CsrMatrix a, IndexLists? pattern = null)
    {
        using IDisposable? step = Setup.Begin(SetupStep.GalerkinProduct);
        return GalerkinChecks.RequireFinite(Multiply(a, pattern));
    }

    protected abstract CsrMatrix Multiply(CsrMatrix a, IndexLists? pattern);

    private sealed class General(CsrMatrix p) : StoredProlongator
    {
        private MatrixOperator<float>? prolong, restrict;

        public override CsrMatrix P => p;

        public override (MatrixOperator<float>, MatrixOperator<float>) InSingle => (prolong ??= new SlicedMatrix<float>(P), restrict ??= new SlicedMatrix<float>(R));

        protected override CsrMatrix Multiply(CsrMatrix a, IndexLists? pattern)
        {
            CsrMatrix coarse = SparseProducts.Triple(R, a, P);
            double[] energies = GalerkinChecks.DiagonalEnergies(a, R);
            double[] shifts = [.. Diagonals.Of(coarse).Zip(energies, GalerkinChecks.DiagonalShift)];
            return shifts.AsSpan().ContainsAnyExcept(0)
                ? SparseProducts.Add(1, coarse, 1, Diagonals.ToMatrix(shifts))
                : coarse;
        }
    }

    private sealed class Short(Ellpack p) : StoredProlongator
    {
        private readonly PlainRows<float> r = p.Transpose();

        public override CsrMatrix P => field ??= p.ToCsr();

        public override (MatrixOperator<float>, MatrixOperator<float>) InSingle => (p, r);

        protected override CsrMatrix Multiply(CsrMatrix a, IndexLists? pattern) => EllpackGalerkin.Of(r, a, p, pattern);
    }
}
