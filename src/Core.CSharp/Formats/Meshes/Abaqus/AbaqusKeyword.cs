namespace Coarsen.Core;

/// <summary>A keyword line of an Abaqus file, such as "*Element, type=C3D4", with any lines that continue it.</summary>
internal sealed class AbaqusKeyword
{
    private readonly Dictionary<string, string> parameters = [];

    /// <summary>Reads the keyword that begins here, and moves to the line after it.</summary>
    public AbaqusKeyword(Scanner text)
    {
        Line = text.Line;
        List<string> fields = Fields(text);
        while (fields is [_, .., ""] && Continues(Decoding.Text(text.RestOfLine)))
        {
            fields.AddRange(Fields(text));
        }

        Spelled = fields[0];
        Name = Normal(fields[0][1..]);
        foreach (string[] pair in fields.Skip(1).Select(field => field.Split('=', 2)))
        {
            parameters[Normal(pair[0])] = pair.Length > 1 ? Unquoted(pair[1]) : "";
        }
    }

    /// <summary>The keyword in upper case, without its star and its blanks.</summary>
    public string Name { get; }

    public string Spelled { get; }

    public long Line { get; }

    /// <summary>The value of a parameter; empty if it has none, and null if it is not given.</summary>
    public string? this[string parameter] => parameters.GetValueOrDefault(parameter);

    /// <summary>Reads the fields of a line, which commas outside quotes part, and moves to the next line.</summary>
    public static List<string> Fields(Scanner text)
    {
        string rest = Decoding.Text(text.RestOfLine);
        text.SkipLine();
        List<string> fields = [];
        bool quoted = false;
        for (int start = 0, end = 0; end <= rest.Length; end++)
        {
            quoted ^= end < rest.Length && rest[end] == '"';
            if (end == rest.Length || (rest[end] == ',' && !quoted))
            {
                fields.Add(rest[start..end].Trim().TrimEnd('\x1A'));
                start = end + 1;
            }
        }

        return fields;
    }

    public static string Unquoted(string name) => name.Replace("\"", "", StringComparison.Ordinal).Trim();

    public string Required(string parameter) =>
        this[parameter] is { Length: > 0 } value ? value : throw Error($"{Spelled} needs the parameter {parameter}.");

    public CoarsenException Error(FormattableString cause) => Scanner.Error(Line, cause);

    private static string Normal(string word) =>
        string.Concat(word.Where(c => !char.IsWhiteSpace(c))).ToUpperInvariant();

    /// <summary>Some writers end every line with a comma, so the next line must also look like parameters.</summary>
    private static bool Continues(string next) => !next.TrimStart().StartsWith('*')
        && (next.Contains('=', StringComparison.Ordinal)
            || Normal(next.Split(',')[0]) is "GENERATE" or "INTERNAL" or "UNSORTED");
}
