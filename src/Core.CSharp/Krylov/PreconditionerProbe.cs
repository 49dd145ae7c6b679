namespace Coarsen.Core;

/// <summary>How far a preconditioner is from symmetric and from linear, relative to its size.</summary>
internal sealed record Defects(double Asymmetry, double Nonlinearity)
{
    /// <summary>A defect up to this size passes, so that a preconditioner in single precision does.</summary>
    public const double Tolerance = 1e-3;
}

/// <summary>Measures on seeded random vectors what the construction of a preconditioner B leaves open.</summary>
/// <remarks>
/// B is applied to residuals As, where s is a random error with the same energy in every row. So neither the scales of
/// the rows nor the smoothest modes hide the rest. All processes call each method together.
/// </remarks>
internal sealed class PreconditionerProbe(Equations equations, Operator<double> b)
{
    private const int PowerSteps = 3;
    private const int Sweeps = 8;
    private const double Damping = 0.8;

    // Any weight but ±1 and 0 would do: the combination must not be one that a nonlinear B treats like its terms.
    private const double Mixture = -0.7;

    private readonly int length = equations.Matrix.Rows;
    private readonly RowSpace rows = equations.Rows;

    /// <summary>The reciprocal of ‖BA‖ in the energy norm, by the power method; 1 if it is near that.</summary>
    public double Scale()
    {
        using Rented<double> error = Pool.Rent<double>(length), residual = Pool.Rent<double>(length);
        Span<double> s = error.Span, r = residual.Span;
        RandomError(1, s);
        double norm = EnergyNorm(s, r), growth = 0;
        for (int step = 0; step < PowerSteps && norm > 0 && double.IsFinite(norm); step++)
        {
            KrylovKernels.Scale([1 / norm], r, r);
            b.Apply(r, s);
            equations.NullSpace?.Project(s);
            double normalizer = Normalize(s);
            norm = EnergyNorm(s, r);
            growth = Math.Max(growth, norm / normalizer);
        }

        return double.IsNormal(growth) && growth is not (> 0.5 and < 2) ? 1 / growth : 1;
    }

    /// <summary>Compares uᵀBv with vᵀBu, and B(u + tv) with Bu + tBv, in three applications of B.</summary>
    /// <remarks>
    /// The error behind v is smoothed. Long random vectors of one kind have nearly the same inner products, so an inner
    /// Krylov method would apply the same polynomial to them all, and pass for linear.
    /// </remarks>
    public Defects Defects()
    {
        using var vectors = new KrylovBasis(6, length, 1);
        Span<double> u = vectors[0], v = vectors[1], bu = vectors[2], bv = vectors[3], w = vectors[4], bw = vectors[5];
        RandomError(2, w);
        double rough = EnergyNorm(w, u);
        RandomError(3, w);
        Smooth(w, v);
        double smooth = EnergyNorm(w, v);
        KrylovKernels.Scale([smooth > 0 ? rough / smooth : 1], v, v);
        new Update<double>(w) { First = new(1, u), Second = new(Mixture, v) }.Run();
        b.Apply(u, bu);
        b.Apply(v, bv);
        b.Apply(w, bw);
        double normalizer = Normalize(bu);
        KrylovKernels.Scale([normalizer], bv, bv);
        new Update<double>(bw) { First = new(normalizer, bw), Second = new(-1, bu), Third = new(-Mixture, bv) }.Run();
        double size = double.Hypot(EnergyNorm(bu, w), EnergyNorm(bv, w));
        if (!(size > 0))
        {
            return new Defects(0, 0);
        }

        // A product of two unrelated vectors is 1/√n times the product of their norms, and so is its defect.
        double unrelated = size * Math.Sqrt(EquilibratedSquare(u, w) / equations.Unknowns);
        return new Defects(Math.Abs(rows.Dot(u, bv) - rows.Dot(v, bu)) / unrelated, EnergyNorm(bw, w) / size);
    }

    private void RandomError(ulong seed, Span<double> s)
    {
        new SeededRandom(SeededRandom.Hash(seed + ((ulong)rows.Part << 32))).Fill(s);
        new Update<double>(s) { Rhs = new(1, s), Scale = equations.Rounding.Equilibration }.Run();
    }

    /// <summary>Applies damped ℓ1 Jacobi sweeps to an error.</summary>
    private void Smooth(Span<double> s, Span<double> work)
    {
        double[] scale = equations.Rounding.Equilibration;
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            equations.Matrix.Pass(-Damping, s, new Update<double>(work) { Scale = scale });
            new Update<double>(s) { Rhs = new(1, work), Scale = scale, First = new(1, s) }.Run();
        }
    }

    /// <summary>Scales an error by a power of two, which is returned, so that its energy is within range.</summary>
    private double Normalize(Span<double> s)
    {
        double first = rows.Normalizer(s), heaviest = 0;
        KrylovKernels.Scale([first], s, s);
        MaximumNorm.Unscaled(s, equations.Rounding.Equilibration, rows, new Span<double>(ref heaviest));
        double second = RowSpace.Normalizer(Math.Sqrt(heaviest));
        KrylovKernels.Scale([second], s, s);
        return first * second;
    }

    /// <summary>√(sᵀAs), with As left in the image.</summary>
    private double EnergyNorm(ReadOnlySpan<double> s, Span<double> image) =>
        Math.Sqrt(Math.Abs(rows.CompleteSum(equations.Matrix.Pass(1, s, new Update<double>(image) { DotWith = s }))));

    private double EquilibratedSquare(ReadOnlySpan<double> r, Span<double> work) => rows.CompleteSum(
        new Update<double>(work) { Rhs = new(1, r), Scale = equations.Rounding.Equilibration, DotWith = work }.Run());
}
