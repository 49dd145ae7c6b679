namespace Coarsen.Core;

/// <summary>Where a solve has stagnated, and what the user can do about it.</summary>
/// <param name="Residual">The true relative residual.</param>
/// <param name="Error">The estimate of the relative error.</param>
/// <param name="Noise">The relative size of the residual's rounding errors.</param>
/// <param name="ResidualPasses">Whether only the error is too large.</param>
/// <param name="AtRoundingFloor">Whether rounding alone accounts for both.</param>
internal readonly record struct Stagnation(
    double Residual, double Error, double Noise, bool ResidualPasses, bool AtRoundingFloor)
{
    // Another solve rounds otherwise, so the tolerance that is named leaves this much room.
    private const double Margin = 3;
    private const double ErrorMargin = 10;

    private static readonly double[] Tolerances =
    [
        1e-16, 1e-15, 1e-14, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5,
    ];

    /// <summary>The smallest round tolerance that this solve would have met with room to spare, if any.</summary>
    public double? AttainableTolerance
    {
        get
        {
            double least = Math.Max(Margin * Residual, Noise);
            foreach (double tolerance in Tolerances)
            {
                if (least <= tolerance && ErrorMargin * Error <= ErrorTest.LimitAt(tolerance))
                {
                    return tolerance;
                }
            }

            return null;
        }
    }

    public string Notice
    {
        get
        {
            string figures = ResidualPasses
                ? Invariant($"the residual meets the tolerance, but the estimated error of x stays at {Error:0.0e0}")
                : Invariant($"the residual stays at {Residual:0.0e0}, and the estimated error of x is {Error:0.0e0}");
            string cause = AtRoundingFloor
                ? $"The solve has reached the limit of rounding: {figures}. "
                    + "That x is as good as double precision allows."
                : $"The iteration has stalled short of the limit of rounding: {figures}. The matrix is singular or too "
                    + "ill-conditioned for this preconditioner in double precision; a stronger one may do better.";
            return AttainableTolerance is double tolerance
                ? Invariant($"{cause} A tolerance of {tolerance:0e0} can be met.")
                : $"{cause} No tolerance is sure to be met.";
        }
    }
}
