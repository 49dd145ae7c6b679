using System.Text;

namespace Coarsen.Core;

/// <summary>What parts the fields of a table, as its first rows show.</summary>
/// <param name="Mark">The delimiter, or a space for any run of blanks.</param>
/// <param name="KeepsEmptyCells">
/// Whether two tabs in a row enclose an empty field, and do not align the next one.
/// </param>
internal readonly record struct Delimiter(byte Mark, bool KeepsEmptyCells)
{
    public const int LinesSeen = 20;

    /// <param name="rows">The first lines that are no comments.</param>
    public static Delimiter Of(IEnumerable<string> rows)
    {
        string[] untrimmed = [.. rows.Select(Skeleton).Where(line => !string.IsNullOrWhiteSpace(line))];
        string[] lines = Array.ConvertAll(untrimmed, line => line.Trim());
        bool Most(Func<string, bool> test) => 2 * lines.Count(test) > lines.Length;
        bool MostHave(char mark) => Most(line => line.Contains(mark, StringComparison.Ordinal));
        if (MostHave(';'))
        {
            return new((byte)';', false);
        }

        // Tabs count as blanks, except between names, which may hold spaces, and beside decimal commas.
        bool cells = MostHave('\t') && AreCells(untrimmed);
        bool bareCommas = Most(line => line.Contains(',') && !line.Contains(",\t", StringComparison.Ordinal));
        return cells || (MostHave('\t') && (Most(HasName) || bareCommas))
            ? new((byte)'\t', cells)
            : new((byte)(MostHave('|') ? '|' : MostHave(',') ? ',' : ' '), false);
    }

    private static bool HasName(string text) => text.Any(c => char.IsLetter(c) && c is not ('e' or 'E' or 'd' or 'D'));

    /// <summary>
    /// A line without its quoted parts, its comment and NetworkX's attributes, which may hold any mark.
    /// </summary>
    private static string Skeleton(string line)
    {
        string plain = string.Join('x', line.Split('"').Where((_, part) => part % 2 == 0));
        var kept = new StringBuilder();
        foreach (char c in plain)
        {
            bool afterBlank = kept.Length > 0 && char.IsWhiteSpace(kept[^1]);
            if ((afterBlank && c is '#' or '%')
                || (c == '{' && plain.AsSpan(kept.Length) is [_, '\'' or '"' or 'x', ..]))
            {
                return kept.Append(c == '{' ? "0" : "").ToString();
            }

            kept.Append(c);
        }

        return plain;
    }

    /// <summary>
    /// Whether each tab ends a cell, as a spreadsheet writes them, so that an empty one must not shift its row.
    /// </summary>
    private static bool AreCells(string[] lines)
    {
        string[][] rows = [.. lines.SkipWhile(line => !line.Contains('\t'))
            .Select(line => line.Split('\t', StringSplitOptions.TrimEntries))];
        int[] filled = Array.ConvertAll(rows, row => row.Count(cell => cell.Length > 0));
        int[] spans = Array.ConvertAll(rows, row => Array.FindLastIndex(row, cell => cell.Length > 0) + 1);
        if (rows.Any(row => row.Any(cell => cell.Contains(' ') && !HasName(cell))))
        {
            return false;
        }

        // Without a gap in these rows, a later one can go unseen only under a header with columns to spare.
        return filled.SequenceEqual(spans)
            ? (rows[0].Length > 3 || rows[0].Any(name => name.Contains(' '))) && rows[0].All(Table.IsName)
            : filled.Any(count => count != filled[0])
                && spans.All(span => span <= rows[0].Length + (Table.IsText(rows[0]) ? 1 : 0));
    }
}
