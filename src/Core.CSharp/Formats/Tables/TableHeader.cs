namespace Coarsen.Core;

/// <summary>Which of a table's first rows are titles, and which is its header.</summary>
internal sealed class TableHeader
{
    private const int MostTitles = 3;
    private readonly TableSample sample;
    private readonly List<string[]> rows;

    public TableHeader(TableSample sample, ReadOptions options)
    {
        (this.sample, rows) = (sample, sample.Rows);
        bool numbers = options.Header != true && !sample.MayHaveNumberedHeader && !rows[0].Any(Table.IsName);
        int odd = numbers || options.Header == false ? 0 : CountOddRows();
        int header = numbers || options.Header == false ? -1 : Locate(odd, options);
        Titles = header >= 0 ? header : odd;
        FirstDataRow = header >= 0 ? header + 1 : odd;
        if (header >= 0)
        {
            // R's write.table gives the column of row names no name, not even an empty one.
            HasRowNames = AreRowNames(header);
            Names = HasRowNames ? ["", .. rows[header]] : rows[header];
            Line = sample.Lines[header];
        }
        else if (options.Header is null && sample.LastComment.Length == sample.UsualWidth)
        {
            string[] comment = sample.LastComment;
            bool chosen = options.Columns.Any(name => comment.Contains(name, StringComparer.OrdinalIgnoreCase));
            Names = comment.All(Table.IsName) && (chosen || IsCommentedHeader(comment)) ? comment : [];
        }
    }

    /// <summary>The number of rows before the header, or before the data where there is none.</summary>
    public int Titles { get; }

    /// <summary>The number of rows of titles and header.</summary>
    public int FirstDataRow { get; }

    /// <summary>
    /// The name of each column, from the header or from a comment that serves as one; empty without both.
    /// </summary>
    public string[] Names { get; } = [];

    /// <summary>The line of the header; 0 if there is none, or only a comment.</summary>
    public long Line { get; }

    /// <summary>Whether the header could also be an edge between two names.</summary>
    public bool IsGuess { get; private set; }

    /// <summary>Whether the rows have one field more than the header, and the first is taken for their names.</summary>
    public bool HasRowNames { get; }

    /// <summary>Whether the last title could as well be a header above rows with names.</summary>
    public bool MayHaveRowNames => Line == 0 && Titles > 0 && sample.UsualWidth > 2
        && rows[Titles - 1].Length + 1 == sample.UsualWidth && sample.Column(0, Titles).IsDistinct
        && !sample.Column(2, Titles).HasFractions;

    /// <summary>Whether the header only numbers the columns, after a data frame's index.</summary>
    public bool IsNumbered => CountsColumns(Names);

    private static bool NamesEnds(string[] row) =>
        (ColumnNames.UsualEnds(row) ?? ColumnNames.PairedEnds(row)) is not null;

    private static bool HasTwins(string[] row)
    {
        string[] names = Array.FindAll(row, name => name.Length > 0);
        return names.Zip(names.Skip(1)).Any(pair => ColumnNames.AreTwins(pair.First, pair.Second));
    }

    /// <summary>Whether the names are a data frame's default ones, 0, 1 and so on, after its index.</summary>
    private static bool CountsColumns(string[] row) =>
        row is ["" or "Unnamed: 0", _, _, ..]
            && row.Skip(row[1] == "index" ? 2 : 1).Index().All(name => name.Item == Invariant($"{name.Index}"));

    /// <summary>A header has only labels and weights before the ends. Prose, as in "edges from to", does not.</summary>
    private bool IsCommentedHeader(string[] comment)
    {
        bool Precedes(string name, int column) => ColumnNames.IsWeight(name) || (!name.EndsWith(':')
            && (ColumnNames.IsRowLabel(name) || ColumnNames.IsId(name)) && sample.Column(column, 0).IsDistinct);
        return (ColumnNames.UsualEnds(comment) ?? ColumnNames.PairedEnds(comment)) is var (from, to)
            && Math.Abs(from - to) == 1
            && comment[..Math.Min(from, to)].Select(Precedes).All(fits => fits);
    }

