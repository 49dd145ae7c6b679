using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;

namespace Coarsen.Core;

/// <summary>Decimal numbers as C and Fortran print them, parsed from bytes in no culture and correctly rounded.</summary>
internal static class Numbers
{
    // Any 19 digits fit in 64 bits, and times a power of ten in this range they are a normal double.
    private const int ExactDigits = 19;
    private const int LeastPower = -307;
    private const int GreatestPower = 288;
    private static readonly (ulong Bits, int Exponent)[] PowersOfTen = TabulatePowers();

    private static ReadOnlySpan<uint> Scales => [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

    /// <summary>How many digits, up to eight, the first eight bytes begin with, and their value. It does not branch.</summary>
    [MethodImpl(Jit.Inline)]
    public static int LeadingDigits(ReadOnlySpan<byte> text, out ulong value)
    {
        ulong lanes = BinaryPrimitives.ReadUInt64LittleEndian(text) ^ 0x3030303030303030;
        int count = BitOperations.TrailingZeroCount(((lanes + 0x7676767676767676) | lanes) & 0x8080808080808080) >> 3;
        int half = 32 - (4 * count); // In two steps, since a shift by 64 shifts nothing.
        lanes = lanes << half << half;
        lanes = ((lanes * 10) + (lanes >> 8)) & 0x00FF00FF00FF00FF;
        lanes = ((lanes * 100) + (lanes >> 16)) & 0x0000FFFF0000FFFF;
        value = (uint)((lanes * 10_000) + (lanes >> 32));
        return count;
    }

    /// <summary>Parses a whole number, which may be spelled as a real one: 3, +3, 3.0 or 1e+05.</summary>
    [MethodImpl(Jit.Hot)]
    public static bool TryInteger(ReadOnlySpan<byte> text, out long value)
    {
        ulong digits = 0;
        if (text.Length is > 0 and < ExactDigits && AppendDigits(text, 0, ref digits) == text.Length)
        {
            value = (long)digits;
            return true;
        }

        if (long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        bool whole = TryReal(text, out double real) && double.IsInteger(real) && Math.Abs(real) < 1L << 53;
        value = whole ? (long)real : 0;
        return whole;
    }

    /// <summary>Parses a finite number.</summary>
    public static bool TryReal(ReadOnlySpan<byte> text, out double value) =>
        LeadingReal(text, out value) == text.Length && !text.IsEmpty && double.IsFinite(value);

    /// <summary>Whether a word is one of the ways in which programs print NaN, infinity or a missing value.</summary>
    public static bool IsNotFiniteWord(string word) =>
        word.TrimStart('+', '-').Split('(')[0].ToLowerInvariant() is "nan" or "nanq" or "inf" or "infinity" or "∞" or "na" or "n/a" or "null";

    /// <summary>The length of the number that the text begins with, or 0, and its value, which may have overflowed.</summary>
    [MethodImpl(Jit.Hot)]
    public static int LeadingReal(ReadOnlySpan<byte> text, out double value)
    {
        value = 0;
        bool negative = At(text, 0) == '-';
        int start = (negative | At(text, 0) == '+') ? 1 : 0;
        ulong digits = 0;

        // The part before the point is short as a rule, and a predicted branch costs less than counting its digits.
        int end = AppendSingleDigits(text, start, ref digits);
        int count = end - start, power = 0;
        bool point = At(text, end) == '.';
        if (point)
        {
            int fraction = end + 1;
            end = AppendDigits(text, fraction, ref digits);
            power = fraction - end;
            count -= power;
        }

        if (count == 0)
        {
            return 0;
        }

        int mantissaEnd = end, exponent = 0;
        if (At(text, end) > ' ')
        {
            end = Exponent(text, end, point, out exponent);
        }

        bool exact = count <= ExactDigits || SignificantDigits(text[start..mantissaEnd]) <= ExactDigits;
        if (!exact || (digits != 0 && !TryRound(digits, power + exponent, out value)))
        {
            value = RoundExactly(text[start..mantissaEnd], exponent);
        }

        value = BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(value) | ((negative ? 1UL : 0) << 63));
        return end;
    }

    [MethodImpl(Jit.Inline)]
    private static int At(ReadOnlySpan<byte> text, int index) => (uint)index < (uint)text.Length ? text[index] : 0;

    /// <summary>Appends a run of digits, modulo 2⁶⁴, and returns where it ends.</summary>
    [MethodImpl(Jit.Inline)]
    private static int AppendDigits(ReadOnlySpan<byte> text, int at, ref ulong value)
    {
        while (at + sizeof(ulong) <= text.Length)
        {
            int count = LeadingDigits(text.Slice(at, sizeof(ulong)), out ulong part);
            value = (value * Scales[count]) + part;
            if (count < sizeof(ulong))
            {
                return at + count;
            }

            at += sizeof(ulong);
        }

        return AppendSingleDigits(text, at, ref value);
    }

    [MethodImpl(Jit.Inline)]
    private static int AppendSingleDigits(ReadOnlySpan<byte> text, int at, ref ulong value)
    {
        for (; (uint)(At(text, at) - '0') <= 9; at++)
        {
            value = (value * 10) + (uint)(text[at] - '0');
        }

        return at;
    }

    /// <summary>Reads E+05 or D+05 if it is there, or the bare +105 that Fortran prints for three digits.</summary>
    [MethodImpl(Jit.Inline)]
    private static int Exponent(ReadOnlySpan<byte> text, int start, bool point, out int exponent)
    {
        bool letter = (At(text, start) | 0x20) is 'e' or 'd';
        int at = letter ? start + 1 : start;
        int sign = At(text, at);
        at += (sign == '-' | sign == '+') ? 1 : 0;
        int first = at, magnitude = 0;
        for (; (uint)(At(text, at) - '0') <= 9; at++)
        {
            magnitude = Math.Min((magnitude * 10) + (text[at] - '0'), 100_000_000);
        }

        bool present = letter ? at > first : point && at == first + 3;
        exponent = !present ? 0 : sign == '-' ? -magnitude : magnitude;
        return present ? at : start;
    }

    private static int SignificantDigits(ReadOnlySpan<byte> mantissa)
    {
        ReadOnlySpan<byte> rest = mantissa.TrimStart("0."u8);
        return rest.Length - (rest.Contains((byte)'.') ? 1 : 0);
    }

    /// <summary>digits·10^power by one multiplication, after Eisel and Lemire, unless it lies too near a tie to tell.</summary>
    /// <remarks>
    /// The tabulated power is short by less than one unit, so the true product lies in [high, high + 2). Only a midpoint
    /// between two doubles in that interval leaves the rounding open, for about one number in a thousand.
    /// </remarks>
    [MethodImpl(Jit.Inline)]
    private static bool TryRound(ulong digits, int power, out double value)
    {
        value = 0;
        if (power is < LeastPower or > GreatestPower)
        {
            return false;
        }

        (ulong bits, int exponent) = PowersOfTen[power - LeastPower];
        int shift = BitOperations.LeadingZeroCount(digits);
        ulong high = (ulong)(Math.BigMul(digits << shift, bits) >> 64);
        int dropped = 10 + (int)(high >> 63);
        ulong half = 1UL << (dropped - 1);
        ulong mantissa = ((high >> (dropped - 1)) + 1) >> 1;

        // The mantissa's leading bit adds one to the biased exponent, and a carry out of it one more.
        value = BitConverter.UInt64BitsToDouble(((ulong)(exponent - shift + 64 + dropped + 1074) << 52) + mantissa);
        return half - (high & ((2 * half) - 1)) > 1;
    }

    private static double RoundExactly(ReadOnlySpan<byte> mantissa, int exponent)
    {
        const int exponentRoom = 12;
        Span<byte> text = mantissa.Length <= 100 ? stackalloc byte[100 + exponentRoom] : new byte[mantissa.Length + exponentRoom];
        mantissa.CopyTo(text);
        text[mantissa.Length] = (byte)'e';
        exponent.TryFormat(text[(mantissa.Length + 1)..], out int written, default, CultureInfo.InvariantCulture);
        return double.Parse(text[..(mantissa.Length + 1 + written)], NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    /// <summary>The leading 64 bits of each power of ten, rounded down, and the power of two that scales them.</summary>
    private static (ulong, int)[] TabulatePowers()
    {
        const int fractionBits = 1100;
        var table = new (ulong, int)[GreatestPower - LeastPower + 1];
        BigInteger up = BigInteger.One << fractionBits, down = up;
        for (int power = 0; power <= -LeastPower; power++, up *= 10, down /= 10)
        {
            table[-power - LeastPower] = Leading(down);
            if (power <= GreatestPower)
            {
                table[power - LeastPower] = Leading(up);
            }
        }

        return table;

        static (ulong, int) Leading(BigInteger scaled)
        {
            int excess = (int)scaled.GetBitLength() - 64;
            return ((ulong)(scaled >> excess), excess - fractionBits);
        }
    }
}
