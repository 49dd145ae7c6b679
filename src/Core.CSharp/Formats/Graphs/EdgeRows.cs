using System.Text;

namespace Coarsen.Core;

/// <summary>
/// The rows of a table as two ids and a number each: the edges of a graph, or the entries of a matrix.
/// </summary>
internal sealed class EdgeRows
{
    private readonly Scanner text;
    private readonly Table table;
    private readonly EdgeColumns columns;
    private readonly ReadOptions options;
    private readonly bool ofMatrix;
    private readonly int needed;
    private readonly Tally comments = new(), longRows = new(), shortRows = new(), attributes = new();

    private EdgeRows(Source source, EdgeColumns columns, ReadOptions options, long firstNameLine)
    {
        (this.columns, this.options, FirstNameLine) = (columns, options, firstNameLine);
        table = new Table(source, options.HashNames) { OnComment = NoteComment };
        text = table.Text;
        ofMatrix = options.Format == FileFormat.Triplets;
        needed = Math.Max(Math.Max(columns.From, columns.To), columns.Weight) + 1;
        Names = firstNameLine > 0 ? new(StringComparer.Ordinal) : null;
        Sizes = SizesOf(columns);
    }

    /// <summary>The two ids of each row in turn, or their places in <see cref="Names"/>.</summary>
    public Growable<long> Ends { get; } = new();

    public Growable<double> Weights { get; } = new();

    /// <summary>The ids in the order of first mention; null where all are whole numbers.</summary>
    public OrderedDictionary<string, int>? Names { get; }

    /// <summary>The line of the first id that is no whole number.</summary>
    public long FirstNameLine { get; }

    /// <summary>The line of the first row after any header.</summary>
    public long FirstLine => columns.Sample.Lines[columns.Header.FirstDataRow];

    /// <summary>The first row, if it could be a line of sizes: "n", "n m" or "n n m".</summary>
    public long[]? Sizes { get; }

    /// <summary>Whether that row is not as wide as the others, and so was not read as one of them.</summary>
    public bool SizesAreApart => Sizes is not null && Sizes.Length != columns.Width;

    /// <summary>Takes the ids for whole numbers, and starts again if one is not.</summary>
    public static EdgeRows Read(Source source, EdgeColumns columns, ReadOptions options)
    {
        var rows = new EdgeRows(source, columns, options, 0);
        if (!rows.TryRead())
        {
            rows = new EdgeRows(source, columns, options, rows.text.Line);
            rows.TryRead();
        }

        return rows;
    }

    /// <summary>What was passed over in the rows.</summary>
    public IEnumerable<string> Notices()
    {
        if (comments.Count > 0)
        {
            yield return $"A comment has the shape of a row {comments}, and is not read. "
                + $"To read such lines as rows, use {options.Suggest(new() { HashNames = true })}.";
        }

        if (longRows.Count > 0)
        {
            yield return Invariant($"A row has more than {columns.Width} fields {longRows}. The others are not used.");
        }

        if (shortRows.Count > 0)
        {
            yield return Invariant($"A row has fewer than {columns.Width} fields {shortRows}. ")
                + "Blanks do not show which is missing, so it is taken to be the last.";
        }

        if (attributes.Count > 0)
        {
            yield return $"An edge has attributes other than 'weight' {attributes}. Those are not used.";
        }
    }

    private static long[]? SizesOf(EdgeColumns columns)
    {
        List<string[]> rows = columns.Sample.Rows[columns.Header.FirstDataRow..];
        if (columns.Header.Line > 0 || rows is not [{ Length: > 0 and <= 3 } first, _, ..])
        {
            return null;
        }

        long[] sizes = Array.ConvertAll(
            first, field => Numbers.TryInteger(Encoding.UTF8.GetBytes(field), out long size) ? size : -1);
        return sizes.Min() >= 0 ? sizes : null;
    }

    [MethodImpl(Jit.Hot)]
    private bool TryRead()
    {
        for (int row = 0; row < columns.Header.FirstDataRow + (SizesAreApart ? 1 : 0); row++)
        {
            table.NextRow();
        }

        while (table.NextRow())
        {
            if (columns.Width < 2)
            {
                throw text.Error(
                    $"the rows have one field each, as in a vector, but an edge has two vertices.{HashAdvice()}");
            }

            if (!TryReadRow())
            {
                return false;
            }
        }

        return Weights.Count > 0 ? true : throw text.Error($"the file has a header, but no other row.");
    }

