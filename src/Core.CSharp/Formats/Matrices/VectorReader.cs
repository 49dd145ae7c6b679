namespace Coarsen.Core;

/// <summary>Reads a vector from Matrix Market, or from a table of one column, one row, or an index and a value.</summary>
internal static class VectorReader
{
    private const int MostHeaderRows = 4;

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

    [MethodImpl(Jit.Hot)]
    private static double[] ReadTable(Source source, bool parts)
    {
        (int headers, int headerWidth) = CountHeaders(new Table(source.Scan()));
        Scanner text = source.Scan();
        var table = new Table(text);
        for (int row = 0; row < headers; row++)
        {
            table.NextRow();
        }

        var values = new Growable<double>();
        int rows = 0, width = 0;
        bool onlyDigits = true;
        long firstLine = 0;
        for (; table.NextRow(); rows++)
        {
            int start = values.Count;
            for (; table.NextField(out ReadOnlySpan<byte> field); onlyDigits &= !field.Contains((byte)'.'))
            {
                double value = table.Real(field, "a value");
                values.Add(!parts || IsPart(value) ? value : throw text.Error($"{NotAPart(value)}"));
            }

            (width, firstLine) = rows == 0 ? (values.Count, text.Line) : (width, firstLine);
            if (rows > 0)
            {
                CheckRow(text, table, values.Span, start, width);
            }
        }

        if (values.Count == 0)
        {
            throw Require.Error($"the file holds no numbers.");
        }

        if (width == 2 && table.HasCommas && onlyDigits && !parts && (rows > 1 ? headerWidth != 2 : headerWidth == 1))
        {
            throw Scanner.Error(firstLine, $"the rows may be an index and a value, or one number with a decimal comma. Add a header row that names two columns, or write decimal points.");
        }

        return rows > 1 && width == 2 ? [.. values.ToArray().Where((_, place) => place % 2 == 1)] : values.ToArray();
    }

    /// <summary>Titles and headers are the first rows that begin with a name. A name above numbers alone labels a column.</summary>
    private static (int Rows, int Width) CountHeaders(Table table)
    {
        int rows = 0, width = 0;
        while (rows < MostHeaderRows && table.NextRow() && table.Fields() is [string first, ..] fields && Table.IsName(first))
        {
            (rows, width) = (rows + 1, fields.Length);
        }

        return (rows, width);
    }

    /// <summary>A later row is like the first: one value, or the next index and a value.</summary>
    [MethodImpl(Jit.Inline)]
    private static void CheckRow(Scanner text, Table table, ReadOnlySpan<double> values, int start, int width)
    {
        int found = values.Length - start;
        if (found != width || width > 2 || (width == 2 && (values[0] is not (0 or 1) || values[start] != values[start - 2] + 1)))
        {
            string advice = table.HasCommas ? " Write a decimal point, not a decimal comma." : "";
            throw text.Error($"the row has {found} value(s), and the first row {width}. A vector is one column, one row, or a column of indices in order from 0 or 1 and a column of values.{advice}");
        }
    }
}
