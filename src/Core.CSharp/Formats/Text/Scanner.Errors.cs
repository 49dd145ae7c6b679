namespace Coarsen.Core;

// The checks and messages that all formats share. Each names the line or the byte; Source adds the path.
internal sealed partial class Scanner
{
    /// <summary>An error at the current place.</summary>
    public CoarsenException Error(FormattableString cause) =>
        Binary ? Require.Error($"byte {discarded + position}: {Invariant(cause)}") : Error(Line, cause);

    public static CoarsenException Error(long line, FormattableString cause) => Require.Error($"line {line}: {Invariant(cause)}");

    /// <summary>The error that the next word is not what the format has here.</summary>
    public CoarsenException Unexpected(string what, string advice = "")
    {
        ReadOnlySpan<byte> word = PeekWord();
        return !word.IsEmpty ? Error($"expected {what}, but found {Decoding.Quote(word)}.{advice}")
            : AtEnd ? EndsBefore(what)
            : Error($"expected {what}, but the line ends.");
    }

    /// <summary>Moves to the next of the records that the file has declared.</summary>
    [MethodImpl(Jit.Inline)]
    public void FindRecord(int found, int declared, string things)
    {
        if (!FindWord())
        {
            throw TooFew(found, declared, things);
        }
    }

    /// <summary>Refuses anything but comments after the last declared record.</summary>
    public void EndRecords(int declared, string things)
    {
        if (FindWord())
        {
            throw Error($"there are more {things} than the {declared} that the file declares.");
        }
    }

    public CoarsenException TooFew(int found, int declared, string things) =>
        Error($"the file ends after {found} {things}, fewer than the {declared} that it declares.");

    /// <summary>The error that some text on this line is not a finite number, with the likely reason.</summary>
    public CoarsenException NotANumber(ReadOnlySpan<byte> text, string what)
    {
        bool infinite = Numbers.IsNotFiniteWord(Decoding.Text(text))
            || (Numbers.LeadingReal(text, out double value) == text.Length && double.IsInfinity(value));
        string advice = text.Contains((byte)',') ? " Write a decimal point, not a decimal comma, and no separator of thousands." : "";
        return infinite
            ? Error($"{what} must be finite, but is {Decoding.Quote(text)}.")
            : Error($"expected {what}, but found {Decoding.Quote(text)}.{advice}");
    }

    private CoarsenException EndsBefore(string what) => Error($"expected {what}, but the file ends. It is cut short, or holds less than it declares.");
}
