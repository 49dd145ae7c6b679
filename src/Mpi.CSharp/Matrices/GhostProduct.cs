namespace Coarsen.Mpi;

/// <summary>A matrix whose columns are a rank's own rows and its ghosts, which are read before each product.</summary>
internal sealed class GhostProduct(Halo halo, MatrixOperator<double> local) : MatrixOperator<double>(halo.Own, halo.Own)
{
    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<double> x, scoped in Update<double> update)
    {
        using var extended = Pool.Rent<double>(halo.Size);
        Arrays.Copy(x, extended.Span);
        halo.Read(x, extended.Span[halo.Own..]);
        return local.Pass(weight, extended.Span, update);
    }
}
