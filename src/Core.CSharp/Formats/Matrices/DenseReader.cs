namespace Coarsen.Core;

/// <summary>
/// Reads a table with a row of a matrix in each row, perhaps under a header and after the row's name.
/// </summary>
internal static class DenseReader
{
    [MethodImpl(Jit.Hot)]
    public static InputFile Read(Source source, ReadOptions options)
    {
        if (options.Columns.Count > 0)
        {
            throw Require.Error($"a dense matrix uses all its columns, so there are none to choose.");
        }

        // The last row of text is the header, and any before it are titles.
        var sample = new TableSample(source, options);
        int texts = sample.Rows.TakeWhile(row => row is ["", ..] || row.All(Table.IsName)).Count();
        texts = sample.LabelsRepeatHeader ? 1 : texts;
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
        bool counted = options.Header is null && !header && rowCount == width + 1
            && CountsFromZero(values.Span[..width]);
        StoredMatrix matrix = Store(values.Span[(counted ? width : 0)..], width);
        if (options.Header is null && (header || counted))
        {
            string labels = labelled ? ", and the first field of each row as its name" : "";
            matrix.Notices.Add(
                Invariant($"The rows up to line {sample.Lines[Math.Max(texts - 1, 0)]} are read as a header{labels}."));
        }

        return InputFile.Of((matrix, "dense matrix"), options);
    }

    private static bool CountsFromZero(Span<double> row) =>
        row.ToArray().Index().All(entry => entry.Item == entry.Index);

    [MethodImpl(Jit.Hot)]
    private static StoredMatrix Store(ReadOnlySpan<double> values, int width)
    {
        if (values.IsEmpty)
        {
            throw Require.Error($"the file holds no numbers.");
        }

        var matrix = new StoredMatrix(values.Length / width, width, mirror: 0, isPattern: false);
        for (int k = 0; k < values.Length; k++)
        {
            if (values[k] != 0)
            {
                matrix.Add(k / width, k % width, values[k]);
            }
        }

        return matrix;
    }
}
