namespace Coarsen.Core;

/// <summary>The relative residuals of one right-hand side, and what their trend shows.</summary>
/// <param name="mostIterations">The iteration limit, which bounds the first buffer.</param>
internal struct ResidualHistory(int mostIterations) : IDisposable
{
    // The mean rate of convergence counts no more reduction than this. The rest may be that of a few heavy rows.
    private const double LargestReduction = 1e-8;
    private const double FastRate = 0.1;
    private const double Unchanged = 1e-12;

    // The fewest iterations without halving the residual that are a plateau, and those between two looks at it.
    private const int ShortestPlateau = 250;
    private const int PlateauInterval = 16;

    private Rented<double> values = Pool.Rent<double>(Math.Min(mostIterations, 1 << 14) + 1);
    private int restartedAt;
    private int halvedAt;

    public int Iterations { get; private set; }

    public double Latest => values.Span[Iterations];

    /// <summary>The lowest residual since the last restart, within a factor of 2.</summary>
    public double Lowest { get; private set; }

    /// <summary>The factor by which the last iteration changed the residual.</summary>
    public double LastRatio => Latest / values.Span[Iterations - 1];

    /// <summary>Whether the residual has not halved for as long as it had fallen before, and a look is due.</summary>
    public bool IsOnPlateau =>
        Iterations % PlateauInterval == 0 && Iterations - halvedAt >= Math.Max(ShortestPlateau, halvedAt - restartedAt);

    /// <summary>The factor ρ, below 1, by which an iteration reduces the error.</summary>
    /// <remarks>It is the residual's mean rate, unless the last iteration was fast.</remarks>
    public double Rate
    {
        get
        {
            double total = Math.Max(LargestReduction, Latest / Math.Max(values.Span[0], double.Epsilon));
            double mean = Math.Min(Math.Pow(total, 1.0 / Iterations), Iterations / (Iterations + 1.0));
            return LastRatio < FastRate ? Math.Min(mean, FastRate) : mean;
        }
    }

    /// <summary>
    /// Whether this many iterations since the last restart have changed the residual by rounding alone.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public bool HasStoodStill(int steps) =>
        Iterations - restartedAt >= steps && Math.Abs(Latest - values.Span[Iterations - steps]) <= Unchanged * Latest;

    /// <summary>Adds the recursive residual of one more iteration.</summary>
    [MethodImpl(Jit.Hot)]
    public void Add(double residual)
    {
        if (++Iterations == values.Span.Length)
        {
            using Rented<double> full = values;
            values = Pool.Rent<double>(2 * Iterations);
            full.Span.CopyTo(values.Span);
        }

        values.Span[Iterations] = residual;
        if (residual < 0.5 * Lowest)
        {
            (Lowest, halvedAt) = (residual, Iterations);
        }
    }

    /// <summary>Replaces the latest residual by the true one, from which the recursion may start again.</summary>
    public void Restart(double residual) =>
        (values.Span[Iterations], Lowest, halvedAt, restartedAt) = (residual, residual, Iterations, Iterations);

    public double[] ToArray() => values.Span[..(Iterations + 1)].ToArray();

    public void Dispose() => values.Dispose();
}