    /// <summary>The leading rows of text that are not as wide as the others: titles, and perhaps a header.</summary>
    private int CountOddRows()
    {
        int odd = rows.Take(Math.Min(MostTitles, rows.Count - 1))
            .TakeWhile(row => row.Length != sample.UsualWidth && Table.IsText(row)).Count();

        if (rows.Count > odd + 2 && IsTitleOverHeader(odd))
        {
            return odd + 1;
        }

        // Among rows of names, a title cannot be told from a faulty edge, unless a header follows it.
        bool sure = odd == 0 || rows.Skip(odd + 1).All(row => !row.All(Table.IsName))
            || NamesEnds(rows[odd]) || IsOddHeader(odd - 1) || IsHeader(odd, out _);
        return sure ? odd : 0;
    }

    /// <summary>
    /// A title may be as wide as the header under it. Numbers below, or its gaps, show that it is no edge.
    /// </summary>
    private bool IsTitleOverHeader(int at)
    {
        if (!rows[at].All(Table.IsName) || !rows[at + 1].All(Table.IsName) || NamesEnds(rows[at]))
        {
            return false;
        }

        bool Numeric(int column) => sample.Column(column, at + 2).IsNumeric;
        return NamesEnds(rows[at + 1]) ? rows[at].Contains("") || Numeric(0) || Numeric(2) : Numeric(0) && Numeric(1);
    }

    /// <summary>The row of the header, or −1.</summary>
    private int Locate(int odd, ReadOptions options)
    {
        string[] chosen = [.. options.Columns.Where(column => !column.All(char.IsAsciiDigit))];
        int named = rows.FindIndex(0, odd + 1, row => row.Intersect(chosen, StringComparer.OrdinalIgnoreCase).Any());
        if (named >= 0)
        {
            return named;
        }

        if (IsHeader(odd, out bool guess))
        {
            IsGuess = guess && options.Header is null;
            return odd;
        }

        return odd > 0 && IsOddHeader(odd - 1) ? odd - 1 : options.Header == true ? Math.Max(0, odd - 1) : -1;
    }

    /// <summary>
    /// A header is wider than its rows where their last cells are empty, and narrower beside row names.
    /// </summary>
    private bool IsOddHeader(int at)
    {
        string[] row = rows[at];
        if (row.Length < 2 || !row.All(Table.IsName))
        {
            return false;
        }

        if (row.Length > sample.UsualWidth)
        {
            return NamesEnds(row) || (sample.IsDelimited
                && (HasTwins(row) || row[..2].All(HasVertexWord) || sample.Column(1, at + 1).IsNumeric));
        }

        // A title of two words may well stand above a weighted path.
        bool noTitle = sample.Quoted[at] || sample.IsDelimited || NamesEnds(row) || HasTwins(row)
            || row.All(HasVertexWord)
            || (row.Length > 2 && sample.Column(0, at + 1).CountsRows);
        return noTitle && AreRowNames(at);
    }

    /// <summary>Whether the field that the header does not name is the first, and not the last.</summary>
    private bool AreRowNames(int header)
    {
        SampleColumn[] data = [.. Enumerable.Range(0, 3).Select(column => sample.Column(column, header + 1))];
        if (rows[header].Length + 1 != sample.UsualWidth || header + 1 == rows.Count || !data[0].IsDistinct)
        {
            return false;
        }

        // R quotes the names of rows, which are their numbers unless the user gave others.
        bool quoted = sample.Quoted[header + 1] && data[0].IsNumeric;
        bool numbered = rows[header] is ["V1", "V2", ..] && data[0].CountsRows;
        bool labels = data[0].CountsRows || !(data[0].Meets(data[1]) || data[0].Meets(data[2]));

        // Otherwise "source target" may as well stand above weighted edges, unless those would make little sense.
        bool loops = data[0].Fields.Zip(data[1].Fields).Any(pair => pair.First == pair.Second);
        bool evident = loops || !data[2].IsNumeric || data[1].IsMuchLike(data[2])
            || (ColumnNames.IsQuantity(rows[header][^1]) && data[0].CountsRows);
        return quoted || numbered
            || (labels && evident && !data[2].HasFractions
                && data[1].AffinityTo(data[2]) >= data[0].AffinityTo(data[1])
                && data[1].IsNumeric == data[2].IsNumeric && (data[0].CountsRows || data[1].Meets(data[2])));
    }

