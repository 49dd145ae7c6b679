namespace Coarsen.Core;

/// <summary>The errors for a preconditioner that does not suit a solve or a measurement.</summary>
internal static class Refusals
{
    private const string Needs = "pcg needs a linear, symmetric positive definite preconditioner, but this one";
    private const string Flexible = "SolveOptions.Method = KrylovMethod.FlexibleConjugateGradients";

    private const string UseEither =
        $"Use gmres, or fcg if it is nearly symmetric (in C#, {Flexible} or KrylovMethod.Gmres()).";

    /// <summary>Why B is not linear and symmetric, as the end of a sentence about it; null if it is both.</summary>
    /// <param name="traits">What its construction proves.</param>
    /// <param name="defects">What a probe has found, if there was one.</param>
    public static (string Reason, bool IsNonlinear)? Flaw(Traits traits, Defects? defects)
    {
        if (traits.NonlinearPart is string nonlinear)
        {
            return ($"is nonlinear, because of {nonlinear}", true);
        }

        string Cause() => traits.NonsymmetricPart is string part ? $", because of {part}" : "";
        if (defects?.Nonlinearity > Defects.Tolerance)
        {
            return ($"is nonlinear{Cause()}: {Differ("B(u + v) and Bu + Bv", defects.Nonlinearity)}", true);
        }

        if (defects?.Asymmetry > Defects.Tolerance)
        {
            return ($"is not symmetric{Cause()}: {Differ("uᵀBv and vᵀBu", defects.Asymmetry)}", false);
        }

        return traits.Symmetry == Symmetry.Nonsymmetric ? ($"is not symmetric{Cause()}", false) : null;
    }

    public static CoarsenException NotForConjugateGradients(string reason, bool isNonlinear) => new(
        $"{Needs} {reason}. "
        + (isNonlinear ? $"Use fcg or gmres (in C#, {Flexible} or KrylovMethod.Gmres())." : UseEither));

    public static CoarsenException SingularPreconditioner(long rank, long unknowns) => new(
        $"{Needs} {Singular(rank, unknowns)}. Add a smoother to it, with + or inTurn. "
        + $"If the solution is known to lie in its range, use fcg or gmres (in C#, {Flexible}).");

    public static CoarsenException IndefinitePreconditioner(double form, int iteration) => new(
        Invariant($"The preconditioner is not positive definite: rᵀBr is {form:G3} in iteration {iteration} of pcg. ")
        + "A sign may be wrong, or a smoother in it may diverge and need damping. To solve with it as it is, use gmres "
        + "(in C#, SolveOptions.Method = KrylovMethod.Gmres()).");

    public static CoarsenException NotMeasurable(string figure, string reason, bool isNonlinear) => new(
        $"The {figure} needs a linear, symmetric preconditioner, but this one {reason}. "
        + (isNonlinear ? "It has no eigenvalues" : "The eigenvalues of BA may be complex")
        + ", so compare the iterations of fcg or gmres instead.");

    public static CoarsenException NoConditionNumber(string reason) => new(
        $"The condition number needs a positive definite preconditioner, but this one {reason}. "
        + "Its spectrum can still be measured.");

    public static string Singular(long rank, long unknowns) =>
        Invariant($"is singular, as a coarseCorrection alone is: its rank is at most {rank}, of {unknowns} unknowns");

    private static string Differ(string pair, double defect) =>
        Invariant($"on random vectors, {pair} differ by {defect:0.0e0} of their size");
}
