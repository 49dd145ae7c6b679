namespace Coarsen.Core;

/// <content>Flexible conjugate gradients.</content>
public abstract partial class KrylovMethod
{
    /// <summary>Flexible conjugate gradients, for a preconditioner that is nonlinear or mildly nonsymmetric.</summary>
    public static KrylovMethod FlexibleConjugateGradients { get; } = new FlexibleConjugateGradientMethod();
}

/// <summary>Notay's flexible conjugate gradients: each direction is made A-orthogonal to the latest ones.</summary>
/// <remarks>Each step is an exact line search, so the error never grows in the energy norm, whatever B does.</remarks>
internal sealed class FlexibleConjugateGradientMethod() : KrylovMethod(nameof(FlexibleConjugateGradients))
{
    // The directions that are kept. With a symmetric positive definite B, one is as good as all.
    private const int Window = 16;

    [MethodImpl(Jit.Hot)]
    internal override void Run(in Iteration iteration, Span<double> r, Span<double> x)
    {
        Span<Progress> lanes = iteration.Lanes;
        int width = lanes.Length, window = iteration.Traits.IsProvenPositive ? 1 : Window;
        using KrylovBasis directions = new(window + 1, r.Length, width), images = new(window + 1, r.Length, width);
        Span<double> inverseEnergies = stackalloc double[window * width];
        Span<double> weights = stackalloc double[(window + 1) * width], both = stackalloc double[2 * width];
        Span<double> alpha = stackalloc double[width], phi = stackalloc double[width], last = stackalloc double[width];
        Span<double> energies = both[..width], slopes = both[width..];
        iteration.Project(r);
        for (long step = 1; ; step++)
        {
            int kept = (int)Math.Min(step - 1, window), slot = (int)((step - 1) % window);
            Pool.RequireRoom(r.Length, (2 * kept) + 8, "Solve the right-hand sides one by one, or use pcg.");
            Span<double> p = directions[kept], q = images[kept];
            iteration.B.Apply(r, p);
            if (kept > 0)
            {
                Span<double> shares = weights[..(kept * width)];
                images.Dots(p, shares);
                iteration.Rows.CompleteSums(shares);
                for (int i = 0; i < shares.Length; i++)
                {
                    shares[i] *= -inverseEnergies[i];
                }

                directions.Combine(p, shares, p);
                iteration.MeasureStep(next: true, alpha, p, x);
                iteration.WatchPlateaus(x, standstill: Window);
                if (!iteration.IsActive)
                {
                    return;
                }
            }

            iteration.MultiplyAndDot(p, q, energies);
            KrylovKernels.Dot(p, r, slopes);
            iteration.Rows.CompleteSums(both);
            for (int lane = 0; lane < width; lane++)
            {
                if (lanes[lane].Active && energies[lane] < 0)
                {
                    iteration.BreakDown(lane, energies[lane], ofPreconditioner: false, r, x);
                }
                else if (!(energies[lane] > 0 && double.IsFinite(1 / energies[lane])))
                {
                    lanes[lane].Interrupt();
                }

                bool moves = lanes[lane].Active;
                inverseEnergies[(slot * width) + lane] = moves ? 1 / energies[lane] : 0;
                alpha[lane] = moves ? slopes[lane] / energies[lane] : 0;

                // This is the recurrence of conjugate gradients, with pᵀr in the place of rᵀBr.
                phi[lane] = 1 + (last[lane] > 0 && slopes[lane] > 0 ? slopes[lane] / last[lane] * phi[lane] : 0);
                last[lane] = slopes[lane];
                lanes[lane].NoteAmplification(Math.Abs(alpha[lane]) * phi[lane]);
            }

            iteration.TakeStep(step, alpha, p, q, r, x);
            if (!iteration.IsActive)
            {
                return;
            }

            directions.Swap(kept, slot);
            images.Swap(kept, slot);
        }
    }
}
