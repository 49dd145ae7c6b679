using System.Text;

namespace Coarsen.Core;

/// <summary>Rows of fields, parted by blanks or by the delimiter that most of the first rows have, with CSV's quotes.</summary>
/// <remarks>Empty rows and comments, which begin with #, % or //, are passed over.</remarks>
internal sealed class Table
{
    private const byte Blanks = (byte)' ';
    private static readonly string[] SpreadsheetErrors = ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"];
    private readonly Scanner text;
    private readonly byte delimiter;
    private bool inRow;

    public Table(Scanner text)
    {
        this.text = text;
        if (FindRow() && text.RestOfLine is [(byte)'s', (byte)'e', (byte)'p', (byte)'=', _])
        {
            text.SkipLine(); // Excel's hint.
            FindRow();
        }

        delimiter = ChooseDelimiter(text.Ahead);
    }

    public bool IsDelimited => delimiter != Blanks;

    public bool HasCommas => delimiter == ',';

    /// <summary>Whether a field is a name, as in a header, and not a number or an attempt at one.</summary>
    public static bool IsName(string field) =>
        field is not [(>= '0' and <= '9') or '+' or '-' or '.' or ',', ..] && !Numbers.IsNotFiniteWord(field);

    /// <summary>Whether a row is a title or a header. One name beside numbers is more likely a faulty row of data.</summary>
    public static bool IsText(string[] row) => row.All(IsName) || row.Count(field => field.Length > 0 && IsName(field)) > 1;

    /// <summary>Moves to the next row. False at the end of the file.</summary>
    [MethodImpl(Jit.Hot)]
    public bool NextRow()
    {
        if (inRow)
        {
            text.SkipLine();
        }

        while ((inRow = FindRow()) && text.Ahead[0] == delimiter && text.RestOfLine.Trim([delimiter, Blanks]).IsEmpty)
        {
            text.SkipLine();
        }

        return inRow;
    }

    /// <summary>The row's next field, trimmed and unquoted, and valid until the next call. Empty ones at its end do not count.</summary>
    [MethodImpl(Jit.Hot)]
    public bool NextField(out ReadOnlySpan<byte> field)
    {
        field = default;
        if (text.AtLineEnd())
        {
            return false;
        }

        ReadOnlySpan<byte> ahead = text.Ahead;
        if (StartsComment(ahead) || (ahead[0] == delimiter && text.RestOfLine.Trim([delimiter, Blanks]).IsEmpty))
        {
            return false;
        }

        int quoted = ahead[0] == '"' ? QuotedLength(text.RestOfLine) : 0, length = quoted;
        while (length < ahead.Length && !EndsField(ahead, length))
        {
            length++;
        }

        if (length >= Scanner.LongestWord)
        {
            throw text.Error($"a field is longer than the limit of {Scanner.LongestWord} bytes.");
        }

        field = delimiter == Blanks ? ahead[..length] : ahead[..length].TrimEnd(" \t"u8);
        field = quoted > 0 && quoted == field.Length ? field[1..^1] : field;
        text.Advance(length < ahead.Length && ahead[length] == delimiter ? length + 1 : length);
        return true;
    }

    /// <summary>The first fields of the row, at most 100.</summary>
    public string[] Fields()
    {
        List<string> fields = [];
        while (fields.Count < 100 && NextField(out ReadOnlySpan<byte> field))
        {
            fields.Add(Decoding.Text(field));
        }

        return [.. fields];
    }

    /// <summary>A field as a finite number. Between semicolons, a comma is a decimal comma.</summary>
    [MethodImpl(Jit.Hot)]
    public double Real(ReadOnlySpan<byte> field, string what)
    {
        if (Numbers.TryReal(field, out double value))
        {
            return value;
        }

        byte[] pointed = field.Trim(Blanks).ToArray();
        pointed.AsSpan().Replace((byte)',', delimiter == ';' ? (byte)'.' : (byte)',');
        return Numbers.TryReal(pointed, out value) ? value : throw text.NotANumber(field, what);
    }

    [MethodImpl(Jit.Inline)]
    private static bool StartsComment(ReadOnlySpan<byte> ahead) => ahead is [(byte)'#' or (byte)'%', ..] or [(byte)'/', (byte)'/', ..];

    private static byte ChooseDelimiter(ReadOnlySpan<byte> head)
    {
        // The first lines without their quoted parts and comments.
        string[] lines = [.. Encoding.Latin1.GetString(head[..Math.Min(head.Length, Scanner.LongestWord)]).Split('\r', '\n')
            .Select(line => string.Join('x', line.Split('"').Where((_, part) => part % 2 == 0)).Split('#', '%')[0].Trim())
            .Where(line => line.Length > 0 && !line.StartsWith("//", StringComparison.Ordinal)).Take(20)];
        bool Most(Func<string, bool> test) => 2 * lines.Count(test) > lines.Length;
        bool MostHave(char mark) => Most(line => line.Contains(mark, StringComparison.Ordinal));

        // Tabs count as blanks, except between names, which may hold spaces, and beside decimal commas.
        bool names = Most(line => line.Any(c => char.IsLetter(c) && c is not ('e' or 'E' or 'd' or 'D')));
        bool bareCommas = Most(line => line.Contains(',', StringComparison.Ordinal) && !line.Contains(",\t", StringComparison.Ordinal));
        return (byte)(MostHave(';') ? ';' : MostHave('\t') && (names || bareCommas) ? '\t' : MostHave('|') ? '|' : MostHave(',') ? ',' : ' ');
    }

    /// <summary>The length up to and with the closing quote. Two quotes in a row close nothing.</summary>
    private int QuotedLength(ReadOnlySpan<byte> line)
    {
        for (int at = 1; at < line.Length; at++)
        {
            if (line[at] == '"' && (++at == line.Length || line[at] != '"'))
            {
                return at;
            }
        }

        throw text.Error($"a quote is not closed on its line.");
    }

    [MethodImpl(Jit.Inline)]
    private bool EndsField(ReadOnlySpan<byte> ahead, int at) => ahead[at] == delimiter || (ahead[at] <= Blanks
        && (delimiter == Blanks ? at > 0 : ahead[at] is (byte)'\r' or (byte)'\n' || StartsComment(ahead[(at + 1)..])));

    [MethodImpl(Jit.Hot)]
    private bool FindRow()
    {
        for (; text.FindWord(); text.SkipLine())
        {
            if (!StartsComment(text.Ahead))
            {
                return true;
            }

            string word = Decoding.Text(text.PeekWord());
            if (Array.Find(SpreadsheetErrors, error => word.StartsWith(error, StringComparison.Ordinal)) is string found)
            {
                throw text.Error($"'{found}' is a spreadsheet's error, not a value.");
            }
        }

        return false;
    }
}
