using System.Globalization;

namespace Coarsen.Core;

/// <summary>Which columns of a table hold the two ends of an edge and its weight. A guess gives a notice.</summary>
internal sealed class EdgeColumns
{
    private const int MostUnnamed = 4;
    private readonly ReadOptions options;
    private readonly string[] names;
    private readonly SampleColumn[] data;

    public EdgeColumns(TableSample sample, ReadOptions options)
    {
        (Sample, this.options, Header) = (sample, options, new TableHeader(sample, options));
        names = Header.Names;
        Width = Header.Line > 0 ? names.Length : sample.UsualWidth;
        data =
            [.. Enumerable.Range(0, Math.Max(Width, 2)).Select(column => sample.Column(column, Header.FirstDataRow))];
        NoteHeader();
        if (options.Columns.Count > 0)
        {
            TakeChosen();
        }
        else if (names.Length > 1)
        {
            TakeNamed();
        }
        else
        {
            TakeFirst();
        }
    }

    public TableSample Sample { get; }

    public TableHeader Header { get; }

    /// <summary>The number of fields in a row.</summary>
    public int Width { get; }

    public int From { get; private set; }

    public int To { get; private set; } = 1;

    /// <summary>The column of the weights, or −1.</summary>
    public int Weight { get; private set; } = -1;

    /// <summary>A column of weights that is empty in the first rows, and so must be in all; or −1.</summary>
    public int EmptyWeights { get; private set; } = -1;

    /// <summary>Whether the user or the header's names have said which columns are the ends.</summary>
    public bool EndsAreNamed { get; private set; }

    /// <summary>Whether a number with a fraction may be a vertex. It is more often a coordinate or a value.</summary>
    public bool AllowsFractions => EndsAreNamed
        || (Header.Line > 0 && data[From].HasFractions && data[To].HasFractions
            && !ColumnNames.IsCoordinate(names[From]));

    /// <summary>Whether the header calls the three columns what those of a matrix's entries are called.</summary>
    public bool NamesEntries =>
        Weight >= 0 && Weight < names.Length && ColumnNames.AreOfMatrix(names[From], names[To], names[Weight]);

    public List<string> Notices { get; } = [];

    private string Advice => $"To choose other columns, use {options.ChoosingColumns}.";

    private bool OfMatrix => options.Format == FileFormat.Triplets;

    private string EndsPhrase => OfMatrix ? "the indices of the entries" : "the ends of the edges";

    private string WeightsPhrase => OfMatrix ? "values" : "weights";

    /// <summary>The option that chooses these columns.</summary>
    private string Choosing(params IEnumerable<int> columns) =>
        options.Suggest(new() { Columns = [.. columns.Select(column => Invariant($"{column + 1}"))] });

    /// <summary>The columns that hold something in the first rows.</summary>
    private List<int> Filled() => [.. Enumerable.Range(0, data.Length).Where(column => !data[column].IsEmpty)];

    private string Label(int column) =>
        column < names.Length && names[column].Length > 0 ? $"'{names[column]}'" : Invariant($"{column + 1}");

    private void NoteHeader()
    {
        if (Header.Titles > 0)
        {
            string lines = Phrases.List(Sample.Lines.Take(Header.Titles).Select(line => Invariant($"{line}")));
            Notices.Add(
                $"The text on line{(Header.Titles > 1 ? "s" : "")} {lines} is taken for a title, and is not used.");
        }

        if (Header.MayHaveRowNames && options.Columns.Count == 0)
        {
            Notices.Add(Invariant($"If line {Sample.Lines[Header.Titles - 1]} is a header, and the first field of ")
                + $"each row is the row's name, use {Choosing(Enumerable.Range(1, Math.Min(Width - 1, 3)))}.");
        }

        if (Header.IsGuess)
        {
            string edge = options.Suggest(new() { Header = false });
            Notices.Add(Invariant($"Line {Header.Line} is read as a header. If it is an edge, use {edge}."));
        }
    }

    private void TakeChosen()
    {
        int[] chosen = [.. options.Columns.Select(Position)];
        if (chosen.Distinct().Count() < chosen.Length)
        {
            throw Require.Error($"the columns '{string.Join(",", options.Columns)}' name one column twice.");
        }

        (From, To, EndsAreNamed) = (chosen[0], chosen[1], true);
        Weight = chosen.Length > 2 && !options.IgnoreWeights ? chosen[2] : -1;
    }

    private int Position(string column)
    {
        if (int.TryParse(column, NumberStyles.None, CultureInfo.InvariantCulture, out int position))
        {
            return position >= 1 && (position <= Width || Width >= Table.MostFields)
                ? position - 1
                : throw Require.Error($"there is no column {position}: the rows have {Width}, counted from 1.");
        }

        int exact = Array.IndexOf(names, column);
        int found = exact >= 0
            ? exact
            : Array.FindIndex(names, name => name.Equals(column, StringComparison.OrdinalIgnoreCase));
        string known = names.Length > 0
            ? $"The columns are {Phrases.List(Enumerable.Range(0, names.Length).Select(Label))}."
            : "The table has no header, so give the positions of the columns, counted from 1.";
        return found >= 0 ? found : throw Require.Error($"there is no column named '{column}'. {known}");
    }

