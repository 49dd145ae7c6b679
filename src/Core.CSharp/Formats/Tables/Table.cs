namespace Coarsen.Core;

/// <summary>Rows of fields, parted by blanks or by the delimiter that most of the first rows have, with CSV's quotes.</summary>
/// <remarks>Empty rows and comments, which begin with #, % or //, are passed over.</remarks>
internal sealed class Table
{
    public const int MostFields = 100;
    private const byte Blanks = (byte)' ';
    private static readonly string[] SpreadsheetErrors = ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"];
    private readonly Scanner text;
    private readonly byte delimiter;
    private readonly bool hashNames;
    private bool inRow;
    private int octaveVariables;

    /// <param name="source">The file, of which earlier scanners are no longer valid.</param>
    /// <param name="hashNames">Whether a mark begins a comment only where a blank follows it.</param>
    public Table(Source source, bool hashNames = false)
    {
        this.hashNames = hashNames;
        Delimiter found = Delimiter.Of(FirstRows(source.Scan(), out long hintLine));
        delimiter = found.Mark;
        text = source.Scan();
        while (text.Line <= hintLine && !text.AtEnd)
        {
            text.SkipLine();
        }

        if (found.KeepsEmptyCells)
        {
            text.KeepTabs();
        }
    }

    /// <summary>The scanner under the table, for the place in messages.</summary>
    public Scanner Text => text;

    /// <summary>Gets each line that is passed over as a comment, with the scanner on it.</summary>
    public Action<string>? OnComment { get; set; }

    public bool IsDelimited => delimiter != Blanks;

    public bool HasCommas => delimiter == ',';

    /// <summary>Whether a field is a name, as in a header, and not a number or an attempt at one.</summary>
    public static bool IsName(string field) =>
        field is not [(>= '0' and <= '9') or '+' or '-' or '.' or ',', ..] && !Numbers.IsNotFiniteWord(field);

    /// <summary>Whether a field is what R, pandas or a database writes for a missing value.</summary>
    public static bool IsMissing(string field) =>
        field is "NA" or "<NA>" or "N/A" or "NaN" or "nan" or "NULL" or "null" or "None" or "\\N";

    /// <summary>Whether a row is a title or a header. One name beside numbers is more likely a faulty row of data.</summary>
    public static bool IsText(string[] row) => row.All(IsName) || row.Count(field => field.Length > 0 && IsName(field)) > 1;

    /// <summary>
    /// Refuses the rest of a line if it begins with an error value such as #N/A, which is no comment.
    /// </summary>
    public void RefuseSpreadsheetError(string rest)
    {
        if (Array.Find(SpreadsheetErrors, error => rest.StartsWith(error, StringComparison.Ordinal)) is string found)
        {
            throw text.Error($"'{found}' is a spreadsheet's error, not a value.");
        }
    }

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

    /// <summary>The first fields of the row, at most <see cref="MostFields"/>.</summary>
    public string[] Fields()
    {
        List<string> fields = [];
        while (fields.Count < MostFields && NextField(out ReadOnlySpan<byte> field))
        {
            fields.Add(Decoding.Text(field));
        }

        return [.. fields];
    }

    /// <summary>The fields that a line would have as a row, without regard to delimiters in quotes.</summary>
    public string[] Split(string line)
    {
        string[] fields = IsDelimited
            ? line.TrimEnd((char)delimiter, ' ').Split((char)delimiter)
            : line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(fields, field => field.Trim(' ', '\t', '"'));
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
    private bool StartsComment(ReadOnlySpan<byte> ahead) =>
        ahead is [(byte)'#' or (byte)'%', ..] or [(byte)'/', (byte)'/', ..]
        && (!hashNames || ahead.TrimStart("#%/"u8) is [] or [<= Blanks, ..]);

    /// <summary>
    /// The first lines that are no comments, with their tabs, and the line of Excel's hint "sep=;" or 0.
    /// </summary>
    private List<string> FirstRows(Scanner head, out long hintLine)
    {
        List<string> rows = [];
        hintLine = 0;
        for (head.KeepTabs(); rows.Count < Delimiter.LinesSeen && head.FindWord(); head.SkipLine())
        {
            ReadOnlySpan<byte> line = head.RestOfLine, content = line.TrimStart(" \t"u8);
            if (rows.Count == 0 && content is [(byte)'s', (byte)'e', (byte)'p', (byte)'=', _])
            {
                hintLine = head.Line;
            }
            else if (!content.IsEmpty && !StartsComment(content))
            {
                rows.Add(Decoding.Text(line[..Math.Min(line.Length, Scanner.LongestWord)]));
            }
        }

        return rows;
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
            // Between cells a tab is no blank, but it may still indent a comment.
            ReadOnlySpan<byte> ahead = text.Ahead;
            if (!StartsComment(ahead[0] == '\t' ? ahead.TrimStart(" \t"u8) : ahead))
            {
                return true;
            }

            PassComment(Decoding.Text(text.RestOfLine));
        }

        return false;
    }

    private void PassComment(string line)
    {
        RefuseSpreadsheetError(line);

        // Only comments part the variables in Octave's text format, so their rows would run together.
        if (line.StartsWith("# type: ", StringComparison.Ordinal)
            && line.Split(' ')[^1] is "matrix" or "scalar" or "double_range" or "range" && ++octaveVariables > 1)
        {
            const string cause = "the file holds several variables in Octave's text format. Save only one.";
            throw new AmbiguousTableException(Invariant($"line {text.Line}: {cause}"));
        }

        OnComment?.Invoke(line);
    }
}
