namespace Coarsen.Core;

/// <summary>The spectrum of BA and the figures that follow from it, in one process or on many.</summary>
/// <remarks>
/// For a B that is positive definite by its construction, Lanczos runs in the inner product of B. For any other
/// symmetric B it runs in that of A, in which BA is self-adjoint too.
/// </remarks>
/// <param name="driver">The system and the preconditioner.</param>
/// <param name="diagonal">A's diagonal over the rows held here, or an estimate of it.</param>
internal sealed class SpectralMeasures(SolveDriver driver, double[] diagonal)
{
    // An eigenvalue below this share of the largest cannot be told from zero.
    private const double Resolution = 1e-12;

    // The residual of a Ritz vector is known only to about √ε, so no more is asked of an eigenvalue at zero.
    private const double ErrorAtZero = 1e-7;

    private readonly Equations equations = driver.Equations;

    private bool IsDefinite => driver.Traits.IsProvenDefinite;

    /// <summary>The process in the inner product of B.</summary>
    public Lanczos Lanczos() => new(equations.Matrix, driver.Moderated.Operator)
    {
        Inner = equations.Rows,
        NullSpace = equations.NullSpace,
        Diagonal = diagonal,
    };

    public Spectrum Spectrum() => Measure("spectrum");

    /// <summary>λmax/λmin.</summary>
    public double ConditionNumber()
    {
        if (driver.IsSingular)
        {
            throw Refusals.NoConditionNumber(Refusals.Singular(driver.Traits.RankBound, equations.Unknowns));
        }

        Spectrum found = Measure("condition number");
        return found.Lowest > 0 ? found.Highest / found.Lowest : throw Refusals.NoConditionNumber(
            found.Lowest == 0 ? "is singular, or too nearly so for its precision"
            : Invariant($"is indefinite: BA has the eigenvalue {found.Lowest:G3}"));
    }

    /// <summary>‖I − BA‖ in the energy norm. It is at least 1 for a singular or an indefinite B.</summary>
    public double ConvergenceFactor()
    {
        if (IsDefinite && driver.Moderated.Gain == 1)
        {
            return Lanczos().ConvergenceFactor();
        }

        Spectrum found = Measure("convergence factor");
        return Math.Max(1 - found.Lowest, found.Highest - 1);
    }

    private Spectrum Measure(string figure)
    {
        if (driver.Flaw is (string reason, bool isNonlinear))
        {
            throw Refusals.NotMeasurable(figure, reason, isNonlinear);
        }

        var ritz = new Tridiagonal();
        if (IsDefinite)
        {
            return new Spectrum(Lanczos().PositiveEnds(ritz), ritz, driver.Moderated.Gain);
        }

        // A preconditioner in single precision blurs every eigenvalue by about as much as it fails the probe.
        double blur = Math.Max(driver.Defects.Asymmetry, driver.Defects.Nonlinearity);
        double zero = Math.Max(Resolution, 10 * blur);
        double Error(double value, double largest) => Math.Max(
            Core.Lanczos.Accuracy * Math.Abs(value),
            largest * Math.Max(blur, Math.Abs(value) <= zero * largest ? ErrorAtZero : 0));

        // AB has the eigenvalues of BA, so the two operators only swap their roles.
        var swapped = new Lanczos(new Unfused(driver.Moderated.Operator), equations.Matrix)
        {
            Inner = equations.Rows,
            NullSpace = equations.NullSpace,
            Diagonal = Array.ConvertAll(diagonal, entry => entry > 0 ? 1 / entry : 0),
            MayBeIndefinite = true,
        };
        Ends ends = swapped.Run(e => new Ends(Error(e.Lowest, e.Largest), Error(e.Highest, e.Largest)), ritz);
        double Snapped(double value) => Math.Abs(value) <= zero * ends.Largest ? 0 : value;
        return new Spectrum(new Ends(Snapped(ends.Lowest), Snapped(ends.Highest)), ritz, driver.Moderated.Gain);
    }

    /// <summary>Any operator in the place of a matrix: its product takes a pass of its own.</summary>
    private sealed class Unfused(Operator<double> inner) : MatrixOperator<double>(inner.Rows, inner.Columns)
    {
        public override double Pass(double weight, ReadOnlySpan<double> x, scoped in Update<double> update)
        {
            using var product = Pool.Rent<double>(update.Result.Length);
            inner.Apply(x, product.Span);
            return update.Run(0, update.Result.Length, new Term<double>(weight, product.Span));
        }
    }
}
