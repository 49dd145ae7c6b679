namespace Coarsen.Core;

// Each number has a short path for its usual spelling and a general one. Both take a noun phrase for the message.
internal sealed partial class Scanner
{
    [MethodImpl(Jit.Inline)]
    public long Integer(string what)
    {
        int at = AfterBlanks();
        int count = Numbers.LeadingDigits(buffer.AsSpan(at, sizeof(ulong)), out ulong value);
        if (at >= refillAt || count == 0 || kinds[buffer[at + count]] == Kind.Text)
        {
            return AnyInteger(what);
        }

        position = at + count;
        return (long)value;
    }

    /// <summary>A whole number in a closed range.</summary>
    [MethodImpl(Jit.Inline)]
    public int Integer(string what, int least, int most) => InRange(Integer(what), what, least, most);

    /// <summary>One of this many indices that the file counts from 1, counted from 0.</summary>
    [MethodImpl(Jit.Inline)]
    public long Index(string what, long count)
    {
        long index = Integer(what);
        return index >= 1 && index <= count ? index - 1 : throw OutOfRange(index, what, 1, count);
    }

    /// <summary>A number of things, which an array must be able to hold.</summary>
    public int Count(string what) => AsCount(Integer(what), what);

    public int AsCount(long value, string what) => value <= Array.MaxLength
        ? InRange(value, what, 0, Array.MaxLength)
        : throw Error($"{what} is {value}, above the limit of {Array.MaxLength}.");

    [MethodImpl(Jit.Inline)]
    public int InRange(long value, string what, int least, int most) =>
        value >= least && value <= most ? (int)value : throw OutOfRange(value, what, least, most);

    /// <summary>A finite number.</summary>
    [MethodImpl(Jit.Inline)]
    public double Real(string what)
    {
        const int usualLength = 64;
        int at = AfterBlanks();
        if (at < refillAt)
        {
            int length = Numbers.LeadingReal(buffer.AsSpan(at), out double value);
            if (length is > 0 and < usualLength && kinds[buffer[at + length]] != Kind.Text && double.IsFinite(value))
            {
                position = at + length;
                return value;
            }
        }

        return AnyReal(what);
    }

    [MethodImpl(Jit.Hot)]
    private long AnyInteger(string what)
    {
        ReadOnlySpan<byte> word = PeekWord();
        if (word.Length == LongestWord || !Numbers.TryInteger(word, out long value))
        {
            throw Numbers.TryReal(word, out double real) && Math.Abs(real) > Array.MaxLength
                ? Error($"{what} is {Decoding.Quote(word)}, beyond the limit of {Array.MaxLength}.")
                : Unexpected(what, SectionAdvice(word));
        }

        position += word.Length;
        return value;
    }

    [MethodImpl(Jit.Hot)]
    private double AnyReal(string what)
    {
        ReadOnlySpan<byte> word = PeekWord();
        if (word.Length == LongestWord || !Numbers.TryReal(word, out double value))
        {
            throw word is [] or [(byte)'$', ..] ? Unexpected(what, SectionAdvice(word)) : NotANumber(word, what);
        }

        position += word.Length;
        return value;
    }

    private string SectionAdvice(ReadOnlySpan<byte> word) =>
        FreeForm && word is [(byte)'$' or (>= (byte)'A' and <= (byte)'Z'), ..] ? " The section holds fewer entries than it declares." : "";

    private CoarsenException OutOfRange(long value, string what, int least, long most) =>
        Error($"{what} is out of range: it is {value}, and must be from {least} to {most}.");
}
