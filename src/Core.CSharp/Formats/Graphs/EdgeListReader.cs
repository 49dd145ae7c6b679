using System.Text;

namespace Coarsen.Core;

/// <summary>Reads a table with an edge in each row. Its vertices are the ids that it mentions.</summary>
internal sealed class EdgeListReader
{
    private readonly EdgeColumns columns;
    private readonly EdgeRows rows;
    private readonly ReadOptions options;
    private readonly List<string> notices;

    private EdgeListReader(Source source, EdgeColumns columns, ReadOptions options)
    {
        (this.columns, this.options) = (columns, options);
        rows = EdgeRows.Read(source, columns, options);
        notices = [.. columns.Notices, .. rows.Notices()];
    }

    /// <summary>The rows that are edges or a line of sizes.</summary>
    public int RowCount => rows.Weights.Count + (rows.SizesAreApart ? 1 : 0);

    /// <summary>
    /// Reads the rows. A header that was a guess is an edge after all if a later row has one of its names.
    /// </summary>
    public static EdgeListReader Read(Source source, TableSample sample, ReadOptions options)
    {
        var columns = new EdgeColumns(sample, options);
        var reader = new EdgeListReader(source, columns, options);
        return columns.Header.IsGuess && columns.Header.Names.Any(name => reader.rows.Names?.ContainsKey(name) == true)
            ? Read(source, sample, options with { Header = false })
            : reader;
    }

    /// <summary>Whether all ids are whole numbers from 0 to this one, perhaps but for those of the first row.</summary>
    public bool IdsAreAtMost(long greatest, bool afterFirstRow = false) => rows.Names is null
        && !rows.Ends.Span[(afterFirstRow && !rows.SizesAreApart ? 2 : 0)..].ContainsAnyExceptInRange(0, greatest);

    /// <param name="mayBeMatrix">Whether nothing has said that the table is a graph.</param>
    /// <param name="doubts">Notices about the choice of the format, which come before the others.</param>
    [MethodImpl(Jit.Hot)]
    public Graph ToGraph(bool mayBeMatrix, IEnumerable<string> doubts)
    {
        notices.InsertRange(0, doubts);
        CheckNames();
        int firstEdge = CheckSizes() ? 1 : 0;
        ReadOnlySpan<long> mentioned = rows.Ends.Span[(2 * firstEdge)..];
        ReadOnlySpan<double> weights = rows.Weights.Span[firstEdge..];
        int[] vertices = Arrays.Uninitialized<int>(mentioned.Length);
        VertexIds ids = VertexIds.Rank(mentioned, vertices);
        int[] from = Arrays.Uninitialized<int>(vertices.Length / 2), to = Arrays.Uninitialized<int>(from.Length);
        int loops = 0;
        for (int edge = 0; edge < from.Length; edge++)
        {
            (from[edge], to[edge]) = (vertices[2 * edge], vertices[(2 * edge) + 1]);
            loops += from[edge] == to[edge] ? 1 : 0;
        }

        if (firstEdge == 0 && !rows.SizesAreApart)
        {
            CheckFirstEdge(vertices);
        }
        else if (rows.Sizes![0] > ids.Count)
        {
            notices.Add(Invariant($"Of the {rows.Sizes[0]} vertices that it declares, ")
                + Invariant($"only the {ids.Count} that have an edge are read."));
        }

        if (mayBeMatrix && loops >= ids.Count && rows.Names is null
            && MatrixLikeness.Diagonal(ids.Count, from, to, weights) is { } diagonal)
        {
            CheckEntries(ids.Count, MatrixLikeness.IsDefiniteInBothTriangles(diagonal, from, to, weights));
        }

        return GraphBuilder.FromEdges(
            ids.Count, from, to, weights, rows.Names is null ? ids : rows.Names.Keys.ToArray(), notices);
    }

    /// <summary>Every vertex has a self-loop, as every row of a matrix has its diagonal entry.</summary>
    private void CheckEntries(int vertexCount, bool definite)
    {
        string triplets = options.Choosing(FileFormat.Triplets);
        bool indices = columns.Weight >= 0 && IdsAreAtMost(vertexCount);
        if (indices && (columns.NamesEntries || (definite && !columns.EndsAreNamed)))
        {
            string sign = columns.NamesEntries
                ? "its header says so"
                : "it is symmetric, with a diagonal that outweighs the rest";
            string choices =
                $"To read it as a matrix, use {triplets}; as a graph, {options.Choosing(FileFormat.EdgeList)}.";
            throw new AmbiguousTableException(
                $"the table looks like the entries of a matrix, not like edges: {sign}. {choices}");
        }

        notices.Add("The file is read as an edge list, though every vertex has a self-loop. "
            + $"If its rows are the entries 'i j value' of a matrix, use {triplets}.");
    }

