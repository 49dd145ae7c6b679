namespace Coarsen.Core;

/// <summary>
/// Reads a vector from a format that holds one, or from a table of one column, one row, or an index and a value.
/// </summary>
internal static class VectorReader
{
    private const int MostHeaderRows = 4;
    private const string Layouts =
        "A vector is one column, one row, or a column of indices in order from 0 or 1 beside one of values, with no decimal comma.";

    private static readonly string[] IndexNames = ["", "i", "id", "index", "row", "node", "vertex", "element"];

    public static VectorFile<int> ReadPartition(Source source)
    {
        VectorFile<double> file = FormatTable.ReadVector(source, new(), table => ReadTable(table, parts: true));
        int wrong = Array.FindIndex(file.Values, value => !IsPart(value));
        return wrong < 0
            ? new(Array.ConvertAll(file.Values, part => (int)part), file.Notices)
            : throw Require.Error($"entry {wrong + 1}: {NotAPart(file.Values[wrong])}");
    }

    /// <param name="source">The file.</param>
    /// <param name="options">Which of its arrays to read.</param>
    /// <param name="system">The system whose rows or vertices the values belong to, if that is known.</param>
    public static VectorFile<double> Read(Source source, ReadOptions options, LinearSystem? system) =>
        FormatTable.ReadVector(source, options, table => ReadTable(table, system));

    /// <summary>Whether a header names a column that only counts the rows.</summary>
    public static bool IsIndexName(string name) => IndexNames.Contains(name, StringComparer.OrdinalIgnoreCase);

    private static VectorFile<double> ReadTable(Source source, LinearSystem? system)
    {
        if (system?.Graph?.Ids is { } ids && VertexValuesReader.TryRead(source, ids) is { } byId)
        {
            return byId;
        }

        // A value for each element is the one other length that a system has a use for.
        VectorFile<double> file = ReadTable(source, parts: false);
        int length = file.Values.Length;
        if (length == system?.Size + 1 && length != system!.Mesh?.ElementCount
            && (file.Values[0] == 0 || file.Values[0] == system.Size))
        {
            string lengths = Invariant($"{length} entries, where {system.Size} are needed");
            const string hint = "The first row may be a header or a count: if so, remove it.";
            throw Require.Error($"the vector has the wrong length: {lengths}. {hint}");
        }

        return file;
    }

    private static bool IsPart(double value) => value is >= 0 and <= int.MaxValue && double.IsInteger(value);

    private static string NotAPart(double value) => Invariant($"a part must be a whole number from 0 to {int.MaxValue}, but is {value}.");

    private static VectorFile<double> ReadTable(Source source, bool parts)
    {
        // A data frame without names has the header ",0".
        var preview = new Table(source);
        string[] header = [], first = [];
        int headers = 0;
        for (; preview.NextRow() && (Table.IsText(first = preview.Fields()) || (headers == 0 && first is ["", "0"])) && headers < MostHeaderRows; headers++)
        {
            header = first;
        }

        List<string> notices = [];
        if (headers > 1)
        {
            notices.Add(Invariant($"The first {headers} rows of {source.Path} are text, and are not used."));
        }

        long firstLine = preview.Text.Line;
        bool severalRows = preview.NextRow();
        if (severalRows && headers == 0 && first is ["0"] && AllHavePoints(preview))
        {
            notices.Add(Invariant($"The 0 on line {firstLine} of {source.Path} is read as a value. ")
                + "It may be a header, as pandas writes one without header=False: if so, remove it.");
        }

        var table = new Table(source);
        Scanner text = table.Text;
        for (int row = 0; row <= headers; row++)
        {
            if (!table.NextRow())
            {
                throw Require.Error($"the file holds no numbers.");
            }
        }

        bool labelled = header.Length > 1 && (header.Length == first.Length || table.IsDelimited);
        if (labelled && NamedColumns(header, first) is (int index, int value))
        {
            string[] unused =
                [.. header.Where((name, column) => column != index && column != value && name.Length > 0)];
            if (unused.Length > 0)
            {
                notices.Add($"The column '{header[value]}' of {source.Path} gives the values, in the order of "
                    + $"the rows. These columns are not used: {string.Join(", ", unused)}.");
            }

            return new(ReadColumn(text, table, parts, index, value, width: 0), notices);
        }

        if (first.Length == 2 && table.HasCommas && !parts && !labelled && (severalRows || headers > 0) && first[1].All(char.IsAsciiDigit))
        {
            throw text.Error($"the row may be an index and a value, or one number with a decimal comma. Add a header row that names two columns, or write decimal points.");
        }

        double[] values = !severalRows ? ReadRow(text, table, parts)
            : first.Length <= 2 ? ReadColumn(text, table, parts, first.Length - 2, first.Length - 1, first.Length)
            : throw text.Error($"the rows have several values each. {Layouts}");
        return new(values, notices);
    }

