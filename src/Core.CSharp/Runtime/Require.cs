using System.Diagnostics.CodeAnalysis;

namespace Coarsen.Core;

/// <summary>Argument checks whose messages name the argument and its range.</summary>
internal static class Require
{
    /// <summary>An error whose numbers read the same in every culture.</summary>
    public static CoarsenException Error(FormattableString message) => new(Invariant(message));

    public static T NotNull<T>([NotNull] T? value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : class => value ?? throw Error($"The argument '{name}' is null.");

    public static int AtLeast(int value, int minimum, string name) =>
        value >= minimum ? value : throw Error($"{name} must be at least {minimum}, but is {value}.");

    public static double Positive(double value, string name) =>
        value > 0 && double.IsFinite(value) ? value : throw Error($"{name} must be positive and finite, but is {value}.");

    public static double NotNegative(double value, string name) =>
        value >= 0 && double.IsFinite(value) ? value : throw Error($"{name} must be finite and at least 0, but is {value}.");

    public static double Fraction(double value, string name) =>
        value is > 0 and < 1 ? value : throw Error($"{name} must lie in (0, 1), but is {value}.");

    public static void Length(int actual, int expected, string name)
    {
        if (actual != expected)
        {
            throw Error($"{name} has the wrong length: {actual} entries, where {expected} are needed.");
        }
    }

    [MethodImpl(Jit.Hot)]
    public static void Finite(ReadOnlySpan<double> values, string name)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                throw Error($"{name} must be finite, but entry {i} (counting from 0) is {values[i]}.");
            }
        }
    }
}
