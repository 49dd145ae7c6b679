using System.Globalization;

namespace Coarsen.Core;

/// <summary>Reads a vector whose rows each give a vertex by its id, and a value. Vertices that are left out get 0.</summary>
internal static class VertexValuesReader
{
    private const int MostHeaderRows = 4;

    /// <summary>Null for any other layout, which is then a vector in the order of the vertices.</summary>
    public static VectorFile<double>? TryRead(Source source, IReadOnlyList<string> ids)
    {
        // Where the graph has a vertex such as #ai, a row that begins so is no comment.
        bool hashNames = ids is not VertexIds && ids.Any(id => id is ['#' or '%', ..] or ['/', '/', ..]);
        List<(string Id, double Value, long Line)>? rows = ReadRows(new Table(source, hashNames));
        if (rows is null || (rows.Count == 1 && ids.Count == 2 && !Table.IsName(rows[0].Id)))
        {
            return null;
        }

        Dictionary<string, int> vertices = ids.Index().ToDictionary(vertex => vertex.Item, vertex => vertex.Index);
        double[] values = new double[ids.Count];
        bool[] given = new bool[ids.Count];
        foreach ((string id, double value, long line) in rows)
        {
            if (!vertices.TryGetValue(id, out int vertex) && !vertices.TryGetValue(AsNumber(id), out vertex))
            {
                string notice = $"The graph has no vertex '{id}', so the first column of {source.Path} is taken "
                    + "to count the rows, and the values to be in the order of the vertices.";
                return rows.Count == ids.Count && (CountsFrom(0, rows) || CountsFrom(1, rows))
                    ? new([.. rows.Select(row => row.Value)], [notice])
                    : throw Scanner.Error(line, $"the graph has no vertex '{id}'.");
            }

            values[vertex] = given[vertex] ? throw Scanner.Error(line, $"the vertex '{id}' already has a value.") : value;
            given[vertex] = true;
        }

        return new(values, []);
    }

    private static string AsNumber(string id) =>
        long.TryParse(id, CultureInfo.InvariantCulture, out long number) ? number.ToString(CultureInfo.InvariantCulture) : id;

    private static bool CountsFrom(int first, List<(string Id, double Value, long Line)> rows) =>
        rows.Select(row => row.Id).SequenceEqual(Enumerable.Range(first, rows.Count).Select(index => index.ToString(CultureInfo.InvariantCulture)));

    /// <summary>Null unless the first row after any header has two fields.</summary>
    private static List<(string Id, double Value, long Line)>? ReadRows(Table table)
    {
        Scanner text = table.Text;
        List<(string, double, long)> rows = [];
        for (int row = 0; table.NextRow(); row++)
        {
            long line = text.Line;
            string[] fields = table.Fields();
            if (rows.Count == 0 && row < MostHeaderRows && (Table.IsText(fields) || fields is ["", "0"]))
            {
                continue;
            }

            if (fields is not [string id, string value])
            {
                return rows.Count == 0 ? null : throw text.Error($"the row has {fields.Length} field(s), where the others have a vertex and its value.");
            }

            rows.Add((id.Replace("\"\"", "\"", StringComparison.Ordinal), table.Real(System.Text.Encoding.UTF8.GetBytes(value), "a value"), line));
        }

        return rows.Count == 0 ? null : rows;
    }
}