    /// <summary>
    /// Whether the next rows are all written as pandas writes floats, with a point and a whole one as 1.0.
    /// </summary>
    private static bool AllHavePoints(Table table)
    {
        int rows = 0;
        bool points;
        do
        {
            points = table.Fields() is [string field] && field.AsSpan().ContainsAny('.', 'e');
        }
        while (points && ++rows < TableSample.RowsSeen && table.NextRow());
        return points;
    }

    /// <summary>The index column, or −1, and the only other column of numbers; null if there is not exactly one.</summary>
    private static (int Index, int Value)? NamedColumns(string[] header, string[] first)
    {
        int index = Array.FindIndex(header, IsIndexName);
        int[] others = [.. Enumerable.Range(0, header.Length).Where(column => column != index)];
        int[] numeric = [.. others.Where(column => column >= first.Length || !Table.IsName(first[column]))];
        return header.Length >= first.Length && (others.Length == 1 ? others : numeric) is [int value] && (index >= 0 || first.Any(Table.IsName)) ? (index, value) : null;
    }

    [MethodImpl(Jit.Hot)]
    private static double[] ReadRow(Scanner text, Table table, bool parts)
    {
        var values = new Growable<double>();
        while (table.NextField(out ReadOnlySpan<byte> field))
        {
            values.Add(Value(text, table, field, parts));
        }

        return values.ToArray();
    }

    /// <summary>Reads from the current row on. A width of 0 allows further columns.</summary>
    [MethodImpl(Jit.Hot)]
    private static double[] ReadColumn(Scanner text, Table table, bool parts, int indexColumn, int valueColumn, int width)
    {
        var values = new Growable<double>();
        double firstIndex = 0;
        for (int row = 0; row == 0 || table.NextRow(); row++)
        {
            int column = 0;
            for (; table.NextField(out ReadOnlySpan<byte> field); column++)
            {
                if (column == valueColumn)
                {
                    values.Add(Value(text, table, field, parts));
                }
                else if (column == indexColumn)
                {
                    double index = table.Real(field, "an index");
                    firstIndex = row == 0 && index == 1 ? 1 : firstIndex;
                    if (index != firstIndex + row)
                    {
                        throw text.Error($"expected the index {firstIndex + row}, but found {Decoding.Quote(field)}. {Layouts}");
                    }
                }
            }

            if (column <= Math.Max(indexColumn, valueColumn) || (width > 0 && column != width))
            {
                table.RefuseSpreadsheetError(Decoding.Text(text.RestOfLine));
                throw text.Error($"the row has {column} field(s), where {Math.Max(indexColumn, valueColumn) + 1} are expected. {Layouts}");
            }
        }

        return values.ToArray();
    }

    [MethodImpl(Jit.Inline)]
    private static double Value(Scanner text, Table table, ReadOnlySpan<byte> field, bool parts)
    {
        double value = table.Real(field, "a value");
        return !parts || IsPart(value) ? value : throw text.Error($"{NotAPart(value)}");
    }
}
