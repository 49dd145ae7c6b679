namespace Coarsen.Core;

/// <summary>Whose spectral radius sets the damping ω = 1.5/ρ of Richardson's smoother.</summary>
public enum RichardsonDamping
{
    /// <summary>That of the unsmoothed coarse matrix, as in Sala's tables.</summary>
    CoarseMatrix,

    /// <summary>That of A, which smooths more and gives better additive methods.</summary>
    FineMatrix,
}

/// <summary>A polynomial that lowers the energy of a coarse space's basis functions. X is D⁻¹A, with the weighted ℓ1 diagonal D.</summary>
public sealed class ProlongatorSmoother
{
    private const string DegreeName = "The smoother's degree ν";
    private const string StepsName = "The number of Richardson steps k";
    private readonly Func<CsrMatrix, Tentative, BoundSmoother> bind;
    private (Recurrence, RichardsonDamping, RadiusEstimate)? radius;

    private ProlongatorSmoother(int reach, Func<CsrMatrix, Tentative, BoundSmoother> bind) => (Reach, this.bind) = (reach, bind);

    /// <summary>I − MA, with the diagonal M that minimises its Frobenius norm.</summary>
    public static ProlongatorSmoother Spai { get; } = new(1, (a, _) => new(a, SparseApproximateInverse.OnDiagonal(a), [Recurrence.Power(1)]));

    /// <summary>I − MA, with the M on the pattern of A that minimises its Frobenius norm.</summary>
    public static ProlongatorSmoother SpaiOnPattern { get; } =
        new(2, (a, _) => new(SparseApproximateInverse.TimesMatrix(a), Arrays.Filled(a.RowCount, 1.0), [Recurrence.Power(1)]));

    /// <summary>I − 1.6X without its small entries, and no smoothing on a level where the coarse matrix would fill in: for small aggregates.</summary>
    public static ProlongatorSmoother FilteredJacobi { get; } = new(1, (a, _) => new BoundFilteredJacobi(a));

    /// <summary>Root-node interpolation with energy minimisation, for rotated anisotropy.</summary>
    /// <remarks>It needs one constant on each of some small aggregates, and must be the first smoother.</remarks>
    public static ProlongatorSmoother MinimalEnergy { get; } = new(2, (a, _) => new BoundMinimalEnergy(a));

    /// <summary>The layers of nodes by which a basis function grows.</summary>
    internal int Reach { get; }

    /// <summary>S = s_ν(X), Chebyshev's fourth kind.</summary>
    public static ProlongatorSmoother Chebyshev(int degree) => InL1(Recurrence.FourthKind(Relaxation.Degree(degree, 0, DegreeName)), 1);

    /// <summary>S² = s_ν(X)².</summary>
    public static ProlongatorSmoother ChebyshevSquared(int degree) => InL1(Recurrence.FourthKind(Relaxation.Degree(degree, 0, DegreeName)), 2);

    /// <summary>Z = (I − X)^ν.</summary>
    public static ProlongatorSmoother Jacobi(int degree) => InL1(Recurrence.Power(Relaxation.Degree(degree, 0, DegreeName)), 1);

    /// <summary>∏(I − X/tᵢ) over positive roots tᵢ. The spectrum of X lies in (0, 1].</summary>
    public static ProlongatorSmoother Roots(IEnumerable<double> roots) => InL1(Recurrence.Roots(roots), 1);

    /// <summary>(I − ωA)^k with ω = 1.5/ρ.</summary>
    public static ProlongatorSmoother Richardson(
        int steps, RichardsonDamping damping = RichardsonDamping.CoarseMatrix, RadiusEstimate estimate = RadiusEstimate.Lanczos) =>
        OverRadius(Recurrence.Power(Relaxation.Degree(steps, 0, StepsName), 1.5), damping, estimate);

    /// <summary>(I − ωA)^k with the given ω.</summary>
    public static ProlongatorSmoother DampedRichardson(int steps, double omega) =>
        InMatrix(Recurrence.Power(Relaxation.Degree(steps, 0, StepsName), Require.Positive(omega, "The damping ω")), (_, _) => 1);

    /// <summary>S₀⋯Sₖ₋₁ with Sⱼ = I − 4Aⱼ/(3ρⱼ), Aⱼ₊₁ = Sⱼ²Aⱼ and ρⱼ₊₁ = ρⱼ/9, applied as s_ν(A/ρ(A)) with ν = (3^k − 1)/2.</summary>
    public static ProlongatorSmoother RecursiveRichardson(int steps, RadiusEstimate estimate = RadiusEstimate.Lanczos) => steps is >= 0 and <= 9
        ? OverRadius(Recurrence.FourthKind(((int)Math.Pow(3, steps) - 1) / 2), RichardsonDamping.FineMatrix, estimate)
        : throw Require.Error($"The number of recursive Richardson steps k must be from 0 to 9, but is {steps}.");

    internal BoundSmoother Bind(CsrMatrix a, Tentative tentative) => bind(a, tentative);

    /// <summary>This smoother with its spectral radius, if it needs one, found by the caller: one who holds only a part of the matrix.</summary>
    internal ProlongatorSmoother WithRadius(Func<RichardsonDamping, RadiusEstimate, double> find) =>
        radius is var (factor, damping, estimate) && find(damping, estimate) is var found ? InMatrix(factor, (_, _) => found) : this;

    private static ProlongatorSmoother OverRadius(Recurrence factor, RichardsonDamping damping, RadiusEstimate estimate)
    {
        ProlongatorSmoother smoother = InMatrix(factor, (a, tentative) => SpectralRadius.Of(
            damping == RichardsonDamping.FineMatrix ? a : a.Galerkin(Diagonals.WithUnitPeaks(tentative)), estimate));
        smoother.radius = (factor, damping, estimate);
        return smoother;
    }

    private static ProlongatorSmoother InL1(Recurrence factor, int power) =>
        new(power * factor.Steps.Length, (a, _) => new(a, Diagonals.Invert(Diagonals.WeightedL1(a)), [.. Enumerable.Repeat(factor, power)]));

    private static ProlongatorSmoother InMatrix(Recurrence factor, Func<CsrMatrix, CsrMatrix, double> radius) =>
        new(factor.Steps.Length, (a, tentative) => new(a, Diagonals.Invert(Arrays.Filled(a.RowCount, radius(a, tentative.Prolongator))), [factor]));
}
