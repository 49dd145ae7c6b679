using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Methods;

/// <summary>The papers' formulas in dense matrices, with polynomials in closed form. Rows are the unknowns in the input's order.</summary>
internal static class DenseModel
{
    // Tests already run side by side, and on matrices this small more threads only wait for each other.
    static DenseModel() => MathNet.Numerics.Control.UseSingleThread();

    public static Matrix<double> Dense(CsrMatrix a) => Matrix<double>.Build.Dense(a.RowCount, a.ColumnCount, (i, j) => a[i, j]);

    public static Matrix<double> Dense(Preconditioner preconditioner) =>
        Matrix<double>.Build.DenseOfColumnArrays(Identity(preconditioner.System.Unknowns).ToColumnArrays().Select(unit =>
        {
            double[] column = new double[unit.Length];
            preconditioner.Apply(unit, column);
            return column;
        }));

    public static Matrix<double> Identity(int size) => Matrix<double>.Build.DenseIdentity(size);

    public static Matrix<double> Diagonal(IEnumerable<double> entries) => Matrix<double>.Build.DenseOfDiagonalArray([.. entries]);

    /// <summary>The rows of the identity that select these unknowns.</summary>
    public static Matrix<double> Restriction(int[] rows, int size) => Matrix<double>.Build.Dense(rows.Length, size, (i, j) => rows[i] == j ? 1 : 0);

    /// <summary>Which unknowns carry each label, where the labels are one to an input row.</summary>
    public static int[][] Sets(LinearSystem system, int[] labels) =>
        [.. system.GetUnknownRows().Index().GroupBy(row => labels[row.Item], row => row.Index).OrderBy(set => set.Key).Select(set => set.ToArray())];

    public static int[] Widened(Matrix<double> a, int[] rows, int layers) =>
        layers == 0 ? rows : Widened(a, [.. Enumerable.Range(0, a.RowCount).Where(i => rows.Any(j => a[i, j] != 0))], layers - 1);

    public static Matrix<double> WeightedL1(Matrix<double> a) =>
        Diagonal(a.EnumerateRows().Select((row, i) => row.Select((value, j) => Math.Abs(value) * Math.Sqrt(a[i, i] / a[j, j])).Sum()));

    /// <summary>The solutions of Aq = λDq, ascending and orthonormal in D.</summary>
    public static (double[] Values, Matrix<double> Vectors) Eigenpairs(Matrix<double> a, Matrix<double> d)
    {
        Matrix<double> root = d.Cholesky().Factor.Inverse();
        var pairs = (root * a * root.Transpose()).Evd(Symmetricity.Symmetric);
        return ([.. pairs.EigenValues.Select(value => value.Real)], root.Transpose() * pairs.EigenVectors);
    }

    public static double Radius(Matrix<double> a) => Eigenpairs(a, Identity(a.RowCount)).Values[^1];

    /// <summary>f(D⁻¹A).</summary>
    public static Matrix<double> Function(Func<double, double> f, Matrix<double> a, Matrix<double> d)
    {
        (double[] values, Matrix<double> q) = Eigenpairs(a, d);
        return q * Diagonal(values.Select(f)) * q.Transpose() * d;
    }

    /// <summary>s_ν(t) = (−1)^ν T₂ᵥ₊₁(√t)/((2ν + 1)√t).</summary>
    public static double FourthKind(int degree, double t) => Math.Pow(-1, degree) * OddChebyshev(degree, t) / (((2 * degree) + 1) * Math.Sqrt(t));

    public static double ChebyshevLike(int degree, double t) => (1 - Math.Pow(OddChebyshev(degree, t), 2)) * FourthKind(degree, t);

    /// <summary>B₀ = P(PᵀAP)⁻¹Pᵀ.</summary>
    public static Matrix<double> Correction(Matrix<double> a, Matrix<double> p) => p * (p.Transpose() * a * p).Inverse() * p.Transpose();

    /// <summary>The B with I − BA = E.</summary>
    public static Matrix<double> OfError(Matrix<double> a, Matrix<double> error) => (Identity(a.RowCount) - error) * a.Inverse();

    /// <summary>The outer correction, the inner one, and the outer one again.</summary>
    public static Matrix<double> Sandwich(Matrix<double> a, Matrix<double> outer, Matrix<double> inner) =>
        (2 * outer) - (outer * a * outer) + ((Identity(a.RowCount) - (outer * a)) * inner * (Identity(a.RowCount) - (a * outer)));

    public static void AssertClose(Matrix<double> expected, Matrix<double> actual, double tolerance = 1e-9) =>
        Assert.InRange((actual - expected).FrobeniusNorm() / expected.FrobeniusNorm(), 0, tolerance);

    /// <summary>The preconditioner equals the formula, and passes <see cref="AssertDefinite"/>.</summary>
    public static void AssertIs(Matrix<double> formula, Preconditioner preconditioner, double tolerance = 1e-9)
    {
        AssertClose(formula, Dense(preconditioner), tolerance);
        AssertDefinite(preconditioner);
    }

    /// <summary>It is symmetric and positive definite, and its κ and ρ are within 0.1% of those of the eigenvalues of BA, which are returned.</summary>
    public static double[] AssertDefinite(Preconditioner preconditioner)
    {
        Matrix<double> b = Dense(preconditioner), root = Dense(preconditioner.System.GetMatrix()).Cholesky().Factor;
        AssertClose(b, b.Transpose(), 1e-11);
        double[] spectrum = [.. root.TransposeThisAndMultiply(b * root).Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real)];
        Assert.True(spectrum[0] > 0);
        Assert.Equal(1, preconditioner.ConditionNumber() / (spectrum[^1] / spectrum[0]), 1e-3);
        Assert.Equal(1, preconditioner.ConvergenceFactor() / spectrum.Max(value => Math.Abs(1 - value)), 1e-3);
        return spectrum;
    }

    private static double OddChebyshev(int degree, double t) => Math.Cos(((2 * degree) + 1) * Math.Acos(Math.Min(1, Math.Sqrt(t))));
}
