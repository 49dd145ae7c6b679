using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Coarsen.Core;

/// <summary>All eigenpairs of a small symmetric matrix, by Jacobi's rotations.</summary>
/// <remarks>
/// The QR algorithm finds each eigenvalue to a share of the largest. Jacobi's method finds it to a share of itself
/// (Demmel and Veselić, 1992), which matters where a search direction is far stiffer than the modes.
/// </remarks>
internal static class JacobiEigensolver
{
    // From this size on, it is quicker to let the QR algorithm do most of the work first.
    private const int Large = 128;
    private const int MostSweeps = 60;
    private const double Negligible = 4 * RoundingModel.Epsilon;

    /// <summary>The eigenvalues in ascending order, and their orthonormal vectors. The matrix is overwritten.</summary>
    public static (double[] Values, SmallMatrix Vectors) Solve(SmallMatrix a)
    {
        int size = a.Rows;
        SmallMatrix vectors = size < Large ? SmallMatrix.Identity(size) : Approximate(a);
        a = size < Large ? a : a.Congruent(vectors);
        int sweeps = 0;
        while (sweeps < MostSweeps && Sweep(a, vectors))
        {
            sweeps++;
        }

        int[] order = [.. Enumerable.Range(0, size).OrderBy(i => a[i, i])];
        return ([.. order.Select(i => a[i, i])], vectors.Select(order));
    }

    private static SmallMatrix Approximate(SmallMatrix a)
    {
        var scaled = new DenseMatrix(a.Rows);
        TensorPrimitives.Multiply(a.Entries, RowSpace.Local.Normalizer(a.Entries), scaled.Values);
        Matrix<double> vectors = Setup.Abandonable(() => scaled.Evd(Symmetricity.Symmetric)).EigenVectors;
        return new(a.Rows, a.Rows, vectors.AsColumnMajorArray());
    }

    /// <summary>Rotates each entry off the diagonal to zero in turn. Returns whether any was not negligible.</summary>
    [MethodImpl(Jit.Hot)]
    private static bool Sweep(SmallMatrix a, SmallMatrix vectors)
    {
        bool rotated = false;
        for (int q = 1; q < a.Rows; q++)
        {
            Setup.ThrowIfCancelled();
            for (int p = 0; p < q; p++)
            {
                (double first, double second, double coupling) = (a[p, p], a[q, q], a[p, q]);
                if (!(Math.Abs(coupling) > Negligible * Math.Min(Math.Abs(first), Math.Abs(second))))
                {
                    continue;
                }

                double ratio = (second - first) / (2 * coupling);
                double tangent = double.CopySign(1, ratio) / (Math.Abs(ratio) + double.Hypot(1, ratio));
                double cosine = 1 / Math.Sqrt(1 + (tangent * tangent));
                Rotate(a.Column(p), a.Column(q), cosine, tangent * cosine);
                Rotate(vectors.Column(p), vectors.Column(q), cosine, tangent * cosine);
                (a[p, p], a[q, q]) = (first - (tangent * coupling), second + (tangent * coupling));
                (a[p, q], a[q, p], rotated) = (0, 0, true);
                Multivector.Insert<double>(a.Column(p), p, a.Rows, a.Entries);
                Multivector.Insert<double>(a.Column(q), q, a.Rows, a.Entries);
            }
        }

        return rotated;
    }

    [MethodImpl(Jit.Hot)]
    private static void Rotate(Span<double> x, Span<double> y, double cosine, double sine)
    {
        Span<Vector256<double>> left = MemoryMarshal.Cast<double, Vector256<double>>(x);
        Span<Vector256<double>> right = MemoryMarshal.Cast<double, Vector256<double>>(y);
        for (int i = 0; i < left.Length; i++)
        {
            (left[i], right[i]) = ((cosine * left[i]) - (sine * right[i]), (sine * left[i]) + (cosine * right[i]));
        }

        for (int i = left.Length * Vector256<double>.Count; i < x.Length; i++)
        {
            (x[i], y[i]) = ((cosine * x[i]) - (sine * y[i]), (sine * x[i]) + (cosine * y[i]));
        }
    }
}