    [MethodImpl(Jit.Hot)]
    private bool TryReadRow()
    {
        Span<long> edge = Ends.Append(2);
        double weight = 1;
        int column = 0;
        for (; table.NextField(out ReadOnlySpan<byte> field); column++)
        {
            if (column == columns.From || column == columns.To)
            {
                ref long id = ref edge[column == columns.From ? 0 : 1];
                if (Names is not null)
                {
                    id = VertexNamed(field);
                }
                else if (!Numbers.TryInteger(field, out id))
                {
                    return ofMatrix
                        ? throw text.Error($"expected an index, but found {Decoding.Quote(field)}.")
                        : false;
                }
            }
            else if (column == 2 && field is [(byte)'{', ..])
            {
                weight = WeightAttribute(field);
                break;
            }
            else if (column == columns.Weight)
            {
                weight = Numbers.TryReal(field, out double value) ? value : OddWeight(field);
            }
            else if (column == 0
                && (Ascii.EqualsIgnoreCase(field, "total"u8) || Ascii.EqualsIgnoreCase(field, "sum"u8)))
            {
                throw text.Error(
                    $"the row is labelled {Decoding.Quote(field)}, so it seems to add up the others. Remove it.");
            }
            else if (column == columns.EmptyWeights && !field.IsEmpty)
            {
                throw text.Error($"the edge has a weight, but those on the first lines have none.{WeightAdvice()}");
            }
        }

        if (column != columns.Width || column < needed)
        {
            NoteWidth(column);
        }

        Weights.Add(weight >= 0 || ofMatrix ? weight : throw NegativeWeight(weight));
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private int VertexNamed(ReadOnlySpan<byte> field)
    {
        string name = Decoding.Text(field).Replace("\"\"", "\"", StringComparison.Ordinal);
        if (Names!.TryAdd(name, Names.Count, out int vertex))
        {
            bool fraction = field.Contains((byte)'.') && Numbers.TryReal(field, out _) && !columns.AllowsFractions;
            if (field.IsEmpty || fraction || field.ContainsAnyInRange((byte)0, (byte)8))
            {
                throw text.Error(
                    $"expected a vertex, which is a whole number or a name, but found {Decoding.Quote(field)}.");
            }
        }

        return vertex;
    }

    /// <summary>A weight with a decimal comma, or the error that says what else the column could be.</summary>
    private double OddWeight(ReadOnlySpan<byte> field)
    {
        try
        {
            return table.Real(field, ofMatrix ? "a value" : "an edge's weight");
        }
        catch (CoarsenException error) when (!ofMatrix)
        {
            string spaces = table.IsDelimited || Names is null ? "" : " A name with spaces in it needs quotes.";

            // A word may be a vertex, and then the first two columns are not the ends.
            string word = Decoding.Text(field);
            string advice = columns.Weight >= 0 && word.Length > 0 && Table.IsName(word) && !Table.IsMissing(word)
                ? $" To say which columns hold the two ends and any weight, use {options.ChoosingColumns}."
                : WeightAdvice();
            throw new CoarsenException(error.Message + advice + spaces);
        }
    }

    /// <summary>
    /// NetworkX follows an edge with its attributes, as in {'weight': 2.5} or {'weight': np.float64(2.5)}.
    /// </summary>
    private double WeightAttribute(ReadOnlySpan<byte> firstField)
    {
        string all = Decoding.Text(firstField);
        all += ',' + Decoding.Text(text.RestOfLine);
        string[] parts = all.Replace('"', '\'').Split("'weight':");
        if (all.AsSpan().Count(':') >= parts.Length)
        {
            attributes.Add(text.Line);
        }

        return parts is [_, string rest, ..] && !options.IgnoreWeights
            ? OddWeight(Encoding.UTF8.GetBytes(rest.TrimStart(',', ' ').Split(',', '}', ')')[0].Split('(')[^1].Trim()))
            : 1;
    }

    /// <summary>Rows may differ in width only where something says which field is which.</summary>
    private void NoteWidth(int found)
    {
        if (found < needed || (columns.Header.Line == 0 && options.Columns.Count == 0))
        {
            table.RefuseSpreadsheetError(Decoding.Text(text.RestOfLine));
            string spaces = found > columns.Width && Names is not null
                ? " A name with spaces or delimiters in it needs quotes."
                : "";
            string row = ofMatrix
                ? "An entry has a row, a column and a value"
                : "An edge has two vertices and perhaps a weight";
            throw text.Error(
                $"the row has {found} field(s), where the others have {columns.Width}. {row}.{spaces}{HashAdvice()}");
        }

        if (found > columns.Width || (!table.IsDelimited && !text.RestOfLine.Contains((byte)'}')))
        {
            (found > columns.Width ? longRows : shortRows).Add(text.Line);
        }
    }

    /// <summary>Counts a comment whose mark may as well begin the name of a vertex, as in "#ai,ann,2".</summary>
    private void NoteComment(string line)
    {
        if (line.TrimStart('#', '%', '/') is not [> ' ', ..] rest
            || table.Split(rest) is var fields && fields.Length != columns.Width)
        {
            return;
        }

        bool Fits(string field, int column) => column == 0
            || (column == columns.Weight || Names is null ? !Table.IsName(field) : field.Length > 0)
            || (column != columns.From && column != columns.To && column != columns.Weight);
        if (fields.Index().All(field => Fits(field.Item, field.Index)) && ColumnNames.UsualEnds(fields) is null)
        {
            comments.Add(text.Line);
        }
    }

    private CoarsenException NegativeWeight(double weight)
    {
        string matrix = $"If the rows are a matrix's entries, use {options.Choosing(FileFormat.Triplets)}.";
        return text.Error($"an edge's weight must not be negative, but is {weight}.{WeightAdvice()} {matrix}");
    }

    private string WeightAdvice() => $" To ignore the weights, use {options.IgnoringWeights}.";

    private string HashAdvice() => !options.HashNames && text.RestOfLine.IndexOfAny("#%"u8) >= 0
        ? $" If a name here begins with # or %, use {options.Suggest(new() { HashNames = true })}."
        : "";

    /// <summary>The lines on which something was seen.</summary>
    private sealed class Tally
    {
        private long first;

        public long Count { get; private set; }

        public void Add(long line) => first = Count++ == 0 ? line : first;

        public override string ToString() =>
            Invariant($"on line {first}") + (Count > 1 ? $" and {Phrases.Count(Count - 1, "other line")}" : "");
    }
}
