namespace Coarsen.Core;

/// <summary>A second opinion on the error A⁻¹r, which does not depend on the preconditioner.</summary>
/// <remarks>
/// It is a few steps of conjugate gradients with the ℓ1 diagonal. They do not depend on how rows and columns
/// are scaled, and each carries the residual of a row that the preconditioner misses one neighbour further.
/// </remarks>
internal static class JacobiCheck
{
    // Once rᵀD⁻¹r has fallen by this factor, further steps would soon underflow.
    private const double Solved = 1e-80;

    /// <summary>The maximum norm of the correction that this many steps find, for each lane. Overwrites r.</summary>
    public static void Run(in Iteration iteration, Span<double> r, int steps, Span<double> norms)
    {
        int lanes = norms.Length;
        using var vectors = new KrylovBasis(3, r.Length, lanes);
        Span<double> e = vectors[0], p = vectors[1], work = vectors[2];
        Span<double> alpha = stackalloc double[lanes], beta = stackalloc double[lanes], rz = stackalloc double[lanes];
        Span<double> sums = stackalloc double[lanes], first = stackalloc double[lanes];
        new Update<double>(e).Run();
        new Update<double>(p).Run();
        for (int step = 0; step < steps; step++)
        {
            iteration.Project(r);
            new Update<double>(work) { Rhs = new(1, r), Scale = iteration.Rounding.RelativeInverseDiagonal }.Run();
            iteration.Dot(r, work, sums);
            for (int lane = 0; lane < lanes; lane++)
            {
                first[lane] = step == 0 ? sums[lane] : first[lane];
                double next = sums[lane] > Solved * first[lane] ? sums[lane] : 0;
                (beta[lane], rz[lane]) = (rz[lane] > 0 ? next / rz[lane] : 0, next);
            }

            KrylovKernels.Advance(alpha, beta, work, e, p);
            iteration.MultiplyAndDot(p, work, sums);
            iteration.Rows.CompleteSums(sums);
            for (int lane = 0; lane < lanes; lane++)
            {
                alpha[lane] = sums[lane] > 0 ? rz[lane] / sums[lane] : 0;
            }

            KrylovKernels.Descend(alpha, work, r, sums);
        }

        KrylovKernels.AddScaled(alpha, p, e);
        iteration.Project(e);
        MaximumNorm.Of(e, iteration.Rows, norms);
    }
}
