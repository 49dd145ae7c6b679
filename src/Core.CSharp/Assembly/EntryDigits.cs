using System.Globalization;

namespace Coarsen.Core;

/// <summary>The digits that a number was written with, as far as its value shows them.</summary>
/// <param name="Count">Its significant decimal digits; <see cref="Full"/> if it has more than 14.</param>
/// <param name="Exponent">The decimal exponent of its first digit.</param>
internal readonly record struct EntryDigits(int Count, int Exponent)
{
    /// <summary>The count of a number that has all the digits of double precision.</summary>
    public const int Full = 15;

    private const int Reach = 290;
    private static readonly double[] Powers = [.. Enumerable.Range(-308, 617)
        .Select(exponent => double.Parse(Invariant($"1e{exponent}"), CultureInfo.InvariantCulture))];

    /// <summary>The decimal exponent of its last digit.</summary>
    public int LastPlace => Exponent - Count + 1;

    public static double PowerOfTen(int exponent) => Powers[Math.Clamp(exponent, -308, 308) + 308];

    /// <summary>The decimal exponent of a number that is not zero.</summary>
    [MethodImpl(Jit.Inline)]
    public static int ExponentOf(double value)
    {
        int below = (int)Math.Floor(Math.ILogB(value) * 0.30102999566398120);
        return Math.Abs(value) >= PowerOfTen(below + 1) ? below + 1 : below;
    }

    [MethodImpl(Jit.Hot)]
    public static EntryDigits Of(double value)
    {
        int exponent = value == 0 || !double.IsFinite(value) ? 0 : ExponentOf(value);
        double scaled = Math.Abs(value) * PowerOfTen(Full - 2 - exponent), whole = Math.Round(scaled);
        if (Math.Abs(exponent) > Reach || !(Math.Abs(scaled - whole) <= 4 * RoundingModel.Epsilon * scaled))
        {
            return new(Full, exponent);
        }

        int count = Full - 1;
        for (long digits = (long)whole; count > 1 && digits % 10 == 0; digits /= 10)
        {
            count--;
        }

        return new(count, exponent);
    }

    /// <summary>Whether the value is a float32, or one that was printed with these digits.</summary>
    [MethodImpl(Jit.Inline)]
    public bool FitsSingle(double value) => Math.Abs(value - (float)value) <= 0.51 * PowerOfTen(LastPlace);

    /// <summary>
    /// Whether the value has so few binary digits, as 3 or 0.0625 has, that no format would round it.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static bool IsRound(double value) => BitConverter.DoubleToInt64Bits(value) << (12 + 11) == 0;

    /// <summary>Whether each value is shorter than double precision, in decimal or in binary digits.</summary>
    [MethodImpl(Jit.Hot)]
    public static bool AreShort(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            EntryDigits digits = Of(value);
            if (digits.Count == Full && !digits.FitsSingle(value))
            {
                return false;
            }
        }

        return true;
    }
}
