using System.Text;

namespace Coarsen.Core;

/// <summary>Tests for text formats that begin with no fixed word. None may take a valid table for its format.</summary>
internal static class TextSignatures
{
    private const string OctaveType = "# type: ";

    /// <summary>
    /// A real matrix or scalar is a plain table under comments. Any other type has sizes among its data.
    /// </summary>
    public static bool IsOctaveValue(FileHead head) =>
        OctaveTypeOf(head) is string type
            && (type is not ("matrix" or "scalar" or "float matrix") || head.HasLine("# ndims:"));

    /// <summary>An assignment such as "zzz = [" or "A = zeros(3, 3);".</summary>
    public static bool IsMatlabScript(FileHead head) => head.Rows.Any(row =>
        row is [_, "=", string value, ..] && (value[0] == '[' || Begins(value, "zeros(") || Begins(value, "sparse(")));

    /// <summary>The last row seen is "(i,j) value", as are all but a few lines of a heading.</summary>
    public static bool IsPrintedMatrix(FileHead head)
    {
        static bool IsEntry(string[] row) =>
            row[0][0] == '(' && string.Concat(row).Split('(', ',', ')') is ["", string i, string j, string value]
            && IsWhole(i) && IsWhole(j) && IsReal(value);
        return head.Rows.Length > 0 && IsEntry(head.Rows[^1]) && head.Rows.Skip(3).All(IsEntry);
    }

    public static bool IsGeoScript(FileHead head) => head.Lines.Any(line =>
        Begins(line, "SetFactory(")
            || (Begins(line.Replace(" ", "", StringComparison.Ordinal), "Point(") && line.Contains(';')));

    public static bool IsGml(FileHead head) =>
        string.Join(' ', head.Rows.Take(4).SelectMany(row => row).Prepend(""))
            .Contains(" graph [", StringComparison.Ordinal);

    public static bool IsDot(FileHead head) =>
        head.FirstRowBegins("graph", "digraph", "strict ")
        && head.Rows.Take(2).SelectMany(row => row).Any(word => word.EndsWith('{'));

    /// <summary>NetworkX heads its adjacency lists, and not its edge lists, with the time.</summary>
    public static bool IsAdjacencyList(FileHead head) =>
        head.HasLine("# GMT ") && head.Rows.Any(row => row.Length != head.Rows[0].Length);

    public static bool HasTupleIds(FileHead head) =>
        head.Lines.Any(line => line[0] == '(' && line.Contains(", ", StringComparison.Ordinal)
            && line.Contains(") (", StringComparison.Ordinal));

    public static bool IsJson(FileHead head) =>
        string.Concat(head.Rows.Take(2).SelectMany(row => row)) switch
        {
            ['{', '"' or '}', ..] or ['[', '[' or '{' or '"', ..] => true,
            ['[', '-' or (>= '0' and <= '9'), .. var rest] => rest.Split(']')[0].Contains(','),
            _ => false,
        };

    private static string? OctaveTypeOf(FileHead head)
    {
        string? type = head.HasLine("# name: ") ? head.Lines.FirstOrDefault(line => Begins(line, OctaveType)) : null;
        return type?[OctaveType.Length..].Replace("global ", "", StringComparison.Ordinal);
    }

    private static bool Begins(string text, string start) => text.StartsWith(start, StringComparison.Ordinal);

    private static bool IsWhole(string word) => word.Length > 0 && word.All(char.IsAsciiDigit);

    private static bool IsReal(string word) => Numbers.TryReal(Encoding.UTF8.GetBytes(word), out _);
}
