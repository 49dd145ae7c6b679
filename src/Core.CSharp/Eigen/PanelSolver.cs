using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>The linear solves with A that LOBPCG needs where some rows are far stiffer than its modes.</summary>
internal sealed class PanelSolver(SolveDriver driver, Pencil pencil, EigenOptions options)
{
    // A solve may take twice the iterations of LOBPCG, and this many more.
    private const int SpareIterations = 100;

    /// <summary>Whether a solve for the start has run out of iterations, so that a low mode may be lost.</summary>
    public bool IsStartDoubtful { get; private set; }

    /// <summary>One step of inverse iteration, which replaces X by multiples of A⁻¹MX.</summary>
    /// <remarks>
    /// A random vector has so much energy in stiff rows that the first steps may remove it from them altogether, and
    /// with it the low modes that live there. A smoother would never bring those back.
    /// </remarks>
    public void Smooth(VectorPanel x, VectorPanel mx)
    {
        // The solve must resolve a mode's share of a random vector, which is about 1/√n.
        (double[] Unknowns, SolveSummary Figures)[] solved =
            Solve(mx, 1e-3 / Math.Sqrt(pencil.Rows), options.MaxIterations);
        IsStartDoubtful |= solved.Any(lane => lane.Figures.Status == SolveStatus.IterationLimit);
        for (int lane = 0; lane < solved.Length; lane++)
        {
            (double[] z, SolveSummary figures) = solved[lane];
            if (figures.Status is SolveStatus.Converged or SolveStatus.Stagnated && figures.Residual < 1)
            {
                TensorPrimitives.Multiply(z, RowSpace.Local.Normalizer(z), z);
                Multivector.Insert<double>(z, lane, VectorPanel.Width, x.Span);
            }
        }
    }

    /// <summary>rᵀA⁻¹r of each residual; infinite where its solve does not meet the tolerance.</summary>
    /// <remarks>Rounding errors in stiff rows may dominate a residual, but they have little energy.</remarks>
    public double[] Energies(VectorPanel residuals, double tolerance, int iterations)
    {
        double[] energies = Arrays.Filled(VectorPanel.Width, double.PositiveInfinity);
        foreach ((int lane, (_, SolveSummary figures)) in Solve(residuals, tolerance, iterations).Index())
        {
            if (figures.Status == SolveStatus.Converged)
            {
                energies[lane] = Math.Abs(figures.Energy) / pencil.StiffnessScale;
            }
        }

        return energies;
    }

    /// <summary>The solution for each vector of the panel; none if the solver refuses the system.</summary>
    private (double[] Unknowns, SolveSummary Figures)[] Solve(VectorPanel loads, double tolerance, int iterations)
    {
        var sides = new RightHandSide[VectorPanel.Width];
        for (int lane = 0; lane < sides.Length; lane++)
        {
            double[] b = loads.Vector(lane);
            sides[lane] = new(b, b, null);
        }

        try
        {
            return driver.SolverFor(new()
            {
                Method = driver.SuitableMethod,
                Tolerance = tolerance,
                MaxIterations = (int)Math.Min(int.MaxValue, (2L * iterations) + SpareIterations),
                ProjectRightHandSide = true,
                Cancellation = options.Cancellation,
            }).Solve(sides, null);
        }
        catch (CoarsenException)
        {
            // LOBPCG takes unknown null vectors and indefinite preconditioners. It meets any other fault by itself.
            return [];
        }
    }
}