    private void TakeNamed()
    {
        if (Header.IsNumbered)
        {
            RefuseWide(Filled().Count - 1);
        }

        var ends = new EndColumns(names, data);
        ((int From, int To)? named, (int From, int To)? other) = ends.Named();
        EndsAreNamed = named is not null;
        ((From, To), other) = named is { } best ? (best, other) : ends.Guess(Filled());
        int[] others = [.. Enumerable.Range(0, names.Length).Where(column => column != From && column != To)];
        bool displaced = others.Any(column => column < Math.Max(From, To) && !data[column].IsEmpty);
        bool plain = ColumnNames.UsualEnds(names) is not null && other is null;
        if ((!plain && others.Length > 0) || ((Header.HasRowNames || Header.Line == 0) && displaced))
        {
            string labels = Header.HasRowNames ? "The first field of each row is taken for the row's name. " : "";
            string advice = other is var (from, to)
                ? $"If {Label(from)} and {Label(to)} do, use {Choosing(from, to)}, with any {WeightsPhrase} third."
                : Advice;
            Notices.Add($"{labels}The columns {Label(From)} and {Label(To)} give {EndsPhrase}. {advice}");
        }

        if (!options.IgnoreWeights)
        {
            TakeNamedWeight(others);
        }

        string[] unused = [.. others.Except([Weight, EmptyWeights]).Select(column => names[column]).Except([""])];
        if (unused.Length > 0)
        {
            string table = OfMatrix ? "table" : "edge list";
            Notices.Add($"These columns of the {table} are not used: {string.Join(", ", unused)}.");
        }
    }

    private void TakeNamedWeight(int[] others)
    {
        int[] ranked =
        [
            .. others.Where(column => ColumnNames.IsWeight(names[column]))
                .OrderBy(column => (data[column].IsEmpty, ColumnNames.WeightRank(names[column]))),
        ];
        if (ranked is [int best, int next, ..] && !data[next].IsEmpty)
        {
            Notices.Add($"The column {Label(best)} gives the {WeightsPhrase}. "
                + $"If {Label(next)} does, use {Choosing(From, To, next)}.");
        }

        int named = ranked.FirstOrDefault(-1);
        if (named >= 0 && data[named].IsEmpty && !data[From].IsEmpty)
        {
            EmptyWeights = named;
            Notices.Add($"The column {Label(named)} is empty, so every edge has the weight 1.");
            return;
        }

        // A comment that names the columns changes no more than it must: the third of four is still the weight.
        int[] after = [.. Filled().Where(column => column > Math.Max(From, To))];
        Weight = named;
        if (named < 0 && (after.Length == 1 || (after.Length > 1 && Header.Line == 0))
            && !Table.IsName(data[after[0]].Fields[0]) && !ColumnNames.IsNoWeight(names[after[0]]))
        {
            Weight = after[0];
            string role = OfMatrix
                ? "the values of the entries"
                : $"the weights of the edges. To ignore it, use {options.IgnoringWeights}";
            Notices.Add($"The column {Label(Weight)} gives {role}.");
        }
    }

    /// <summary>
    /// Without a header the ends are the first two columns that hold something, and the weight is the third.
    /// </summary>
    private void TakeFirst()
    {
        List<int> columns = Filled();
        RefuseWide(columns.Count);
        (From, To) = columns is [int from, int to, ..] ? (from, to) : (0, 1);
        Weight = columns.Count > 2 && !options.IgnoreWeights ? columns[2] : -1;
        bool labelled = Weight >= 0 && !OfMatrix && MayLabelRows(data[Weight]);
        string advice = labelled
            ? $"If column {Label(From)} labels the rows, use {Choosing(columns.Skip(1))}."
            : Advice;
        if (Weight == 2 && Width == MostUnnamed)
        {
            string table = OfMatrix ? "table" : "edge list";
            Notices.Add(
                $"The third column of the {table} gives the {WeightsPhrase}, and the fourth is not used. {advice}");
        }
        else if (Width > (Weight < 0 ? 2 : 3) || labelled || (Weight >= 0 && MayBeTimes(data[Weight])))
        {
            string weights = Weight < 0 ? "" : $", and column {Label(Weight)} their {WeightsPhrase}";
            Notices.Add($"The table has no header. Columns {Label(From)} and {Label(To)} are read as {EndsPhrase}"
                + $"{weights}. {advice}");
        }
    }

    /// <summary>Nothing tells which of many columns without names are meant.</summary>
    private void RefuseWide(int unnamed)
    {
        if (unnamed > MostUnnamed && !options.IgnoreWeights)
        {
            string choices = $"name them in a header, or use {options.ChoosingColumns}. "
                + $"If the table is a matrix, use {options.Choosing(FileFormat.Dense)}";
            throw Scanner.Error(
                Sample.Lines[Header.FirstDataRow],
                $"the row has {Width} fields. An edge has two vertices and perhaps a weight. To say which, {choices}.");
        }
    }

    /// <summary>Whether whole numbers in the third column may as well be vertices, after a row's label.</summary>
    private bool MayLabelRows(SampleColumn third)
    {
        (SampleColumn first, SampleColumn second) = (data[From], data[To]);
        bool path = second.CountsRows && first.Meets(second) && !second.Meets(third);
        bool closer = first.IsDistinct && second.Meets(third) && second.AffinityTo(third) > first.AffinityTo(second);
        return !third.HasFractions && ((first.CountsRows && !path) || closer);
    }

    private static bool MayBeTimes(SampleColumn third) => !third.HasFractions
        && third.Fields.All(field => TableSample.ValueOf(field) is (>= 1800 and <= 2200) or >= 1e7);
}
