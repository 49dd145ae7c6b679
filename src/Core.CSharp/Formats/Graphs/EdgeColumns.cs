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
        (int From, int To)? usual = ColumnNames.UsualEnds(names), paired = ColumnNames.PairedEnds(names);
        paired = paired is var (from, to) && !data[from].HasFractions && !data[to].HasFractions ? paired : null;
        (From, To) = usual ?? paired ?? GuessEnds();
        EndsAreNamed = (usual ?? paired) is not null;
        int[] others = [.. Enumerable.Range(0, names.Length).Where(column => column != From && column != To)];
        bool displaced = others.Any(column => column < Math.Max(From, To) && !data[column].IsEmpty);
        if ((usual is null && others.Length > 0) || ((Header.HasRowNames || Header.Line == 0) && displaced))
        {
            string labels = Header.HasRowNames ? "The first field of each row is taken for the row's name. " : "";
            Notices.Add($"{labels}The columns {Label(From)} and {Label(To)} give the ends of the edges. {Advice}");
        }

        if (!options.IgnoreWeights)
        {
            TakeNamedWeight(others);
        }

        string[] unused = [.. others.Except([Weight, EmptyWeights]).Select(column => names[column]).Except([""])];
        if (unused.Length > 0)
        {
            Notices.Add($"These columns of the edge list are not used: {string.Join(", ", unused)}.");
        }
    }

    /// <summary>The first two columns, after any that only label the rows or are named as weights.</summary>
    private (int From, int To) GuessEnds()
    {
        List<int> columns = Filled();
        if (columns.Count(column => !ColumnNames.IsWeight(names[column])) >= 2)
        {
            columns.RemoveAll(column => ColumnNames.IsWeight(names[column]));
        }

        while (columns is [int first, int second, int third, ..] && LabelsRows(first, second, third))
        {
            columns.RemoveAt(0);
        }

        return columns is [int from, int to, ..] ? (from, to) : (0, 1);
    }

    /// <summary>
    /// Whether the ends are more likely the second and the third column than the first and the second.
    /// </summary>
    private bool LabelsRows(int first, int second, int third)
    {
        (SampleColumn a, SampleColumn b, SampleColumn c) = (data[first], data[second], data[third]);
        if (names[first].Length == 0)
        {
            return true;
        }

        if (c.HasFractions || ColumnNames.IsQuantity(names[third]) || ColumnNames.AreTwins(names[first], names[second]))
        {
            return false;
        }

        // A tree may be given as each vertex's id, its parent, and some number.
        bool IsVertex(int column) => ColumnNames.Words(names[column]).Any(ColumnNames.IsVertexWord);
        bool id = ColumnNames.IsId(names[first]) && (IsVertex(third) || !IsVertex(second));
        bool labels = ColumnNames.IsRowLabel(names[first]) || (id && (a.CountsRows || b.Meets(c)));
        bool apart = b.Meets(c) && !a.Meets(b) && !a.Meets(c);
        return ColumnNames.AreTwins(names[second], names[third])
            || (a.IsDistinct && (labels || apart));
    }

    private void TakeNamedWeight(int[] others)
    {
        int named = others.FirstOrDefault(column => ColumnNames.IsWeight(names[column]), -1);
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
            Notices.Add($"The column {Label(Weight)} gives the weights of the edges. "
                + $"To ignore it, use {options.IgnoringWeights}.");
        }
    }

    /// <summary>
    /// Without a header the ends are the first two columns that hold something, and the weight is the third.
    /// </summary>
    private void TakeFirst()
    {
        List<int> columns = Filled();
        if (columns.Count > MostUnnamed && !options.IgnoreWeights)
        {
            string choices = $"name them in a header, or use {options.ChoosingColumns}. "
                + $"If the table is a matrix, use {options.Choosing(FileFormat.Dense)}";
            throw Scanner.Error(
                Sample.Lines[Header.FirstDataRow],
                $"the row has {Width} fields. An edge has two vertices and perhaps a weight. To say which, {choices}.");
        }

        (From, To) = columns is [int from, int to, ..] ? (from, to) : (0, 1);
        Weight = columns.Count > 2 && !options.IgnoreWeights ? columns[2] : -1;
        if (Weight == 2 && Width == MostUnnamed)
        {
            Notices.Add($"The third column of the edge list gives the weights, and the fourth is not used. {Advice}");
        }
        else if (Width > (Weight < 0 && !options.IgnoreWeights ? 2 : 3) || (Weight >= 0 && MayBeNoWeight(data[Weight])))
        {
            string weights = Weight < 0 ? "" : $", and column {Label(Weight)} their weights";
            Notices.Add($"The table has no header. Columns {Label(From)} and {Label(To)} are read as the ends "
                + $"of the edges{weights}. {Advice}");
        }
    }

    /// <summary>
    /// Whether whole numbers in the third column may as well be vertices after a row's number, years or times.
    /// </summary>
    private bool MayBeNoWeight(SampleColumn third)
    {
        bool path = data[To].CountsRows && data[From].Meets(data[To]) && !data[To].Meets(third);
        bool numbered = data[From].CountsRows && !path;
        return !third.HasFractions
            && (numbered || third.Fields.All(field => TableSample.ValueOf(field) is (>= 1800 and <= 2200) or >= 1e7));
    }
}
