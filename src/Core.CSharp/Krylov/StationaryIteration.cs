namespace Coarsen.Core;

/// <summary>x += B⁻¹(b − Ax), for one right-hand side.</summary>
internal sealed class StationaryIteration(Equations equations, Operator<double> preconditioner, SolveOptions options)
    : Iteration(equations, preconditioner, options)
{
    [MethodImpl(Jit.Hot)]
    protected override void Run(Span<double> r, Span<double> x, Progress[] lanes)
    {
        using var work = Pool.Rent<double>(r.Length);
        Span<double> z = work.Span;
        Preconditioner.Apply(r, z);
        while (AnyActive(lanes))
        {
            // Updating r, as conjugate gradients do, lets it fall below the true residual, which reveals stagnation.
            Report([Inner.CompleteSum(A.Pass(-1, z, new Update<double>(r) { First = new(1, r), DotWith = r }))], lanes);
            MeasureStep(next: false, [1], z, x, lanes);
            new Update<double>(x) { First = new(1, x), Second = new(1, z) }.Run();
            if (AnyActive(lanes))
            {
                Preconditioner.Apply(r, z);
                MeasureStep(next: true, [1], z, x, lanes);
                WatchPlateaus(x, lanes);
            }
        }
    }
}
