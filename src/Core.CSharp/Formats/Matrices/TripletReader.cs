namespace Coarsen.Core;

/// <summary>Reads a table with an entry of a square matrix in each row: its row, its column and its value.</summary>
/// <remarks>
/// Indices count from 0 if one of them is 0, and otherwise from 1. The largest gives the size.
/// Without values the table is a pattern, and so a graph.
/// </remarks>
internal static class TripletReader
{
    private const string Format = "triplets";
    private static readonly string[] GraphExtensions = [".edges", ".edgelist", ".el", ".wel", ".graph", ".metis"];

    public static InputFile Read(Source source, ReadOptions options)
    {
        options = options with { Format = FileFormat.Triplets };
        var columns = new EdgeColumns(new TableSample(source, options), options);
        return InputFile.Of((Read(source, columns, options, out _), Format), options);
    }

    /// <summary>
    /// The matrix in a table that was refused as a list of edges; null unless it has every diagonal entry, and nothing
    /// says that it is a graph or a dense matrix.
    /// </summary>
    public static InputFile? TryRead(Source source, ReadOptions options)
    {
        if (options.AsGraph || options.IgnoreWeights || GraphExtensions.Contains(source.Extension))
        {
            return null;
        }

        bool plainlyEntries = false;
        try
        {
            options = options with { Format = FileFormat.Triplets };
            var sample = new TableSample(source, options);
            var columns = new EdgeColumns(sample, options);
            bool entries = columns.Weight >= 0 && (columns.NamesEntries || (!columns.EndsAreNamed
                && columns.Width == 3 && !MatrixLikeness.IsDense(sample, columns.Header)));
            plainlyEntries = entries && BeginsAsMatrix(sample, columns);
            if (!entries || Read(source, columns, options, out bool doubtful) is not { HasFullDiagonal: true } matrix
                || doubtful)
            {
                return null;
            }

            matrix.Notices.Insert(0, "The rows are read as the entries 'i j value' of a matrix. If they are the edges "
                + $"of a graph, use {options.Suggest(new() { Format = FileFormat.Triplets, AsGraph = true })}.");
            return InputFile.Of((matrix, Format), options);
        }
        catch (CoarsenException) when (!plainlyEntries)
        {
            return null;
        }
    }

    /// <summary>Whether the first row is on the diagonal and a value is negative, as in no list of edges.</summary>
    private static bool BeginsAsMatrix(TableSample sample, EdgeColumns columns)
    {
        SampleColumn Column(int column) => sample.Column(column, columns.Header.FirstDataRow);
        return Column(columns.From).Fields is [string first, ..] && Column(columns.To).Fields.FirstOrDefault() == first
            && Column(columns.Weight).Fields.Any(field => TableSample.ValueOf(field) < 0);
    }

    [MethodImpl(Jit.Hot)]
    private static StoredMatrix Read(Source source, EdgeColumns columns, ReadOptions options, out bool doubtful)
    {
        bool pattern = columns.Width == 2 || options.Columns.Count == 2;
        if (columns.Weight < 0 && !pattern && !options.IgnoreWeights)
        {
            throw Require.Error(
                $"no column is known to hold the values of the entries. Choose it with {options.ChoosingColumns}.");
        }

        EdgeRows rows = EdgeRows.Read(source, columns, options);
        int first = !rows.SizesAreApart && options.Header != false && BeginsWithSizes(rows) ? 1 : 0;
        ReadOnlySpan<long> ends = rows.Ends.Span[(2 * first)..];
        ReadOnlySpan<double> values = rows.Weights.Span[first..];
        (long least, long greatest, bool lower, bool upper) = Survey(ends);
        bool sized = first > 0 || rows.SizesAreApart;
        long origin = Math.Min(least, 1), size = Math.Max(greatest - origin + 1, sized ? rows.Sizes![0] : 0);
        if (least < 0 || Math.Max(greatest, size) >= Array.MaxLength)
        {
            long index = least < 0 ? least : Math.Max(greatest, size);
            throw Require.Error($"the index {index} is out of range: it must be from 0 to {Array.MaxLength - 1}.");
        }

        var matrix = new StoredMatrix((int)size, (int)size, mirror: lower != upper ? 1 : 0, pattern);
        matrix.CheckSize(rows.FirstLine, values.Length);
        matrix.Reserve(values.Length);
        for (int k = 0; k < values.Length; k++)
        {
            matrix.Add((int)(ends[2 * k] - origin), (int)(ends[(2 * k) + 1] - origin), values[k]);
        }

        matrix.Notices.AddRange([.. columns.Notices, .. rows.Notices()]);
        if (sized)
        {
            matrix.Notices.Add(Invariant($"Line {rows.FirstLine} is read as the size of the matrix, not as an entry."));
        }

        // A line of sizes whose count is wrong, as in a file that is cut short, passes for the last diagonal entry.
        doubtful = !sized && options.Header is null && greatest > 1 && rows.Sizes is [long n, long m, _]
            && (n, m) == (greatest, greatest);
        if (doubtful)
        {
            matrix.Notices.Add(
                Invariant($"Line {rows.FirstLine} is read as an entry. If it gives the sizes, make it a comment."));
        }

        if (pattern)
        {
            matrix.Notices.Add(
                "The table has no column of values, so it is the pattern of a matrix, and read as a graph.");
        }
        else if (lower != upper)
        {
            string side = lower ? "lower" : "upper";
            matrix.Notices.Add($"The table holds only the {side} triangle, so the matrix is taken to be symmetric.");
        }

        return matrix;
    }

    /// <summary>"n n m" above m rows could be the entry (n, n), unless another row gives that one.</summary>
    private static bool BeginsWithSizes(EdgeRows rows)
    {
        ReadOnlySpan<long> ends = rows.Ends.Span[2..];
        if (rows.Sizes is not [long size, long columns, long count] || size != columns
            || count != rows.Weights.Count - 1
            || ends.ContainsAnyExceptInRange(0, size))
        {
            return false;
        }

        bool repeated = ends.Contains(0) && !ends.Contains(size);
        for (int k = 0; k < ends.Length && !repeated; k += 2)
        {
            repeated = ends[k] == size && ends[k + 1] == size;
        }

        return repeated;
    }

    [MethodImpl(Jit.Hot)]
    private static (long Least, long Greatest, bool Lower, bool Upper) Survey(ReadOnlySpan<long> ends)
    {
        (long least, long greatest, bool lower, bool upper) = (long.MaxValue, 0, false, false);
        for (int k = 0; k < ends.Length; k += 2)
        {
            (long i, long j) = (ends[k], ends[k + 1]);
            (least, greatest) = (Math.Min(least, Math.Min(i, j)), Math.Max(greatest, Math.Max(i, j)));
            (lower, upper) = (lower | i > j, upper | i < j);
        }

        return (least, greatest, lower, upper);
    }
}
