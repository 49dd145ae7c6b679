namespace Coarsen.Core;

/// <content>Conjugate gradients.</content>
public abstract partial class KrylovMethod
{
    /// <summary>
    /// Conjugate gradients, the default. It needs a linear, symmetric positive definite preconditioner.
    /// </summary>
    public static KrylovMethod ConjugateGradients { get; } = new ConjugateGradientMethod();
}

/// <summary>Preconditioned conjugate gradients.</summary>
internal sealed class ConjugateGradientMethod() : KrylovMethod(nameof(ConjugateGradients))
{
    internal override bool NeedsDefinitePreconditioner => true;

    [MethodImpl(Jit.Hot)]
    internal override void Run(in Iteration iteration, Span<double> r, Span<double> x)
    {
        Span<Progress> lanes = iteration.Lanes;
        using Rented<double> direction = Pool.Rent<double>(r.Length), work = Pool.Rent<double>(r.Length);
        Span<double> p = direction.Span, q = work.Span;
        using var z = new PreconditionedResidual(iteration.B, work.Span);
        Span<double> alpha = stackalloc double[lanes.Length], beta = stackalloc double[lanes.Length];
        Span<double> rz = stackalloc double[lanes.Length], both = stackalloc double[2 * lanes.Length];
        Span<double> phi = stackalloc double[lanes.Length], sums = both[..lanes.Length], next = both[lanes.Length..];
        iteration.Project(r);
        z.Start(r, p, rz);
        iteration.Rows.CompleteSums(rz);
        for (long step = 1; ; step++)
        {
            iteration.MultiplyAndDot(p, q, sums);
            iteration.Rows.CompleteSums(sums);
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                double form = rz[lane] > 0 ? sums[lane] : rz[lane];
                if (lanes[lane].Active && !(form > 0))
                {
                    iteration.BreakDown(lane, form, ofPreconditioner: !(rz[lane] > 0), r, x);
                }

                // With φ = pᵀB⁻¹p/rᵀBr, the product αφ is the reciprocal of a Rayleigh quotient of BA.
                alpha[lane] = lanes[lane].Active ? rz[lane] / sums[lane] : 0;
                phi[lane] = 1 + (beta[lane] * phi[lane]);
                lanes[lane].NoteAmplification(alpha[lane] * phi[lane]);
            }

            z.Descend(alpha, q, r, sums, changes: iteration.ProjectsAfter(step));
            iteration.ProjectRarely(step, r);

            // Among processes, rᵀr waits to be summed with rᵀz, unless this may be the last iteration, which needs no z.
            bool fused = iteration.Rows.IsShared && !lanes[0].MayEndNext;
            if (fused)
            {
                z.Apply(r, next);
            }

            iteration.Rows.CompleteSums(fused ? both : sums);
            iteration.Report(sums);
            iteration.MeasureStep(next: false, alpha, p, x);
            if (!iteration.IsActive)
            {
                KrylovKernels.AddScaled(alpha, p, x);
                return;
            }

            if (!fused)
            {
                z.Apply(r, next);
                iteration.Rows.CompleteSums(next);
            }

            for (int lane = 0; lane < lanes.Length; lane++)
            {
                (beta[lane], rz[lane]) = (lanes[lane].Active ? next[lane] / rz[lane] : 0, next[lane]);
            }

            z.Advance(alpha, beta, x, p);
            iteration.MeasureStep(next: true, alpha, p, x);
            iteration.WatchPlateaus(x);
            if (!iteration.IsActive)
            {
                return;
            }
        }
    }
}
