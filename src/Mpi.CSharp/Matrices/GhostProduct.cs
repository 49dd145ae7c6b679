using System.Numerics;

namespace Coarsen.Mpi;

/// <summary>A matrix whose columns are a rank's own rows and its ghosts, which are read before each product.</summary>
internal sealed class GhostProduct<T>(Halo halo, MatrixOperator<T> local) : MatrixOperator<T>(local.Rows, halo.Own)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<T> x, scoped in Update<T> update)
    {
        using var extended = Pool.Rent<T>(halo.Size);
        Arrays.Copy(x, extended.Span);
        halo.Read(x, extended.Span[halo.Own..]);
        return local.Pass(weight, extended.Span, update);
    }
}

/// <summary>An operator whose rows are a rank's own and its ghosts, which are then added to their owners'.</summary>
internal sealed class SummedProduct<T>(Halo halo, Operator<T> local) : MatrixOperator<T>(halo.Own, local.Columns)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<T> x, scoped in Update<T> update)
    {
        using var extended = Pool.Rent<T>(halo.Size);
        local.Apply(x, extended.Span);
        halo.AddBack(extended.Span[Rows..], extended.Span);
        return update.Run(0, Rows, new Term<T>(weight, extended.Span[..Rows]));
    }
}
