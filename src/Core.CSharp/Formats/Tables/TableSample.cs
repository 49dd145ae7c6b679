using System.Text;

namespace Coarsen.Core;

/// <summary>The first rows of a table, from which its header and the meaning of its columns are told.</summary>
internal sealed class TableSample
{
    public const int RowsSeen = 50;

    public TableSample(Source source, ReadOptions options)
    {
        var table = new Table(source, options.HashNames);
        table.OnComment = line =>
            LastComment = Rows.Count == 0 ? table.Split(line.TrimStart('#', '%', '/')) : LastComment;
        bool tabs = false;
        while (Rows.Count < RowsSeen && table.NextRow())
        {
            Lines.Add(table.Text.Line);
            tabs |= table.Text.RestOfLine.Contains((byte)'\t');
            Quoted.Add(table.Text.Ahead[0] == '"');
            Rows.Add([.. table.Fields().TakeWhile((field, column) => column < 2 || !field.StartsWith('{'))]);
        }

        if (Rows.Count == 0)
        {
            throw Require.Error($"the file has no rows.");
        }

        IsDelimited = table.IsDelimited;
        MayHaveNumberedHeader = (IsDelimited || tabs) && Rows[0].Length > 1
            && Rows[0].Index().All(name => name.Item == Invariant($"{name.Index}"));
        UsualWidth = Rows.CountBy(row => row.Length).OrderBy(width => width.Value).Last().Key;
    }

    /// <summary>The fields of each row, without NetworkX's attributes.</summary>
    public List<string[]> Rows { get; } = [];

    public List<long> Lines { get; } = [];

    /// <summary>Whether each row begins with a quote.</summary>
    public List<bool> Quoted { get; } = [];

    /// <summary>The fields of the last comment before the first row.</summary>
    public string[] LastComment { get; private set; } = [];

    public bool IsDelimited { get; }

    /// <summary>Whether the first row is 0, 1 and so on, as pandas heads columns that have no names.</summary>
    public bool MayHaveNumberedHeader { get; }

    /// <summary>The number of fields that most rows have.</summary>
    public int UsualWidth { get; }

    /// <summary>Whether most rows have the same number of fields, as those of prose or of a program do not.</summary>
    public bool IsRegular => 2 * Rows.Count(row => row.Length == UsualWidth) > Rows.Count;

    /// <summary>Whether most rows are settings, such as "key: value" or "key = value".</summary>
    public bool IsSettings =>
        2 * Rows.Count(row => row is [[.., ':' or '='], ..] or [_, "=" or ":" or "->" or "--", ..]) > Rows.Count;

    /// <summary>Whether the rows begin with the names that the first row gives the columns, in their order.</summary>
    public bool LabelsRepeatHeader
    {
        get
        {
            string[] names = [.. Rows[0].Skip(Rows[0].Length == UsualWidth ? 1 : 0)];
            int seen = Rows.Count < RowsSeen ? names.Length : Math.Min(names.Length, RowsSeen - 1);
            return names.Length > 1 && names.Length == UsualWidth - 1 && Table.IsName(Rows[0][0])
                && Rows.Skip(1).Select(row => row.FirstOrDefault()).SequenceEqual(names[..seen])
                && Rows.Skip(1).All(row => row.Skip(1).All(text => ValueOf(text) is not null));
        }
    }

    /// <summary>A field as a number, which may have a decimal comma; null if it is none.</summary>
    public static double? ValueOf(string field) =>
        Numbers.TryReal(Encoding.UTF8.GetBytes(field.Replace(',', '.')), out double value) ? value : null;

    /// <summary>The fields of a column that are not empty, from a row on.</summary>
    public SampleColumn Column(int column, int firstRow) =>
        new([.. Rows.Skip(firstRow).Select(row => row.ElementAtOrDefault(column) ?? "").Where(text => text != "")]);
}

/// <summary>The first fields of a column, and what they suggest that it holds.</summary>
internal sealed record SampleColumn(string[] Fields)
{
    public bool IsEmpty => Fields.Length == 0;

    public bool IsNumeric => !IsEmpty && !Fields.Any(Table.IsName);

    /// <summary>Whether some field is a number that is not whole, which an id seldom is.</summary>
    public bool HasFractions =>
        Fields.Any(text => TableSample.ValueOf(text) is double value && !double.IsInteger(value));

    public bool IsDistinct => Fields.Distinct().Count() == Fields.Length;

    /// <summary>Whether there are several fields, each one more than the one before.</summary>
    public bool CountsRows => Fields.Length > 1 && Fields.Zip(Fields.Skip(1)).All(
        pair => TableSample.ValueOf(pair.Second) - TableSample.ValueOf(pair.First) == 1);

    /// <summary>Whether the two have a field in common, as the two ends of the edges of most graphs do.</summary>
    public bool Meets(SampleColumn other) => Fields.Intersect(other.Fields).Any();

    /// <summary>Whether the two share too many fields for one to hold weights.</summary>
    public bool IsMuchLike(SampleColumn other) => AffinityTo(other) >= 0.5;

    /// <summary>How like the ends of edges the two are: common fields count for it, self-loops against.</summary>
    public double AffinityTo(SampleColumn other) =>
        ((double)Fields.Intersect(other.Fields).Count() / Math.Max(1, Fields.Union(other.Fields).Count()))
        - (4.0 * Fields.Zip(other.Fields).Count(pair => pair.First == pair.Second) / Math.Max(1, Fields.Length));
}
