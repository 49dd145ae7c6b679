using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests;

/// <summary>Model eigenproblems with their exact values, and checks of a result by plain loops.</summary>
internal static class Modes
{
    /// <summary>The finite-difference Laplacian of a box with these points to an axis, fixed all around.</summary>
    public static CsrMatrix Box(params int[] sides)
    {
        int n = sides.Aggregate(1, (product, side) => product * side);
        List<Entry> entries = [.. Enumerable.Range(0, n).Select(i => (i, i, 2.0 * sides.Length))];
        for (int axis = 0, stride = 1; axis < sides.Length; stride *= sides[axis++])
        {
            foreach (int i in Enumerable.Range(0, n).Where(i => i / stride % sides[axis] > 0))
            {
                entries.AddRange((i, i - stride, -1), (i - stride, i, -1));
            }
        }

        return Networks.Matrix(entries);
    }

    public static double[] BoxValues(params int[] sides) =>
    [
        .. sides.Aggregate<int, IEnumerable<double>>([0], (sums, side) =>
            sums.SelectMany(sum => Enumerable.Range(1, side).Select(j => sum + Wave(j, side + 1)))).Order(),
    ];

    /// <summary>The j-th eigenvalue of a path of n vertices, or of n intervals between fixed ends.</summary>
    public static double Wave(int j, int n) => 4 * Math.Pow(Math.Sin(j * Math.PI / (2.0 * n)), 2);

    public static CsrMatrix Times(double factor, CsrMatrix a) =>
        Networks.Matrix(Dense.Entries(a).Select(entry => entry with { Value = factor * entry.Value }));

    /// <summary>All eigenvalues by dense algebra, ascending.</summary>
    public static double[] DenseValues(CsrMatrix a, CsrMatrix? mass = null)
    {
        Matrix<double> reduced = Dense.Of(a);
        if (mass is not null)
        {
            Matrix<double> inverse = Dense.Of(mass).Cholesky().Factor.Inverse();
            reduced = inverse * reduced * inverse.Transpose();
        }

        return [.. reduced.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];
    }

    /// <summary>The result has converged, and each of its values is right to this share of itself.</summary>
    public static void AssertValues(IEnumerable<double> expected, EigenSolution modes, double tolerance = 1e-9)
    {
        Assert.True(modes.Status == SolveStatus.Converged, $"{modes} {string.Join(' ', modes.Notices)}");
        double[] exact = [.. expected.Take(modes.Values.Length)];
        Dense.AssertClose(exact.Select(_ => 1.0), modes.Values.Select((value, j) => value / exact[j]), tolerance);
        Assert.Equal(modes.Values.Order(), modes.Values);
    }

    /// <summary>The vectors are M-orthonormal eigenvectors, with the documented sign. M is over the unknowns.</summary>
    public static void AssertVectors(EigenSolution modes, CsrMatrix? mass = null, double tolerance = 1e-5)
    {
        int[] rows = modes.System.GetUnknownRows();
        double[][] vectors = [.. modes.Vectors.Select(vector => rows.Select(row => vector[row]).ToArray())];
        CsrMatrix a = modes.System.GetMatrix();
        for (int j = 0; j < vectors.Length; j++)
        {
            double[] x = vectors[j], mx = mass is null ? x : Dense.Multiply(mass, x), whole = modes.Vectors[j];
            Dense.AssertClose(mx, Dense.Multiply(a, x).Select(entry => entry / modes.Values[j]), 10 * tolerance);
            Dense.AssertClose(
                vectors.Select((_, i) => i == j ? 1.0 : 0), vectors.Select(other => DenseVectors.Dot(other, mx)), 1e-9);
            double large = 0.99 * whole.Max(Math.Abs);
            Assert.Equal(modes.System.Size, whole.Length);
            Assert.True(whole.First(entry => Math.Abs(entry) >= large) > 0);
        }
    }
}