    /// <summary>
    /// A header that passed for an edge has the usual names, or joins two vertices that have no other edge.
    /// </summary>
    private void CheckFirstEdge(int[] vertices)
    {
        string[] first = columns.Sample.Rows[columns.Header.FirstDataRow];
        bool counted = columns.Sample.MayHaveNumberedHeader;
        bool named = rows.Names is not null && first.All(Table.IsName);
        if (columns.Header.Line > 0 || options.Header is not null || vertices.Length < 4 || !(counted || named))
        {
            return;
        }

        // Unless told otherwise, pandas numbers the columns, and writes whole weights with a point.
        bool pointed = first.Length == 3 && columns.Sample.Rows.Skip(1).All(row => row[^1].Contains('.'));
        bool usual = named && ColumnNames.UsualEnds(first) is not null && first.All(name => name.Length > 1);
        if ((counted && pointed) || usual || !vertices.AsSpan(2).ContainsAny(vertices[0], vertices[1]))
        {
            string header = options.Suggest(new() { Header = true });
            string edge = $"'{first[columns.From]}' and '{first[columns.To]}'";
            notices.Add(Invariant($"Line {rows.FirstLine} is read as an edge between {edge}. ")
                + $"If it is a header, use {header}.");
        }
    }

    /// <summary>One slip among numbers makes all ids names, and "NaN" a vertex.</summary>
    private void CheckNames()
    {
        string[] words =
            [.. rows.Names?.Keys.Where(id => !Numbers.TryInteger(Encoding.UTF8.GetBytes(id), out _)) ?? []];
        if (words.Length > 0 && words.All(Numbers.IsNotFiniteWord))
        {
            throw Scanner.Error(rows.FirstNameLine, $"expected a vertex, but found '{words[0]}'.");
        }

        if (Array.Find(words, Table.IsMissing) is string missing)
        {
            notices.Add($"'{missing}' is read as the name of a vertex. If it marks a missing value, remove its rows.");
        }

        if (words.Length > 0 && words.Length < rows.Names!.Count)
        {
            notices.Add("The vertices are read as names, not as numbers, "
                + Invariant($"because of '{words[0]}' on line {rows.FirstNameLine}."));
        }
    }

    /// <summary>
    /// Whether a first row that was read with the edges counts them, and could not well be one itself.
    /// </summary>
    private bool CheckSizes()
    {
        string taken = Invariant($"Line {rows.FirstLine} is read as the size of the graph, not as an edge.");
        if (rows.SizesAreApart)
        {
            RequireSizes(rows.Sizes!);
            notices.Add(taken);
            return false;
        }

        Span<long> others = rows.Ends.Span[2..];
        if (rows.Names is not null || options.Header == false || rows.Sizes is not [long vertices, .., long edges] sizes
            || edges != rows.Weights.Count - 1 || others.ContainsAnyExceptInRange(0, vertices))
        {
            return false;
        }

        if (sizes.Length == 3)
        {
            return sizes[1] == vertices ? throw MatrixSizes() : false;
        }

        bool sure = edges > vertices || (others.Contains(0) && !others.Contains(vertices));
        const string advice = "If it gives the size of the graph, make it a comment.";
        notices.Add(sure ? taken : Invariant($"Line {rows.FirstLine} is read as an edge. {advice}"));
        return sure;
    }

    private void RequireSizes(long[] sizes)
    {
        bool countsVertices = sizes is [long vertices]
            && (rows.Names is null ? IdsAreAtMost(vertices) : rows.Names.Count == vertices);
        if (sizes[^1] != rows.Weights.Count && !countsVertices)
        {
            string counts =
                Invariant($"As a line of sizes it declares {sizes[^1]} edges, but {rows.Weights.Count} follow.");
            throw Scanner.Error(
                rows.FirstLine,
                $"the row has {sizes.Length} field(s), where the others have {columns.Width}. {counts}");
        }
    }

    private AmbiguousTableException MatrixSizes() => new(
        Invariant($"line {rows.FirstLine}: the row gives the sizes of a matrix, but the file lacks a first line ")
        + $"such as '{MatrixMarketReader.UsualBanner}'. Add that, or use {options.Choosing(FileFormat.Triplets)}.");
}
