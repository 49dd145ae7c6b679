namespace Coarsen.Core;

/// <summary>
/// Reads a table with a row of a matrix in each row, perhaps under a header and after the row's name.
/// </summary>
internal static class DenseReader
{
    public static InputFile Read(Source source, ReadOptions options) =>
        InputFile.Of(Read(source, options, ofVectors: false), "dense matrix", options);

    /// <summary>A table with a vector in each column, such as the coordinates x, y and z.</summary>
    public static VectorFile<double[]> ReadColumns(Source source, ReadOptions options)
    {
        StoredArray array = Read(source, options, ofVectors: true);
        return new(array.ToColumns(), array.Notices);
    }

    [MethodImpl(Jit.Hot)]
    private static StoredArray Read(Source source, ReadOptions options, bool ofVectors)
    {
        if (options.Columns.Count > 0)
        {
            throw Require.Error($"a dense matrix uses all its columns, so there are none to choose.");
        }

        // The last row of text is the header, and any before it are titles.
        var sample = new TableSample(source, options);
        int texts = sample.Rows.TakeWhile(row => row is ["", ..] || row.All(Table.IsName)).Count();
        texts = sample.LabelsRepeatHeader ? 1 : texts;
        texts = ofVectors && texts == 0 && HasNumberedHeader(sample) ? 1 : texts;
        texts = options.Header switch { false => 0, true => Math.Max(texts, 1), null => texts };
        bool header = texts > 0;
        string[] first = sample.Rows[Math.Max(texts - 1, 0)];
        var table = new Table(source, options.HashNames);
        for (int row = 0; row < texts; row++)
        {
            table.NextRow();
        }

        // A data frame's index has an empty name, and R's row names have none.
        bool labelled = header && (first is ["", ..] || sample.LabelsRepeatHeader
            || sample.Rows.ElementAtOrDefault(texts)?.Length == first.Length + 1);
        labelled |= header && ofVectors && first.Length > 1 && VectorReader.IsIndexName(first[0]);
        var values = new Growable<double>();
        int rowCount = 0, width = 0;
        for (; table.NextRow(); rowCount++)
        {
            // The sample shows only so many fields, but R also quotes the names.
            labelled |= header && rowCount == 0 && sample.Quoted[texts] && table.Text.RestOfLine.Count((byte)'"') == 2;
            int before = values.Count;
            for (int column = 0; table.NextField(out ReadOnlySpan<byte> field); column++)
            {
                if (column > 0 || !labelled)
                {
                    values.Add(table.Real(field, "a value"));
                }
            }

            width = rowCount == 0 ? values.Count : width;
            if (values.Count - before != width)
            {
                throw table.Text.Error($"the row has {values.Count - before} value(s), where the first has {width}.");
            }
        }

        // Without a name, pandas numbers the columns. That row of 0, 1, 2 leaves the matrix one row too tall.
        bool counted = options.Header is null && !header && !ofVectors && rowCount == width + 1
            && CountsFromZero(values.Span[..width]);
        double[] entries = counted ? values.Span[width..].ToArray() : values.ToArray();
        StoredArray matrix = entries.Length > 0
            ? new(entries.Length / width, width, entries, byColumns: false)
            : throw Require.Error($"the file holds no numbers.");
        bool plain = ofVectors && texts == 1 && !labelled && first.All(Table.IsName);
        if (options.Header is null && (header || counted) && !plain)
        {
            string labels = labelled ? ", and the first field of each row as its name" : "";
            matrix.Notices.Add(
                Invariant($"The rows up to line {sample.Lines[Math.Max(texts - 1, 0)]} are read as a header{labels}."));
        }

        return matrix;
    }

    private static bool CountsFromZero(Span<double> row) =>
        row.ToArray().Index().All(entry => entry.Item == entry.Index);

    /// <summary>Without names, pandas heads the columns 0, 1 and so on, above floats that all have a point.</summary>
    private static bool HasNumberedHeader(TableSample sample) => sample.MayHaveNumberedHeader && sample.Rows.Count > 1
        && sample.Rows.Skip(1).All(row => row.All(field => field.AsSpan().ContainsAny('.', 'e')));
}
