namespace Coarsen.Core;

/// <summary>The stopping test of LOBPCG: which pairs are finished, and whether their values are right.</summary>
/// <remarks>
/// The block holds the null vectors that the iteration has met, then the wanted pairs, then guards. A small residual
/// shows that a pair is an eigenpair, but not that none is missing below it. What the random start held of a missing
/// eigenvector is not damped, so it must have moved into the guards, whose residuals therefore have to be small too.
/// </remarks>
internal sealed class EigenTest(Pencil pencil, int count, int width, double tolerance)
{
    private const double GuardTolerance = 0.05;

    // A residual within this factor of the rounding errors of its rows may never fall further.
    private const double NearFloor = 100;

    // Values within these multiples of their resolution count as zero, above and below it.
    private const double Zero = 2, NegativeZero = -1000;

    private readonly (double Value, double Residual, int Iteration)[] marks =
        [.. Enumerable.Repeat((double.PositiveInfinity, double.PositiveInfinity, 0), width)];

    private readonly double[] energies = Arrays.Filled(width, double.PositiveInfinity);
    private int iteration;

    public RitzPair[] Pairs { get; } = new RitzPair[width];

    /// <summary>The first pairs, whose values are zero to rounding.</summary>
    public int NullVectors { get; private set; }

    /// <summary>The largest relative residual of the wanted pairs.</summary>
    public double Largest => Wanted.Select(RelativeResidual).DefaultIfEmpty(1).Max();

    /// <summary>Whether every pair has met its tolerance or stopped improving.</summary>
    public bool HasFinished => All.All(IsFinished);

    /// <summary>Whether the wanted values are right.</summary>
    public bool AcceptsAll => All.All(IsAccepted);

    private IEnumerable<int> All => Enumerable.Range(0, width);

    private IEnumerable<int> Wanted => All.Skip(NullVectors).Take(count);

    /// <summary>Takes note of the pairs, which have just been measured.</summary>
    public void Observe(int number)
    {
        iteration = number;
        if (Pairs[0].Value < NegativeZero * Pairs[0].Resolution && !pencil.IsSemidefinite)
        {
            throw MatrixChecks.NotPositiveDefinite(
                Invariant($"it has an eigenvalue of {pencil.Unscaled(Pairs[0].Value):G3} or less"));
        }

        NullVectors = Pairs.TakeWhile(p => pencil.MayHideNullVectors && p.Value <= Zero * p.Resolution).Count();
        for (int j = 0; j < width; j++)
        {
            (RitzPair pair, (double value, double residual, _)) = (Pairs[j], marks[j]);
            if (pair.Value < value - (4 * Uncertainty(j)))
            {
                marks[j] = (pair.Value, pair.Residual, iteration);
            }
            else if (pair.Residual < residual / 2)
            {
                marks[j] = (value, pair.Residual, iteration);
            }
        }
    }

    /// <summary>A null vector's residual is relative to the lowest value that is not zero.</summary>
    public double RelativeResidual(int column) => Pairs[column].Residual == 0
        ? 0
        : Pairs[column].Residual / Math.Abs(Pairs[Math.Clamp(NullVectors, column, width - 1)].Value);

    /// <summary>The panels that need new directions. The others are locked softly: they stay in the basis.</summary>
    /// <remarks>The guards keep pace with the last wanted pair, whose convergence they speed up.</remarks>
    public int[] ActivePanels()
    {
        int last = NullVectors + count - 1;
        IEnumerable<int> active = All.Where(j => !IsFinished(j) || (j > last && !IsFinished(last)));
        return [.. active.Select(j => j / VectorPanel.Width).Distinct()];
    }

    /// <summary>The wanted pairs whose residuals are at the floor, but too large to vouch for the values.</summary>
    /// <remarks>There are none if the rounding of some value is far beyond the tolerance anyway.</remarks>
    public int[] Unproven() => Wanted.Any(j => Uncertainty(j) > 100 * tolerance * Math.Abs(Pairs[j].Value))
        ? []
        : [.. Wanted.Where(j => IsNearFloor(j) && !IsAccepted(j))];

