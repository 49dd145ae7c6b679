namespace Coarsen.Core;

/// <summary>x += B(b − Ax), for one right-hand side.</summary>
internal sealed class StationaryIteration(MatrixOperator<double> a, Operator<double> preconditioner, InnerProduct inner, SolveOptions options)
    : Iteration(a, preconditioner, inner, options)
{
    [MethodImpl(Jit.Hot)]
    protected override void Run(Span<double> r, Span<double> x, Progress[] lanes)
    {
        using var work = Pool.Rent<double>(r.Length);
        while (AnyActive(lanes))
        {
            // Updating r, as conjugate gradients does, lets it fall below the true residual, which reveals stagnation.
            Preconditioner.Apply(r, work.Span);
            new Update<double>(x) { First = new(1, x), Second = new(1, work.Span) }.Run();
            Report([Inner.CompleteSum(A.Pass(-1, work.Span, new Update<double>(r) { First = new(1, r), DotWith = r }))], lanes);
        }
    }
}
