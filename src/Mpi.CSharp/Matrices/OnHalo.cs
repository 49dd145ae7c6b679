namespace Coarsen.Mpi;

/// <summary>Σ RᵢᵀBᵢRᵢ over the ranks, where Rᵢ picks a rank's own rows and its ghosts: overlapping solves, or one rank's solve of all.</summary>
internal sealed class OnHalo(Halo halo, Operator<double> local) : Operator<double>(halo.Own, halo.Own)
{
    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        using Rented<double> input = Pool.Rent<double>(halo.Size), output = Pool.Rent<double>(halo.Size);
        Arrays.Copy(x, input.Span);
        halo.Read(x, input.Span[halo.Own..]);
        local.Apply(input.Span, output.Span);
        Arrays.Copy(output.Span[..halo.Own], y);
        halo.AddBack(output.Span[halo.Own..], y);
    }
}