    /// <summary>Takes note of rᵀA⁻¹r for the residual of a pair, which bounds its error more sharply.</summary>
    public void NoteEnergy(int column, double energy) => energies[column] = energy;

    public IEnumerable<string> Notices(SolveStatus status)
    {
        if (NullVectors > 0)
        {
            yield return Invariant($"Left out as null vectors, since their values are zero to rounding: {NullVectors}.");
        }

        if (status == SolveStatus.Converged && Largest > tolerance)
        {
            yield return Invariant($"Rounding keeps the residuals at up to {Largest:0.0e0}, above the tolerance. The ")
                + Invariant($"estimated relative error of the eigenvalues is {Wanted.Max(ValueError):0.0e0}.");
        }
        else if (status == SolveStatus.Stagnated && All.All(j => IsAccepted(j) || IsNearFloor(j)))
        {
            double error = Wanted.Max(ValueError);
            yield return Invariant($"Rounding is the limit: it keeps the residuals at up to {Largest:0.0e0}. ")
                + (error < 0.01
                    ? Invariant($"A tolerance of {Math.Pow(10, Math.Ceiling(Math.Log10(3 * error))):0e0} can be met.")
                    : "The lowest eigenvalues are too small beside the largest entries to be verified.");
        }
        else if (status is SolveStatus.Stagnated or SolveStatus.IterationLimit)
        {
            string reason = Largest <= tolerance
                ? "The residuals meet the tolerance, but a lower eigenvalue is not ruled out yet. "
                : "The eigenvalues are upper bounds. ";
            yield return reason + (status == SolveStatus.Stagnated
                ? "The iteration makes no more progress. Use a stronger preconditioner."
                : "Allow more iterations, or use a stronger preconditioner.");
        }
    }

    private bool IsGuard(int j) => j >= NullVectors + count;

    private bool MeetsTolerance(int j) => RelativeResidual(j) <= (IsGuard(j) ? GuardTolerance : tolerance);

    /// <summary>The noise in SᵀAS also moves a vector, and that may add √κ times as much to its residual.</summary>
    private bool IsNearFloor(int j)
    {
        RitzPair pair = Pairs[j];
        double condition = pair.Floor / RoundingModel.Epsilon / Math.Abs(pair.Value);
        return pair.Residual <= NearFloor * pair.Floor || pair.Residual <= Uncertainty(j) * Math.Sqrt(condition);
    }

    /// <summary>A slow iteration has long plateaus, so the patience grows with the number of iterations.</summary>
    /// <remarks>
    /// In a tight cluster even a random vector has a small residual. That is mostly the part of any eigenvector below
    /// the cluster, which the first iteration then finds.
    /// </remarks>
    private bool IsFinished(int j) => (MeetsTolerance(j) && (iteration > 0 || width == pencil.Dimension))
        || iteration - marks[j].Iteration >= (IsNearFloor(j) ? 4 + (iteration / 10) : 50 + (iteration / 2));

    private bool IsAccepted(int j) =>
        MeetsTolerance(j) || (IsNearFloor(j) && (j < NullVectors || IsGuard(j) || ValueError(j) <= tolerance));

    /// <summary>How far rounding moves a value from one iteration to the next.</summary>
    private double Uncertainty(int j) =>
        (pencil.IsInDifferences ? 0 : Pairs[j].Noise) + (16 * RoundingModel.Epsilon * Math.Abs(Pairs[j].Value));

    /// <summary>A value's relative error: its residual, or the square of that over the gap to the last guard.</summary>
    private double ValueError(int j)
    {
        double value = Math.Abs(Pairs[j].Value), gap = width == pencil.Dimension ? 1 : 1 - (value / Pairs[^1].Value);
        double residual = Math.Min(RelativeResidual(j), Math.Sqrt(energies[j] / value));
        return (residual < gap ? residual * residual / gap : residual) + (Uncertainty(j) / value);
    }
}
