using System.Globalization;

namespace Coarsen.Core;

/// <summary>Reads the real matrices in Octave's text format, which its save command writes by default.</summary>
/// <remarks>Comments such as "# rows: 3" describe each variable. A sparse one has 'i j value' in each row.</remarks>
internal static class OctaveReader
{
    private static readonly string[] SparseTypes = ["sparse matrix", "sparse bool matrix"];
    private static readonly string[] DiagonalTypes = ["diagonal matrix", "float diagonal matrix"];
    private static readonly string[] FullTypes = ["matrix", "float matrix", "scalar", "float scalar"];

    /// <summary>A single full matrix that may be a list of edges is left to the readers of tables.</summary>
    public static bool Recognizes(FileHead head) =>
        head.HasLine("# name: ") && head.HasLine("# type: ") && List(head.Scan()) is var all
        && (all.Count > 1 || (all is [{ Shape: var (rows, columns) } only]
            && (!FullTypes.Contains(only.Kind) || (rows == columns && rows > MatrixLikeness.WidestEdgeList))));

    public static StoredArray Read(Source source, ArrayRequest request)
    {
        List<Variable> all = List(source.Scan());
        Variable chosen = request.Choose(all);
        if (chosen.Shape is not (long rows, long columns) || chosen.Kind!.Contains("complex", StringComparison.Ordinal))
        {
            throw Scanner.Error(
                chosen.Line, $"Octave's type '{chosen.Kind}' is not read. Save real(double(x)), in two dimensions.");
        }

        Scanner text = source.Scan();
        while (text.FindWord() && (text.Line <= chosen.Line || (IsComment(text) && KeyOf(text).Key != "name")))
        {
            text.SkipLine();
        }

        StoredArray array = new(ReadEntries(text, chosen, rows, columns).ToMatrix())
        {
            IsLogical = chosen.Kind == SparseTypes[1],
        };
        array.Notices.AddRange(request.Notices(all, chosen));
        return array;
    }

    private static bool IsComment(Scanner text) => text.Ahead[0] is (byte)'#' or (byte)'%';

    private static (string Key, string Value) KeyOf(Scanner text) =>
        Decoding.Text(text.RestOfLine[1..]).Split(':', 2, StringSplitOptions.TrimEntries) is [string key, string value]
            ? (key, value)
            : ("", "");

    /// <summary>The variables. The fields of a struct follow it as if they were variables.</summary>
    private static List<Variable> List(Scanner text)
    {
        List<(long Line, Dictionary<string, string> Keys)> headers = [];
        for (; text.FindWord(); text.SkipLine())
        {
            (string key, string value) = IsComment(text) ? KeyOf(text) : ("", "");
            if (key == "name")
            {
                headers.Add((text.Line, []));
            }

            if (headers.Count > 0 && key.Length > 0)
            {
                headers[^1].Keys.TryAdd(key, value);
            }
        }

        return headers.ConvertAll(header =>
        {
            long? Number(string key) => long.TryParse(
                header.Keys.GetValueOrDefault(key), NumberStyles.None, CultureInfo.InvariantCulture, out long number)
                ? number
                : null;
            string type = header.Keys.GetValueOrDefault("type", "").Replace("global ", "", StringComparison.Ordinal);
            (long, long)? shape = type is "scalar" or "float scalar" ? (1, 1)
                : type.EndsWith("matrix", StringComparison.Ordinal)
                    && (Number("rows"), Number("columns")) is (long rows, long columns) ? (rows, columns)
                : null;
            return new Variable(header.Keys["name"], shape, header.Line, Number("nnz")) { Kind = type };
        });
    }

    [MethodImpl(Jit.Hot)]
    private static StoredMatrix ReadEntries(Scanner text, Variable variable, long rows, long columns)
    {
        bool sparse = SparseTypes.Contains(variable.Kind), diagonal = DiagonalTypes.Contains(variable.Kind);
        if (sparse ? variable.Entries is null : !diagonal && !FullTypes.Contains(variable.Kind))
        {
            throw Scanner.Error(variable.Line, $"this '{variable.Kind}' is not read. In Octave, save sparse(A).");
        }

        (rows, columns) = (text.AsCount(rows, "the number of rows"), text.AsCount(columns, "the number of columns"));
        int count = text.AsCount(
            sparse ? variable.Entries!.Value : diagonal ? Math.Min(rows, columns) : rows * columns,
            "the number of entries");
        var matrix = new StoredMatrix((int)rows, (int)columns, mirror: 0, isPattern: false);
        matrix.CheckSize(variable.Line, count);
        matrix.Reserve(text.Plausible(count, 2));
        for (int k = 0; k < count; k++)
        {
            if (!text.FindWord() || IsComment(text))
            {
                throw text.Error($"the variable ends after {k} entries, fewer than the {count} that it declares.");
            }

            (long i, long j) = sparse ? (text.Index("a row index", rows), text.Index("a column index", columns))
                : diagonal ? (k, k)
                : Math.DivRem(k, columns);
            matrix.Add((int)i, (int)j, text.Real("a value"));
            if (sparse || j == columns - 1)
            {
                text.EndLine();
            }
        }

        return text.FindWord() && !IsComment(text)
            ? throw text.Error($"there are more entries than the {count} that the variable declares.")
            : matrix;
    }

    private sealed record Variable(string Name, (long Rows, long Columns)? Shape, long Line, long? Entries)
        : Candidate(Name, Shape);
}
