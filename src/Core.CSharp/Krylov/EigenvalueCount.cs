using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core;

/// <summary>Brackets the number of eigenvalues below a threshold with a few products, and no factorisation.</summary>
/// <remarks>
/// For a vector v of random signs, the squared length of its part in those eigenvectors has their number as its mean,
/// and at most twice that as its variance. Lanczos from v gives a Gauss rule for that length, and by the
/// Chebyshev–Markov–Stieltjes inequalities the rule errs by at most the weight of one node on either side.
/// </remarks>
internal static class EigenvalueCount
{
    private const double Deviations = 6;

    /// <summary>The bracket after this many steps, for a symmetric matrix whose norm is near 1.</summary>
    public static (int Fewest, int Most) Below(CsrMatrix a, double threshold, int steps)
    {
        int n = a.RowCount;
        var rule = Tridiagonalize(a, Math.Min(steps, n)).Evd(Symmetricity.Symmetric);
        double[] weights = [.. rule.EigenVectors.Row(0).Select(first => n * first * first)];
        int below = rule.EigenValues.Count(node => node.Real <= threshold);
        double low = weights.Take(below - 1).Sum(), high = weights.Take(below + 1).Sum();

        // These are the counts c whose standard deviation √(2c), times the margin, reaches the two bounds.
        double margin = Deviations / Math.Sqrt(2);
        double fewest = Math.Sqrt(low + (margin * margin)) - margin;
        double most = Math.Sqrt(high + (margin * margin)) + margin;
        return ((int)(fewest * fewest), (int)Math.Min(n, Math.Ceiling(most * most)));
    }

    private static Matrix<double> Tridiagonalize(CsrMatrix a, int steps)
    {
        int n = a.RowCount;
        var random = new SeededRandom(1);
        double[] v = new double[n], previous = new double[n], next = new double[n];
        for (int i = 0; i < n; i++)
        {
            v[i] = ((2 * random.Next(2)) - 1) / Math.Sqrt(n);
        }

        Matrix<double> t = Matrix<double>.Build.Dense(steps, steps);
        double beta = 0;
        for (int step = 0; ; step++)
        {
            a.Unsliced.Apply(v, next);
            DenseVectors.AddScaled(-beta, previous, next);
            t[step, step] = DenseVectors.Dot(v, next);
            DenseVectors.AddScaled(-t[step, step], v, next);
            beta = DenseVectors.Norm(next);
            if (step + 1 == steps || !(beta > 1e-12))
            {
                return t.SubMatrix(0, step + 1, 0, step + 1);
            }

            t[step, step + 1] = t[step + 1, step] = beta;
            System.Numerics.Tensors.TensorPrimitives.Divide(next, beta, next);
            (previous, v, next) = (v, next, previous);
        }
    }
}
