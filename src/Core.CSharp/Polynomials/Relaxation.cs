namespace Coarsen.Core;

/// <summary>The matrix D of a relaxation, which is a polynomial in D⁻¹A/b with b ≥ λmax(D⁻¹A).</summary>
public enum RelaxationScaling
{
    /// <summary>The weighted ℓ1 diagonal, for which b = 1.</summary>
    WeightedL1,

    /// <summary>The diagonal of A, with b estimated.</summary>
    Diagonal,

    /// <summary>The identity, with b estimated.</summary>
    Identity,

    /// <summary>Symmetric Gauss–Seidel, for which b = 1. Its sweeps run on one thread.</summary>
    SymmetricGaussSeidel,
}

/// <summary>The polynomial smoother that a cycle applies before and after its coarse correction.</summary>
public sealed class Relaxation
{
    /// <summary>Far above any useful degree, and low enough that a slip of the finger does not run for days.</summary>
    internal const int HighestDegree = 10_000;

    private readonly Func<int, Recurrence[]> family;
    private readonly int degree;
    private readonly Recurrence[] factors;
    private readonly RelaxationScaling scaling;

    private Relaxation(Func<int, Recurrence[]> family, int degree, RelaxationScaling scaling)
    {
        (this.family, this.degree, factors) = (family, degree, family(degree));
        this.scaling = Enum.IsDefined(scaling) ? scaling : throw Require.Error($"There is no scaling {scaling}.");
    }

    /// <summary>(1 − T²₂ᵥ₊₁(√t))·s_ν(t), of degree 3ν + 1: the smoother of Hu, Vassilevski and Xu.</summary>
    public static Relaxation Chebyshev(int degree, RelaxationScaling scaling = RelaxationScaling.WeightedL1) =>
        new(Recurrence.ChebyshevLike, Degree(degree, 0, "The relaxation's degree ν_r"), scaling);

    /// <summary>(1 − t)^ν.</summary>
    public static Relaxation Jacobi(int degree, RelaxationScaling scaling = RelaxationScaling.WeightedL1) =>
        new(steps => [Recurrence.Power(steps)], Degree(degree, 1, "The Jacobi relaxation's degree ν_r"), scaling);

    /// <summary>s_ν(t) alone, Chebyshev's fourth kind, of degree ν: the cheapest good smoother.</summary>
    public static Relaxation FourthKind(int degree, RelaxationScaling scaling = RelaxationScaling.WeightedL1) =>
        new(steps => [Recurrence.FourthKind(steps)], Degree(degree, 1, "The fourth-kind relaxation's degree ν_r"), scaling);

    internal static int Degree(int degree, int lowest, string name) => Require.AtLeast(degree, lowest, name) <= HighestDegree
        ? degree
        : throw Require.Error($"{name} must be from {lowest} to {HighestDegree}, but is {degree}.");

    /// <summary>This relaxation with twice its ν.</summary>
    internal Relaxation Doubled() => new(family, 2 * degree, scaling);

    internal Operator<double> Bind(CsrMatrix a) => new PolynomialIteration<double>(a.Operator, InverseScaling(a), factors);

    /// <summary>For a matrix whose rows are spread over processes, with the weighted ℓ1 diagonal of those held here.</summary>
    internal Operator<double> Bind(MatrixOperator<double> a, double[] weightedL1) => scaling == RelaxationScaling.WeightedL1
        ? new PolynomialIteration<double>(a, new Diagonal<double>(a.Rows, Diagonals.Invert(weightedL1)), factors)
        : throw Require.Error($"A distributed relaxation needs the weighted ℓ1 diagonal, but its scaling is {scaling}. Leave the scaling out.");

    /// <summary>For a matrix in single precision that is scaled by its weighted ℓ1 diagonal.</summary>
    internal Operator<float> Bind(MatrixOperator<float> scaled) => scaling == RelaxationScaling.WeightedL1
        ? new PolynomialIteration<float>(scaled, new Diagonal<float>(scaled.Rows, null), factors)
        : throw Require.Error($"Single precision needs the weighted ℓ1 diagonal, but the relaxation's scaling is {scaling}. Leave out one of the two.");

    /// <summary>D⁻¹/b for a diagonal D. Lanczos comes from below and so gets a margin; the ℓ1 diagonal gives a sure cap.</summary>
    private static Diagonal<double> Estimated(CsrMatrix a, double[] diagonal, double[] weightedL1)
    {
        double cap = weightedL1.Zip(diagonal, (l1, d) => d > 0 ? l1 / d : 0).DefaultIfEmpty(1).Max();
        double[] inverse = Diagonals.Invert([.. diagonal]);
        double highest = new Lanczos(a.Operator, new Diagonal<double>(a.RowCount, inverse, 1 / cap)) { Diagonal = diagonal }.Highest(1e-3);
        return new Diagonal<double>(a.RowCount, inverse, 1 / (cap * Math.Min(1, 1.02 * highest)));
    }

    private Operator<double> InverseScaling(CsrMatrix a) => scaling switch
    {
        RelaxationScaling.WeightedL1 => new Diagonal<double>(a.RowCount, Diagonals.Invert(Diagonals.WeightedL1(a))),
        RelaxationScaling.Diagonal => Estimated(a, Diagonals.Of(a), Diagonals.WeightedL1(a)),
        RelaxationScaling.Identity => Estimated(a, Arrays.Filled(a.RowCount, 1.0), Diagonals.WeightedL1(a)),
        _ => new SymmetricGaussSeidel(a),
    };
}
