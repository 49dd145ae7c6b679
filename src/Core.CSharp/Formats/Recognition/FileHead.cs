using System.Text;

namespace Coarsen.Core;

/// <summary>
/// The start of a file, in the forms that the tests of formats look at. Each is made when first needed.
/// </summary>
internal sealed class FileHead
{
    private const int MostLines = 5000;
    private const int MostRows = 24;
    private const int LongestLine = 256;
    private static readonly char[] NumberCharacters = "0123456789+-.eE,; \t".ToCharArray();
    private readonly Source source;
    private List<string>? lines;
    private string[][]? rows;

    public FileHead(Source source)
    {
        this.source = source;
        IsText = source.Scan().IsText;
        Bytes = Encoding.Latin1.GetString(source.FirstBytes);
    }

    /// <summary>The first bytes after any gzip, as Latin-1 text.</summary>
    public string Bytes { get; }

    /// <summary>Whether the file begins without a null character.</summary>
    public bool IsText { get; }

    public string Extension => source.Extension;

    /// <inheritdoc cref="Source.Length"/>
    public long Length => source.Length;

    /// <summary>The starts of the first lines that are not empty, comments included. A binary file has none.</summary>
    public IReadOnlyList<string> Lines => lines ??= IsText ? ReadLines() : [];

    /// <summary>The words of those lines that are no comments.</summary>
    public string[][] Rows => rows ??= [.. Lines.Where(line => !IsComment(line)).Select(Words)];

    /// <summary>The first line that is no comment, with single spaces between its words.</summary>
    public string FirstRow => Rows.Length > 0 ? string.Join(' ', Rows[0]) : "";

    /// <summary>
    /// Whether the file is text, and its first lines hold nothing but numbers, delimiters and comments.
    /// </summary>
    public bool HasOnlyNumbers =>
        IsText && Lines.All(
            line => IsComment(line) || (char.IsAsciiDigit(line[^1]) && line.Trim(NumberCharacters).Length == 0));

    /// <summary>A scanner at the start of the file.</summary>
    public Scanner Scan() => source.Scan();

    /// <summary>A scanner after the comments that begin with % or #.</summary>
    public Scanner AfterComments()
    {
        Scanner text = source.Scan();
        while (text.FindWord() && text.Ahead[0] is (byte)'%' or (byte)'#')
        {
            text.SkipLine();
        }

        return text;
    }

    public bool Begins(string signature) => Bytes.StartsWith(signature, StringComparison.Ordinal);

    /// <summary>Whether this text is among the first bytes.</summary>
    public bool Holds(string text) => Bytes.Contains(text, StringComparison.Ordinal);

    /// <summary>Whether the first line that is no comment begins in one of these ways, in any case.</summary>
    public bool FirstRowBegins(params string[] starts) =>
        starts.Any(start => FirstRow.StartsWith(start, StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether one of the first lines begins in one of these ways, in any case.</summary>
    public bool HasLine(params string[] starts) =>
        Lines.Any(line => starts.Any(start => line.StartsWith(start, StringComparison.OrdinalIgnoreCase)));

    private static bool IsComment(string line) => line is ['#' or '%', ..] or ['/', '/', ..];

    private static string[] Words(string line) => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    private List<string> ReadLines()
    {
        List<string> found = [];
        Scanner text = source.Scan();
        for (int count = 0; count < MostRows && found.Count < MostLines && text.FindWord(); text.SkipLine())
        {
            string line =
                Decoding.Text(text.RestOfLine[..Math.Min(text.RestOfLine.Length, LongestLine)]).TrimEnd(' ', '\t');
            found.Add(line);

            // DIMACS, Abaqus and Nastran have comments of their own, which may run long.
            count += IsComment(line) || line is "c" or ['c', ' ', ..] or ['*', '*', ..] or ['$', ..] ? 0 : 1;
        }

        return found;
    }
}
