namespace Coarsen.Core;

/// <summary>Reads a vector from Matrix Market, or from a table of one column, one row, or an index and a value.</summary>
internal static class VectorReader
{
    private const int MostHeaderRows = 4;
    private const string Layouts =
        "A vector is one column, one row, or a column of indices in order from 0 or 1 beside one of values, with no decimal comma.";

    private static readonly string[] IndexNames = ["", "i", "id", "index", "row", "node", "vertex", "element"];

    public static int[] ReadPartition(Source source) => Array.ConvertAll(Read(source, parts: true), part => (int)part);

    /// <param name="source">The file.</param>
    /// <param name="parts">Whether the values are the numbers of parts.</param>
    public static double[] Read(Source source, bool parts)
    {
        Scanner text = source.Scan();
        if (!MatrixMarketReader.FindBanner(text))
        {
            return ReadTable(source, parts);
        }

        double[] vector = MatrixMarketReader.Read(text).ToVector();
        int wrong = parts ? Array.FindIndex(vector, value => !IsPart(value)) : -1;
        return wrong < 0 ? vector : throw Require.Error($"entry {wrong + 1}: {NotAPart(vector[wrong])}");
    }

    private static bool IsPart(double value) => value is >= 0 and <= int.MaxValue && double.IsInteger(value);

    private static string NotAPart(double value) => Invariant($"a part must be a whole number from 0 to {int.MaxValue}, but is {value}.");

    private static double[] ReadTable(Source source, bool parts)
    {
        // A data frame without names has the header ",0".
        var preview = new Table(source.Scan());
        string[] header = [], first = [];
        int headers = 0;
        for (; preview.NextRow() && (Table.IsText(first = preview.Fields()) || (headers == 0 && first is ["", "0"])) && headers < MostHeaderRows; headers++)
        {
            header = first;
        }

        bool severalRows = preview.NextRow();
        Scanner text = source.Scan();
        var table = new Table(text);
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
            return ReadColumn(text, table, parts, index, value, width: 0);
        }

        if (first.Length == 2 && table.HasCommas && !parts && !labelled && (severalRows || headers > 0) && first[1].All(char.IsAsciiDigit))
        {
            throw text.Error($"the row may be an index and a value, or one number with a decimal comma. Add a header row that names two columns, or write decimal points.");
        }

        return !severalRows ? ReadRow(text, table, parts)
            : first.Length <= 2 ? ReadColumn(text, table, parts, first.Length - 2, first.Length - 1, first.Length)
            : throw text.Error($"the rows have several values each. {Layouts}");
    }

    /// <summary>The index column, or −1, and the only other column of numbers; null if there is not exactly one.</summary>
    private static (int Index, int Value)? NamedColumns(string[] header, string[] first)
    {
        int index = Array.FindIndex(header, name => IndexNames.Contains(name, StringComparer.OrdinalIgnoreCase));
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
