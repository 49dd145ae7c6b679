using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Coarsen.Core;

/// <summary>A run of numbers in a Fortran format such as (16I5) or (1P,4D20.12), whose fields may touch.</summary>
internal sealed partial class FortranFields
{
    private readonly Scanner text;
    private readonly int perLine;
    private readonly int width;
    private readonly int decimals;
    private readonly int scale;
    private readonly byte[] line = new byte[Scanner.LongestWord];
    private readonly Range[] fields;
    private int left;
    private int onLine;
    private int next;

    /// <summary>Parses a format on the scanner's line, for a run of this many numbers that comes later.</summary>
    public FortranFields(Scanner text, string format, int count)
    {
        this.text = text;
        left = count;
        Match match = Descriptor().Match(string.Concat(format.Where(c => !char.IsWhiteSpace(c))).ToUpperInvariant());
        int Part(string name, int absent) => match.Groups[name].Success ? int.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : absent;
        (perLine, width, decimals, scale) = (Part("repeat", 1), Part("width", 0) + Part("skip", 0), Part("decimals", 0), Part("scale", 0));
        if (perLine * width is 0 or >= Scanner.LongestWord)
        {
            throw text.Error($"expected a Fortran format such as (16I5) or (1P,4E20.12), but found {Decoding.Quote(Encoding.UTF8.GetBytes(format))}.");
        }

        fields = new Range[perLine];
    }

    [MethodImpl(Jit.Hot)]
    public int Integer(string what, int least, int most)
    {
        ReadOnlySpan<byte> field = Next(what);
        return Numbers.TryInteger(field, out long value)
            ? text.InRange(value, what, least, most)
            : throw text.Error($"expected {what}, but found {Decoding.Quote(field)}.");
    }

    [MethodImpl(Jit.Hot)]
    public double Real(string what)
    {
        ReadOnlySpan<byte> field = Next(what);
        bool plain = (decimals == 0 || field.Contains((byte)'.')) && (scale == 0 || field.ContainsAny("EDed"u8));
        return (plain && Numbers.TryReal(field, out double value)) || TryFortranReal(field, out value) ? value : throw text.NotANumber(field, what);
    }

    /// <summary>Leaves the run's last line.</summary>
    public void Finish()
    {
        if (onLine > 0)
        {
            text.SkipLine();
        }
    }

    [GeneratedRegex(@"^\((?:(?<scale>-?[0-9]{1,2})P,?)?(?<repeat>[0-9]{1,4})?\(?(?:(?<skip>[0-9]{1,2})X,)?(?:(?<scale>-?[0-9]{1,2})P,?)?(?:[IFDG]|E[SN]?)(?<width>[0-9]{1,3})(?:\.(?<decimals>[0-9]{1,3}))?(?:E[0-9])?(?:,(?<skip>[0-9]{1,2})X)?\)+$")]
    private static partial Regex Descriptor();

    [GeneratedRegex(@"^(?<digits>[-+]?[0-9.]+)(?:[EDQedq](?<power>[-+]?[0-9]{1,4})|(?<power>[-+][0-9]{1,4}))?$")]
    private static partial Regex Number();

    /// <summary>Fortran ignores blanks, implies a missing point, and applies the scale factor only without an exponent.</summary>
    private bool TryFortranReal(ReadOnlySpan<byte> field, out double value)
    {
        Match match = Number().Match(Decoding.Text(field).Replace(" ", "", StringComparison.Ordinal));
        string digits = match.Groups["digits"].Value;
        int power = match.Groups["power"].Success ? int.Parse(match.Groups["power"].ValueSpan, CultureInfo.InvariantCulture) : -scale;
        power -= digits.Contains('.', StringComparison.Ordinal) ? 0 : decimals;
        return Numbers.TryReal(Encoding.ASCII.GetBytes(Invariant($"{digits}e{power}")), out value);
    }

    [MethodImpl(Jit.Inline)]
    private ReadOnlySpan<byte> Next(string what)
    {
        if (next == onLine)
        {
            ReadLine(what);
        }

        ReadOnlySpan<byte> field = line.AsSpan(fields[next++]).Trim((byte)' ');
        return field.IsEmpty ? throw text.Error($"expected {what}, but the line has fewer fields than its format and the header declare.") : field;
    }

    /// <summary>Splits at blanks if that gives the right number of fields, since some writers miss their own widths.</summary>
    [MethodImpl(Jit.Hot)]
    private void ReadLine(string what)
    {
        Finish();
        while (text.RestOfLine.Trim(" \t"u8).IsEmpty)
        {
            text.SkipLine();
            if (text.AtEnd)
            {
                throw text.Unexpected(what);
            }
        }

        ReadOnlySpan<byte> rest = text.RestOfLine;
        Span<byte> copy = line.AsSpan(0, Math.Min(rest.Length, line.Length));
        rest[..copy.Length].Replace(copy, (byte)'\t', (byte)' ');
        (onLine, next) = (Math.Min(perLine, left), 0);
        left -= onLine;
        int words = 0;
        bool whole = true;
        for (int at = 0; at < copy.Length; at++)
        {
            int start = at;
            while (at < copy.Length && copy[at] != ' ')
            {
                at++;
            }

            if (at > start && words++ < onLine)
            {
                fields[words - 1] = start..at;
                whole &= (copy[at - 1] | 0x20) is not ('e' or 'd'); // Old compilers print a blank for the exponent's plus.
            }
        }

        for (int k = 0; (words != onLine || !whole) && k < onLine; k++)
        {
            fields[k] = Math.Min(k * width, copy.Length)..Math.Min((k + 1) * width, copy.Length);
        }
    }
}
