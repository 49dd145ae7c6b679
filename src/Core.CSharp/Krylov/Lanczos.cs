namespace Coarsen.Core;

/// <summary>The two ends of a spectrum, or an error allowed at each.</summary>
internal readonly record struct Ends(double Lowest, double Highest)
{
    /// <summary>The larger of the two magnitudes.</summary>
    public double Largest => Math.Max(Math.Abs(Lowest), Math.Abs(Highest));
}

/// <summary>The extreme eigenvalues of BA, for symmetric positive definite A and B, by Lanczos from a seeded random start.</summary>
/// <remarks>It stops when the extreme Ritz values have converged, which can be long after a residual would have.</remarks>
internal sealed class Lanczos(MatrixOperator<double> a, Operator<double> b)
{
    /// <summary>The relative error that is allowed at each end of a spectrum.</summary>
    public const double Accuracy = 2e-5;

    private const int MostSteps = 200_000;

    public RowSpace Inner { get; init; } = RowSpace.Local;

    /// <summary>The nullspace of a singular A, whose eigenvalues do not count.</summary>
    public IProjection? NullSpace { get; init; }

    /// <summary>A's diagonal, which shapes the start so that a badly scaled matrix hides no eigenvector from it.</summary>
    public double[]? Diagonal { get; init; }

    public ulong Seed { get; init; } = 1;

    /// <summary>
    /// Whether A may be any symmetric operator, so that a negative eigenvalue is a result like another.
    /// </summary>
    public bool MayBeIndefinite { get; init; }

    /// <summary>κ(BA).</summary>
    public double ConditionNumber()
    {
        Ends ends = PositiveEnds(new Tridiagonal());
        return ends.Highest / ends.Lowest;
    }

    /// <summary>Both ends, which must be positive. The steps are added to t.</summary>
    public Ends PositiveEnds(Tridiagonal t)
    {
        Ends ends = Run(found => new Ends(Accuracy * found.Lowest, Accuracy * found.Highest), t);
        return ends.Lowest > 0 ? ends : throw Indefinite();
    }

    /// <summary>‖I − BA‖ in the norm of A. Both it and its distance from 1 are found to about four digits.</summary>
    public double ConvergenceFactor()
    {
        static double Factor(Ends ends) => Math.Max(0, Math.Max(1 - ends.Lowest, ends.Highest - 1));
        Ends ends = Spectrum(found =>
        {
            // The end that does not decide needs only to be told apart from the one that does.
            double factor = Factor(found), error = Math.Max(1e-13, 1e-4 * (factor < 1 ? Math.Min(factor, 1 - factor) : factor));
            return new Ends(Math.Max(error, 0.02 * (factor - (1 - found.Lowest))), Math.Max(error, 0.02 * (factor - (found.Highest - 1))));
        });
        return ends.Lowest > 0 ? Factor(ends) : throw Indefinite();
    }

    /// <summary>λmax(BA), from below, to about this relative error.</summary>
    public double Highest(double error) => Spectrum(found => new Ends(double.PositiveInfinity, error * found.Highest)).Highest;

    /// <summary>The extreme Ritz values after at most this many steps: inside the spectrum, and cheap.</summary>
    public Ends Estimate(int steps) => Spectrum(_ => default, steps);

    private CoarsenException Indefinite() => MatrixChecks.NotPositiveDefinite("the Lanczos process found an eigenvalue that is not positive", NullSpace?.Advice);

    /// <summary>Converged if the residual proves it, or if it is small and the second half of the steps hardly moved the value.</summary>
    /// <remarks>A Ritz value can rest on the second eigenvalue while the first, faint in the start, grows. Twice the steps square that growth.</remarks>
    private static bool Converged(Tridiagonal t, int sign, (double Value, double Residual) ritz, double error) =>
        ritz.Residual <= 0.02 * error
        || (t.Size >= 16 && ritz.Residual <= 30 * error && Math.Abs(ritz.Value - t.Extreme(sign, t.Size / 2).Value) <= 3 * error);

    private Ends Spectrum(Func<Ends, Ends> allowedError, int steps = int.MaxValue) =>
        Run(allowedError, new Tridiagonal(), steps);

    /// <summary>Adds steps to an empty t until both ends are within the errors that are allowed for them.</summary>
    public Ends Run(Func<Ends, Ends> allowedError, Tridiagonal t, int steps = int.MaxValue)
    {
        using IDisposable? step = Setup.Begin(SetupStep.Lanczos);
        using Rented<double> first = Pool.Rent<double>(a.Rows), second = Pool.Rent<double>(a.Rows), work = Pool.Rent<double>(a.Rows);
        Span<double> v = first.Span, previous = second.Span, z = work.Span;
        Start(v);
        double norm = Norm(v, z), previousNorm = double.PositiveInfinity, largest = 0;
        if (norm == 0)
        {
            return new Ends(1, 1);
        }

        // v is a residual with z = Bv. Neither is normalised in place: the next pass divides by the norm.
        for (int nextCheck = 1; t.Size < MostSteps;)
        {
            var update = new Update<double>(previous) { First = new(-norm / previousNorm, previous), DotWith = z };
            double alpha = Inner.CompleteSum(a.Pass(1 / norm, z, update)) / norm;
            new Update<double>(previous) { First = new(1, previous), Second = new(-alpha / norm, v) }.Run();
            Span<double> next = previous;
            previous = v;
            v = next;
            largest = Math.Max(largest, Math.Abs(alpha));
            (previousNorm, norm) = (norm, Norm(v, z, 1e-7 * largest));
            t.Add(alpha, norm);
            bool exhausted = norm <= 1e-14 * largest || t.Size >= steps;
            if (t.Size >= nextCheck || exhausted)
            {
                nextCheck = t.Size + 1 + (t.Size / 25);
                (double Value, double Residual) low = t.Extreme(1, t.Size), high = t.Extreme(-1, t.Size);
                var ends = new Ends(low.Value, high.Value);
                Ends error = allowedError(ends);
                bool isRefuted = !MayBeIndefinite && ends.Lowest < -1e-10 * largest;
                if (exhausted || isRefuted
                    || (t.Size >= 4 && Converged(t, 1, low, error.Lowest) && Converged(t, -1, high, error.Highest)))
                {
                    return ends;
                }
            }
        }

        throw Require.Error($"The extreme eigenvalues did not converge in {MostSteps} Lanczos steps; the condition number is above {t.Extreme(-1, t.Size).Value / t.Extreme(1, t.Size).Value:0.0e0}. Use a stronger preconditioner.");
    }

    [MethodImpl(Jit.Hot)]
    private void Start(Span<double> v)
    {
        new SeededRandom(SeededRandom.Hash(Seed + ((ulong)Inner.Part << 32))).Fill(v);
        for (int i = 0; Diagonal is not null && i < v.Length; i++)
        {
            v[i] *= Math.Sqrt(Diagonal[i]);
        }
    }

    /// <summary>z = Bv, and the norm of v in B. A square below zero is rounding if the norm would be below the noise.</summary>
    private double Norm(Span<double> v, Span<double> z, double noise = 0)
    {
        NullSpace?.Project(v);
        b.Apply(v, z);
        double square = Inner.Dot(v, z);
        return square >= -noise * noise ? Math.Sqrt(Math.Max(0, square)) : throw Indefinite();
    }
}
