namespace Coarsen.Core;

/// <summary>Preconditioned conjugate gradients. An iteration allocates nothing.</summary>
internal sealed class ConjugateGradients(Equations equations, Operator<double> preconditioner, SolveOptions options)
    : Iteration(equations, preconditioner, options)
{
    // Below this relative residual, a quadratic form may lose its sign to rounding.
    private const double RoundingLevel = 1e-11;

    [MethodImpl(Jit.Hot)]
    protected override void Run(Span<double> r, Span<double> x, Progress[] lanes)
    {
        using Rented<double> direction = Pool.Rent<double>(r.Length), work = Pool.Rent<double>(r.Length);
        Span<double> p = direction.Span, q = work.Span, z = work.Span;
        Span<double> alpha = stackalloc double[lanes.Length], beta = stackalloc double[lanes.Length];
        Span<double> rz = stackalloc double[lanes.Length], both = stackalloc double[2 * lanes.Length];
        Span<double> phi = stackalloc double[lanes.Length], sums = both[..lanes.Length], next = both[lanes.Length..];
        Project(r, lanes.Length);
        Preconditioner.Apply(r, p);
        Dot(r, p, rz);
        for (long step = 1; ; step++)
        {
            MultiplyAndDot(p, q, sums);
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                double form = rz[lane] > 0 ? sums[lane] : rz[lane];
                if (lanes[lane].Active && !(form > 0))
                {
                    BreakDown(lanes, lane, form, r, x);
                }

                // With φ = pᵀBp/rᵀB⁻¹r, the product αφ is the reciprocal of a Rayleigh quotient of B⁻¹A.
                alpha[lane] = lanes[lane].Active ? rz[lane] / sums[lane] : 0;
                phi[lane] = 1 + (beta[lane] * phi[lane]);
                lanes[lane].NoteAmplification(alpha[lane] * phi[lane]);
            }

            KrylovKernels.Descend(alpha, q, r, sums);

            // Rounding leaves a part of r in the nullspace, which no step removes. Once the rest is as small, the
            // method would diverge. A step adds to that part in proportion to itself, so rare projections suffice.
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
            MeasureStep(next: false, alpha, p, x, lanes);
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
            MeasureStep(next: true, alpha, p, x, lanes);
            WatchPlateaus(x, lanes);
            if (!AnyActive(lanes))
            {
                return;
            }
        }
    }

    /// <summary>
    /// Ends a lane whose rᵀB⁻¹r or pᵀAp is not positive, and refuses the matrix unless rounding is to blame.
    /// </summary>
    /// <remarks>Both forms are positive if A is positive definite, since every preconditioner here then is.</remarks>
    private void BreakDown(Progress[] lanes, int lane, double form, ReadOnlySpan<double> r, ReadOnlySpan<double> x)
    {
        Span<double> errors = stackalloc double[lanes.Length], sizes = stackalloc double[lanes.Length];
        Equations.Rounding.LeastError(r, Inner, errors);
        MaximumNorm.Of(x, Inner, sizes);
        Progress progress = lanes[lane];
        progress.Interrupt();

        // A few heavy rows can make the relative residual small while the other rows are far from solved.
        bool aboveRounding = progress.Relative > RoundingLevel
            || (form < 0 && errors[lane] > RoundingLevel * Math.Max(sizes[lane], progress.Size));
        if (aboveRounding && !Equations.Rounding.IsSemidefinite())
        {
            throw MatrixChecks.NotPositiveDefinite(
                Invariant($"conjugate gradients met a direction of curvature {form:G3} ")
                    + Invariant($"in iteration {progress.Iterations + 1}, so it is indefinite or singular"),
                Equations.NullSpace?.Advice);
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
