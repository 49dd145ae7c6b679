namespace Coarsen.Core;

/// <summary>
/// Tells a METIS file from an edge list, and both from other text. Neither has a mark, so both are tried.
/// </summary>
/// <remarks>
/// The wrong reading fails within a few lines as a rule. Both succeed only where every vertex has as many neighbours
/// as the header has fields, and then the extension decides.
/// </remarks>
internal sealed class GraphReader(Source source, ReadOptions options)
{
    private const string Metis = "METIS graph";
    private const string EdgeList = "edge list";
    private readonly bool namedMetis = source.Extension is ".graph" or ".metis" or ".chaco" or ".mgraph";
    private readonly bool namedList = source.Extension is ".edges" or ".edgelist" or ".el" or ".wel";
    private (int Vertices, int Edges)? metisHeader;
    private string? metisFault;

    // A fault in the first rows, such as an open quote, is reported as it is.
    private bool isTable = true;

    private string AsEdges => options.Choosing(FileFormat.EdgeList);

    public static InputFile ReadMetis(Source source, ReadOptions options)
    {
        var reader = new GraphReader(source, options);
        return InputFile.Of(reader.TryMetis(out _) ?? throw new CoarsenException(reader.metisFault!), Metis);
    }

    public static InputFile ReadEdgeList(Source source, ReadOptions options) => InputFile.Of(
        EdgeListReader.Read(source, new TableSample(source, options), options).ToGraph(false, []), EdgeList);

    /// <summary>
    /// The graph in a file that no mark identifies; null if the file has the shape of neither format.
    /// </summary>
    /// <param name="source">The file.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="byExtension">
    /// Finds the format that the file's name suggests, which names it if it is no graph.
    /// </param>
    public static InputFile? Read(Source source, ReadOptions options, Func<KnownFormat?> byExtension) =>
        new GraphReader(source, options).ReadEither(byExtension);

    private InputFile? ReadEither(Func<KnownFormat?> byExtension)
    {
        bool strict = false;
        Graph? metis = options.DescribesTable ? null : TryMetis(out strict);
        if (metis is not null && (namedMetis || (strict && !namedList && source.Extension is not (".csv" or ".tsv"))))
        {
            return InputFile.Of(metis, Metis);
        }

        string? listFault = null;
        try
        {
            if (TryEdgeList() is Graph list)
            {
                return InputFile.Of(list, EdgeList);
            }
        }
        catch (CoarsenException error) when (error is not AmbiguousTableException || metis is not null)
        {
            listFault = error.Message;
        }

        if (metis is not null)
        {
            return InputFile.Of(metis, Metis);
        }

        string? fault = (metisHeader is not null, isTable || options.DescribesTable || namedList) switch
        {
            (true, _) when namedMetis || listFault is null => metisFault,
            (true, _) => $"this is neither an edge list ({listFault}) nor a METIS graph ({metisFault})",
            (false, true) => listFault,
            _ => namedMetis ? metisFault : null,
        };
        return byExtension() is KnownFormat named ? throw named.Refusal(options)
            : fault is not null ? throw new CoarsenException(fault)
            : null;
    }

    private Graph? TryMetis(out bool strict)
    {
        strict = false;
        MetisReader? reader = null;
        foreach (bool skipEmptyLines in (bool[])[false, true])
        {
            try
            {
                reader = new MetisReader(source.Scan());
                metisHeader = reader.Declared;
                Graph graph = reader.Read(skipEmptyLines, options.IgnoreWeights);
                strict = reader.IsStrict;
                return graph;
            }
            catch (CoarsenException error)
            {
                metisFault ??= error.Message;
            }

            if (reader is not { SawEmptyLine: true })
            {
                break;
            }
        }

        return null;
    }

    /// <summary>Null for rows that are settings, not edges.</summary>
    private Graph? TryEdgeList()
    {
        var sample = new TableSample(source, options);
        bool mayBeMatrix = !options.AsGraph && !namedList && options.Columns.Count == 0 && !options.IgnoreWeights;
        if (sample.IsSettings && !namedList && !options.DescribesTable)
        {
            isTable = false;
            return null;
        }

        var header = new TableHeader(sample, options);
        isTable = source.Extension is ".csv" or ".tsv" || LooksLikeTable(sample, header);
        List<string> doubts = [];
        if (!namedList && options.Columns.Count == 0 && CheckDense(sample, header) is string doubt)
        {
            doubts.Add(doubt);
        }

        EdgeListReader reader = EdgeListReader.Read(source, sample, options);
        if (namedMetis && metisFault is not null)
        {
            doubts.Add(metisHeader is var (vertices, edges) && FitsMetisHeader(reader, vertices, edges)
                ? throw new AmbiguousTableException(
                    $"this is a faulty METIS graph: {metisFault} If it is an edge list, use {AsEdges}.")
                : $"The file is read as an edge list, since it is no METIS graph: {metisFault}");
        }

        return reader.ToGraph(mayBeMatrix, doubts);
    }

    /// <summary>Refuses a table that looks like a dense matrix, and gives a notice for one that may be.</summary>
    private string? CheckDense(TableSample sample, TableHeader header)
    {
        string dense = options.Choosing(FileFormat.Dense);
        string graph = options.Suggest(new() { Format = FileFormat.Dense, AsGraph = true });
        string choices = $"To read it as a matrix, use {dense}; as the adjacency matrix of a graph, {graph}";
        if (MatrixLikeness.DenseSign(sample, header) is string sign)
        {
            throw new AmbiguousTableException($"the table looks like a dense matrix, not like edges: {sign}. "
                + $"{choices}. If its rows are edges after all, use {options.ChoosingColumns}.");
        }

        if (!MatrixLikeness.IsDense(sample, header))
        {
            return MatrixLikeness.MayBeDense(sample, header)
                ? $"The table is square, and is read as edges. If it is a matrix, use {dense}."
                : null;
        }

        // Every path of two edges that is written from end to end is symmetric.
        return sample.UsualWidth == 2 && sample.Rows.All(row => !row.Any(text => text.StartsWith('-')))
            ? $"The table is read as two edges. If it is a 2 × 2 matrix, use {dense}."
            : throw new AmbiguousTableException(
                "the table is square and symmetric, so it looks like a dense matrix, not like edges. "
                + $"{choices}; as edges, {AsEdges}.");
    }

    /// <summary>Whether the rows are a table's, whose faults are worth reporting, and not other text.</summary>
    private static bool LooksLikeTable(TableSample sample, TableHeader header)
    {
        bool severalFields = sample.UsualWidth > 1 && (sample.Rows.Count > 1 || sample.UsualWidth < 5);
        return header.Line > 0 || (sample.IsRegular && (severalFields || sample.Column(0, header.Titles).IsNumeric));
    }

    /// <summary>
    /// Whether the first row is better taken for a METIS header than for an edge or the sizes of an edge list.
    /// </summary>
    private static bool FitsMetisHeader(EdgeListReader reader, int vertices, int edges)
    {
        int rows = reader.RowCount - 1;
        return edges <= vertices * (vertices - 1L) / 2
            && (rows == vertices || (rows != edges && reader.IdsAreAtMost(vertices, afterFirstRow: true)));
    }
}
