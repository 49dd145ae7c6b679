namespace Coarsen.Core;

/// <summary>Tells a METIS file from an edge list. Neither has a mark, so the file is read as both.</summary>
/// <remarks>
/// The wrong reading fails within a few lines as a rule. Both succeed only where every vertex has as many neighbours
/// as the header has fields, and then the extension decides.
/// </remarks>
internal static class GraphReader
{
    private const string Metis = "METIS graph";
    private const string EdgeList = "edge list";

    public static (Graph Graph, string Format) Read(Source source)
    {
        bool namedMetis = source.Extension is ".graph" or ".metis" or ".chaco" or ".mgraph";
        bool namedList = source.Extension is ".edges" or ".edgelist" or ".el" or ".wel" or ".csv" or ".tsv";
        MetisReader? reader = null;
        Graph? metis = Attempt(() => (reader = new MetisReader(source.Scan())).Read(skipEmptyLines: false), out string? metisFault);
        if (metis is null && reader is { SawEmptyLine: true })
        {
            metis = Attempt(() => (reader = new MetisReader(source.Scan())).Read(skipEmptyLines: true), out _);
        }

        if (metis is not null && (namedMetis || (reader!.IsStrict && !namedList)))
        {
            return (metis, Metis);
        }

        bool hasMetisHeader = reader is not null;
        reader = null;
        if (Attempt(() => EdgeListReader.Read(source), out string? listFault) is Graph list)
        {
            string[] doubt = namedMetis ? [$"The file is read as an edge list, since it is no METIS graph: {metisFault}"] : [];
            return (new Graph(list.VertexCount, list.Ends, list.Weights) { Ids = list.Ids, Notices = [.. doubt, .. list.Notices] }, EdgeList);
        }

        return metis is not null ? (metis, Metis)
            : namedMetis && hasMetisHeader ? throw new CoarsenException(metisFault!)
            : hasMetisHeader || namedMetis ? throw Require.Error($"this is neither an edge list ({listFault}) nor a METIS graph ({metisFault})")
            : throw Require.Error($"{listFault} The file was read as an edge list, since it is not in the Matrix Market, Harwell–Boeing, Gmsh, Medit or METIS format.");
    }

    private static Graph? Attempt(Func<Graph> read, out string? fault)
    {
        try
        {
            fault = null;
            return read();
        }
        catch (CoarsenException error)
        {
            fault = error.Message;
            return null;
        }
    }
}
