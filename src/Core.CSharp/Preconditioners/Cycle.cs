using System.Numerics;

namespace Coarsen.Core;

/// <summary>How a multilevel method solves each coarse problem with the cycle below it.</summary>
public sealed class Cycle
{
    private readonly int visits;
    private readonly bool accelerated;

    private Cycle(int visits, bool accelerated) => (this.visits, this.accelerated) = (visits, accelerated);

    /// <summary>Once.</summary>
    public static Cycle V { get; } = new(1, false);

    /// <summary>Twice.</summary>
    public static Cycle W { get; } = new(2, false);

    /// <summary>This many times, combined by a Chebyshev polynomial: the algebraic multilevel iteration of Axelsson and Vassilevski.</summary>
    public static Cycle Amli(int degree) => degree is >= 1 and <= 16
        ? new(degree, true)
        : throw Require.Error($"The degree k of the AMLI cycle must be from 1 to 16, but is {degree}.");

    /// <summary>The coarsening below which the work of a cycle would grow from level to level.</summary>
    internal int SlowestCoarsening => Math.Max(4, 2 * visits);

    /// <summary>Smooth, correct, smooth: one level of any cycle, and with an exact coarse solve the two-grid method.</summary>
    internal static Operator<T> Level<T>(MatrixOperator<T> a, Operator<T> smoother, Operator<T> correction)
        where T : unmanaged, IFloatingPointIeee754<T> => new MultiplicativeComposition<T>(a, smoother, correction, smoother);

    /// <summary>The error polynomials are never negative on (0, 1], so the spectrum of each level's BA stays there.</summary>
    internal Operator<double> CoarseSolver(MatrixOperator<double> a, Operator<double> cycle, Func<Lanczos> spectrum)
    {
        if (visits == 1 || !accelerated)
        {
            return new MultiplicativeComposition<double>(a, [.. Enumerable.Repeat(cycle, visits)]);
        }

        // A polynomial of degree k gains almost nothing by reaching below 1/k², and would spoil the modes that the cycle solves well.
        double lowest = spectrum().Estimate(10).Lowest;
        return new PolynomialIteration<double>(a, cycle, Recurrence.RaisedFirstKind(visits, Math.Clamp(lowest, 1.0 / (visits * visits), 0.99)));
    }
}