    /// <summary>A header has names that no other row repeats, and that tell it from an edge in some way.</summary>
    private bool IsHeader(int at, out bool guess)
    {
        guess = false;
        string[] first = rows[at];
        List<string[]> rest = rows[(at + 1)..];
        if (CountsColumns(first))
        {
            return true;
        }

        string[] ends = [.. rest.SelectMany(row => row.Take(2))];
        if (sample.MayHaveNumberedHeader && ends.Length > 0 && ends.All(Table.IsName))
        {
            return guess = true;
        }

        bool usual = ColumnNames.UsualEnds(first) is not null;
        if (first.Length < 2 || !(usual || first.All(Table.IsName)))
        {
            return false;
        }

        // A vertex may be called "source" too, but a weight is never a name.
        bool AboveNumbers(int column) => Table.IsName(first[column]) && sample.Column(column, at + 1).IsNumeric;
        bool repeats = Repeats([.. first.Where((_, column) => column < 2 || !AboveNumbers(column))], ends);
        if (Enumerable.Range(0, first.Length).Any(AboveNumbers) && (!repeats || usual || first[0].Length == 0))
        {
            return true;
        }

        if (repeats)
        {
            return false;
        }

        // In a list of node1, node2, node3 the first two are vertices, and "u v" may be too.
        string[] fields = [.. rest.SelectMany(row => row).Where(field => field.Length > 0)];
        string[] own = [.. first.SelectMany(ColumnNames.Words).Except(fields.SelectMany(ColumnNames.Words))];
        bool ownStem = first.Any(name => ColumnNames.Words(name) is [string stem, ..] && own.Contains(stem));
        if (usual && !(HasTwins(first) && fields.Select(WithoutCounter).Intersect(first.Select(WithoutCounter)).Any()))
        {
            guess = rest.Count > 0 && first.All(name => name.Length < 2);
            return true;
        }

        int vertexWords = first.Count(name => ColumnNames.Words(name).Intersect(own).Any(ColumnNames.IsVertexWord));
        guess = rest.Count > 0 && !Repeats(first, fields) && rest.All(row => row.Length == first.Length)
            && ((ownStem && (NamesEnds(first) || HasTwins(first))) || vertexWords > 1
                || (rest.Count > 1 && IsSpelledApart(first, fields)));
        return guess;
    }

    private static string WithoutCounter(string name) => name.TrimEnd([.. "0123456789"]);

    private static bool HasVertexWord(string name) => ColumnNames.Words(name).Any(ColumnNames.IsVertexWord);

    private static bool Repeats(string[] names, IEnumerable<string> fields) =>
        fields.Any(field => field.Length > 0 && names.Contains(field));

    /// <summary>
    /// Whether all fields have a trait that none of the names has: their case, a digit, several letters.
    /// </summary>
    private static bool IsSpelledApart(string[] header, string[] fields)
    {
        Func<string, bool>[] traits =
        [
            text => char.IsUpper(text[0]), text => char.IsLower(text[0]), text => !text.Any(char.IsLower),
            text => text.Any(char.IsDigit), text => text.Length > 1,
        ];
        return traits.Any(trait => fields.All(trait) && !header.Where(name => name.Length > 0).Any(trait));
    }
}
