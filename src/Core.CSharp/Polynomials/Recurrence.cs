namespace Coarsen.Core;

/// <summary>pₖ₊₁(t) = (Alpha − Beta·t)·pₖ(t) + (1 − Alpha)·pₖ₋₁(t). The first step has Alpha = 1.</summary>
internal readonly record struct RecurrenceStep(double Alpha, double Beta);

/// <summary>A polynomial with p(0) = 1, as Origin + (1 − Origin) times the end of a three-term recurrence from p₀ = 1.</summary>
/// <remarks>Unlike a product over the roots, the recurrences stay stable at any degree.</remarks>
internal sealed record Recurrence(RecurrenceStep[] Steps, double Origin = 0)
{
    /// <summary>(1 − ωt)^degree.</summary>
    public static Recurrence Power(int degree, double omega = 1) => new([.. Enumerable.Repeat(new RecurrenceStep(1, omega), degree)]);

    /// <summary>∏(1 − t/tᵢ), in Leja's order of the roots, which keeps the partial products small.</summary>
    public static Recurrence Roots(IEnumerable<double> roots)
    {
        List<double> left = [.. Require.NotNull(roots).Select(root => Require.Positive(root, "Each root tᵢ"))];
        var steps = new RecurrenceStep[Relaxation.Degree(left.Count, 0, "The number of roots")];
        List<double> logDistances = [.. left.Select(root => Math.Log(root))];
        for (int k = 0; k < steps.Length; k++)
        {
            // The next root is the one whose distances from 0 and from the roots taken have the largest product.
            int next = logDistances.IndexOf(logDistances.Max());
            double root = left[next];
            left.RemoveAt(next);
            logDistances.RemoveAt(next);
            for (int i = 0; i < left.Count; i++)
            {
                logDistances[i] += Math.Log(Math.Max(Math.Abs(left[i] - root), 1e-8 * root));
            }

            steps[k] = new RecurrenceStep(1, 1 / root);
        }

        return new Recurrence(steps);
    }

    /// <summary>s_ν(t) = W_ν(1 − 2t)/(2ν + 1), Chebyshev's fourth kind, which minimises the largest t·p(t)² on [0, 1].</summary>
    public static Recurrence FourthKind(int degree) => new([.. Enumerable.Range(0, degree).Select(k =>
    {
        double alpha = 2.0 * ((2 * k) + 1) / ((2 * k) + 3);
        return new RecurrenceStep(k == 0 ? 1 : alpha, 2 * alpha);
    })]);

    /// <summary>T_degree on [lowest, 1], scaled to 1 at 0: the least largest value on that interval.</summary>
    public static Recurrence FirstKind(int degree, double lowest)
    {
        double centre = (1 + lowest) / 2, ratio = (1 - lowest) / (1 + lowest), alpha = 2;
        var steps = new RecurrenceStep[degree];
        for (int k = 0; k < degree; k++)
        {
            alpha = k == 0 ? 2 : 1 / (1 - (ratio * ratio * alpha / 4));
            steps[k] = k == 0 ? new RecurrenceStep(1, 1 / centre) : new RecurrenceStep(alpha, alpha / centre);
        }

        return new Recurrence(steps);
    }

    /// <summary>1 + T_degree on [lowest, 1], scaled to 1 at 0, which is never negative. With lowest = 0 it is (1 + T(1 − 2t))/2.</summary>
    public static Recurrence RaisedFirstKind(int degree, double lowest) =>
        FirstKind(degree, lowest) with { Origin = 1 / (1 + Math.Cosh(degree * Math.Acosh((1 + lowest) / (1 - lowest)))) };

    /// <summary>(1 − T²₂ᵥ₊₁(√t))·s_ν(t), the smoother of Hu, Vassilevski and Xu, of degree 3ν + 1.</summary>
    public static Recurrence[] ChebyshevLike(int degree) => [RaisedFirstKind((2 * degree) + 1, 0), FourthKind(degree)];
}
