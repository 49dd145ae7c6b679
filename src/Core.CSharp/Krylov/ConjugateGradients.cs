namespace Coarsen.Core;

/// <summary>Preconditioned conjugate gradients. An iteration allocates nothing.</summary>
internal sealed class ConjugateGradients(MatrixOperator<double> a, Operator<double> preconditioner, InnerProduct inner, SolveOptions options)
    : Iteration(a, preconditioner, inner, options)
{
    // Below this relative residual, a quadratic form may lose its sign to rounding.
    private const double RoundingLevel = 1e-11;

    /// <summary>The nullspace of a singular A, where it is known.</summary>
    public IProjection? NullSpace { get; init; }

    [MethodImpl(Jit.Hot)]
    protected override void Run(Span<double> r, Span<double> x, Progress[] lanes)
    {
        using Rented<double> direction = Pool.Rent<double>(r.Length), work = Pool.Rent<double>(r.Length);
        Span<double> p = direction.Span, q = work.Span, z = work.Span;
        Span<double> alpha = stackalloc double[lanes.Length], beta = stackalloc double[lanes.Length];
        Span<double> rz = stackalloc double[lanes.Length], both = stackalloc double[2 * lanes.Length];
        Span<double> sums = both[..lanes.Length], next = both[lanes.Length..];
        Project(r, lanes.Length);
        Preconditioner.Apply(r, p);
        Dot(r, p, rz);
        for (long step = 1; ; step++)
        {
            MultiplyAndDot(p, q, sums);
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                alpha[lane] = Proceeds(lanes[lane], rz[lane]) && Proceeds(lanes[lane], sums[lane]) ? rz[lane] / sums[lane] : 0;
            }

            KrylovKernels.Descend(alpha, q, r, sums);
            if (long.IsPow2(step))
            {
                Project(r, lanes.Length);
            }

            // Among processes, rᵀr waits to be summed with rᵀz, unless this may be the last iteration, which needs no z.
            bool fused = Inner.IsShared && !lanes[0].MayEndNext;
            if (fused)
            {
                Preconditioner.Apply(r, z);
                KrylovKernels.Dot(r, z, next);
            }

            Inner.CompleteSums(fused ? both : sums);
            Report(sums, lanes);
            if (!AnyActive(lanes))
            {
                KrylovKernels.Advance(alpha, beta, z, x, p);
                return;
            }

            if (!fused)
            {
                Preconditioner.Apply(r, z);
                Dot(r, z, next);
            }

            for (int lane = 0; lane < lanes.Length; lane++)
            {
                (beta[lane], rz[lane]) = (lanes[lane].Active ? next[lane] / rz[lane] : 0, next[lane]);
            }

            KrylovKernels.Advance(alpha, beta, z, x, p);
        }
    }

    /// <summary>Both rᵀBr and pᵀAp are positive if A is positive definite, since every preconditioner here then is.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Proceeds(Progress lane, double form)
    {
        if (lane.Active && !(form > 0))
        {
            lane.Interrupt();
            if (lane.Relative > RoundingLevel)
            {
                throw Indefinite(lane.Iterations + 1, form);
            }
        }

        return lane.Active;
    }

    private CoarsenException Indefinite(int iteration, double form) => MatrixChecks.NotPositiveDefinite(
        Invariant($"conjugate gradients met a direction of curvature {form:G3} in iteration {iteration}, so it is indefinite or singular"), NullSpace?.Advice);

    /// <summary>Rounding leaves a part of r in the nullspace, which no step removes. Once the rest is as small, the method would diverge.</summary>
    /// <remarks>What a step adds to that part is in proportion to the step, so ever rarer projections suffice.</remarks>
    private void Project(Span<double> r, int lanes)
    {
        if (NullSpace is null || lanes == 1)
        {
            NullSpace?.Project(r);
            return;
        }

        using var one = Pool.Rent<double>(r.Length / lanes);
        for (int lane = 0; lane < lanes; lane++)
        {
            Lanes.Extract(r, lane, lanes, one.Span);
            NullSpace.Project(one.Span);
            Lanes.Insert(one.Span, lane, lanes, r);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void MultiplyAndDot(ReadOnlySpan<double> p, Span<double> q, Span<double> sums)
    {
        if (sums.Length == 1)
        {
            sums[0] = Inner.CompleteSum(A.Pass(1, p, new Update<double>(q) { DotWith = p }));
            return;
        }

        A.Apply(p, q);
        Dot(p, q, sums);
    }
}
