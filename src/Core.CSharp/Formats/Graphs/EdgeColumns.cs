using System.Text;

namespace Coarsen.Core;

/// <summary>What the first rows of an edge list show: how many of them are no edges, and what each column holds.</summary>
internal sealed class EdgeColumns
{
    private const int RowsSeen = 50;
    private const int MostTitles = 3;
    private static readonly string[] FromNames = ["source", "src", "from", "start", "origin", "tail", "u", "i", "row", "1"];
    private static readonly string[] ToNames = ["target", "dst", "dest", "destination", "to", "end", "head", "v", "j", "col", "column", "2"];
    private static readonly string[] WeightNames = ["weight", "weights", "w", "value", "conductance"];
    private static readonly string[] OtherNames = ["", "key", "time", "timestamp", "date", "year", "type", "label"];

    public EdgeColumns(Table table)
    {
        List<string[]> rows = [];
        while (rows.Count < RowsSeen && table.NextRow())
        {
            rows.Add([.. table.Fields().TakeWhile((field, column) => column < 2 || !field.StartsWith('{'))]);
        }

        if (rows.Count == 0)
        {
            throw Require.Error($"the file has no rows.");
        }

        int usual = rows.CountBy(row => row.Length).OrderBy(width => width.Value).Last().Key;
        Skipped = rows.Take(Math.Min(MostTitles, rows.Count - 1)).TakeWhile(row => row.Length != usual && Table.IsText(row)).Count();
        Width = usual;
        if (Skipped > 0 && !rows.Skip(Skipped + 1).All(row => row.Any(IsNumber)) && !HasKnownNames(rows[Skipped]))
        {
            Skipped = 0; // Among rows of names, a title cannot be told from a faulty edge.
        }

        string[] first = rows[Skipped];
        if (IsHeader(first, rows[(Skipped + 1)..]))
        {
            HasHeader = true;
            Skipped++;
            Name(first, rows.ElementAtOrDefault(Skipped) ?? []);
        }
        else
        {
            Weight = Width > 2 ? 2 : -1;
            Sizes = first.Length <= 3 && rows.Count > Skipped + 1 ? Integers(first) : null;
            if (Width == 4)
            {
                Notices.Add("The third column of the edge list gives the weights, and the fourth is not used.");
            }
        }
    }

    /// <summary>The number of rows of titles and headers.</summary>
    public int Skipped { get; }

    public bool HasHeader { get; }

    /// <summary>The number of fields in a row.</summary>
    public int Width { get; }

    public int From { get; private set; }

    public int To { get; private set; } = 1;

    /// <summary>The column of the weights, or −1.</summary>
    public int Weight { get; private set; }

    /// <summary>The first row, if it could be a line of sizes: "n", "n m" or "n n m".</summary>
    public long[]? Sizes { get; }

    public List<string> Notices { get; } = [];

    private static bool IsNumber(string field) => !Table.IsName(field);

    private static long[]? Integers(string[] row)
    {
        long[] values = [.. row.Select(field => Numbers.TryInteger(Encoding.UTF8.GetBytes(field), out long value) ? value : -1)];
        return values.Length > 0 && values.All(value => value >= 0) ? values : null;
    }

    /// <summary>The column with one of these names, once "FromNodeId" is cut down to "from" and "node_1" to "1".</summary>
    private static int Find(string[] header, string[] names) => Array.FindIndex(header, field =>
    {
        string name = string.Concat(field.Where(char.IsLetterOrDigit)).ToLowerInvariant();
        foreach (string filler in (string[])["node", "vertex", "edge", "id"])
        {
            name = name.Replace(filler, "", StringComparison.Ordinal);
        }

        return Table.IsName(field) && names.Contains(name);
    });

    private static bool HasKnownNames(string[] row) => Find(row, FromNames) >= 0 && Find(row, ToNames) >= 0;

    /// <summary>A header has names that no other row repeats: the usual ones, or any above a column of numbers.</summary>
    private static bool IsHeader(string[] first, List<string[]> rest)
    {
        bool AboveNumbers(int column) => rest.Count > 0 && rest.All(row => column < row.Length && IsNumber(row[column]));
        return first.Length > 1 && first.All(Table.IsName)
            && !rest.Any(row => row.Take(2).Any(field => field.Length > 0 && first.Contains(field)))
            && (HasKnownNames(first) || Enumerable.Range(0, first.Length).Any(AboveNumbers));
    }

    private void Name(string[] header, string[] example)
    {
        // A data frame's index is a first column without a name.
        From = HasKnownNames(header) ? Find(header, FromNames) : header[0].Length == 0 ? 1 : 0;
        To = HasKnownNames(header) ? Find(header, ToNames) : From + 1;
        Weight = Find(header, WeightNames) is int named && named != From && named != To ? named : -1;
        int last = header.Length - 1;
        if (Weight < 0 && last == Math.Max(From, To) + 1 && last < example.Length && IsNumber(example[last]) && Find([header[last]], OtherNames) < 0)
        {
            Weight = last;
            Notices.Add($"The column '{header[last]}' gives the weights of the edges.");
        }

        string[] unused = [.. header.Where((name, column) => name.Length > 0 && column != From && column != To && column != Weight)];
        if (unused.Length > 0)
        {
            Notices.Add($"These columns of the edge list are not used: {string.Join(", ", unused)}.");
        }
    }
}
