namespace Coarsen.Core;

/// <summary>Reads METIS graph files: a header "n m [fmt [ncon]]", then a line of neighbours for each vertex.</summary>
internal sealed class MetisReader
{
    private readonly Scanner text;
    private readonly Growable<int> from = new();
    private readonly Growable<int> to = new();
    private readonly Growable<double> weights = new();
    private readonly Growable<long> lines = new();
    private readonly long headerLine;
    private readonly int vertexCount;
    private readonly int edgeCount;
    private readonly long vertexFields;
    private readonly bool weighted;

    /// <summary>Reads the header.</summary>
    public MetisReader(Scanner text)
    {
        this.text = text;
        text.UseComments("%#"u8);
        text.FindWord();
        headerLine = text.Line;
        vertexCount = text.Count("the number of vertices");
        edgeCount = text.Count("the number of edges");
        long flags = text.AtLineEnd() ? 0 : text.Integer("the format's flags");
        if (flags is not (0 or 1 or 10 or 11 or 100 or 101 or 110 or 111))
        {
            throw text.Error($"the format's flags must be up to three digits, each 0 or 1, but are {flags}.");
        }

        int constraints = text.AtLineEnd() ? 1 : Math.Max(1, text.Count("the number of vertex weights"));
        weighted = flags % 10 == 1;
        vertexFields = (flags / 100) + (flags / 10 % 10 * constraints);
        text.EndLine();
    }

    /// <summary>The sizes in the header.</summary>
    public (int Vertices, int Edges) Declared => (vertexCount, edgeCount);

    /// <summary>Whether an empty line was taken for a vertex without neighbours.</summary>
    public bool SawEmptyLine { get; private set; }

    /// <summary>Whether the graph has edges and no self-loop, as METIS itself demands.</summary>
    public bool IsStrict { get; private set; }

    /// <param name="skipEmptyLines">Whether empty lines are only spacing.</param>
    /// <param name="ignoreWeights">Whether every edge gets the weight 1.</param>
    [MethodImpl(Jit.Hot)]
    public Graph Read(bool skipEmptyLines, bool ignoreWeights)
    {
        for (int vertex = 0; vertex < vertexCount; vertex++)
        {
            while (text.AtLineEnd() && text.Ahead is [byte next, ..] && (skipEmptyLines || next is (byte)'%' or (byte)'#'))
            {
                text.SkipLine();
            }

            // The empty line of a last, isolated vertex may lack its line end.
            if (text.AtEnd && (vertex < vertexCount - 1 || skipEmptyLines))
            {
                throw text.TooFew(vertex, vertexCount, "vertices");
            }

            ReadVertex(vertex, ignoreWeights);
        }

        text.EndRecords(vertexCount, "vertices");
        CheckEdges();
        string[] notices = vertexFields > 0 ? ["The sizes and weights of the vertices in the METIS file are not used."] : [];
        return GraphBuilder.FromEdges(vertexCount, from.Span, to.Span, weights.Span, notices: notices);
    }

    [MethodImpl(Jit.Hot)]
    private void ReadVertex(int vertex, bool ignoreWeights)
    {
        lines.Add(text.Line);
        SawEmptyLine |= text.AtLineEnd();
        for (long k = 0; k < vertexFields; k++)
        {
            text.Real("a vertex's size or weight");
        }

        while (!text.AtLineEnd())
        {
            from.Add(vertex);
            to.Add(text.Integer("a neighbour", 1, vertexCount) - 1);
            if (weighted)
            {
                double weight = text.Real("an edge's weight");
                weight = ignoreWeights ? 1 : weight;
                weights.Add(weight >= 0 ? weight : throw text.Error($"an edge's weight must not be negative, but is {weight}."));
            }
        }

        text.SkipLine();
    }

    /// <summary>Each edge must be listed at both ends. Hashes that cancel show that without a search.</summary>
    [MethodImpl(Jit.Hot)]
    private void CheckEdges()
    {
        ReadOnlySpan<int> i = from.Span, j = to.Span;
        ulong balance = 0;
        int loops = 0;
        for (int k = 0; k < i.Length; k++)
        {
            balance += SeededRandom.Hash((ulong)Pair(i[k], j[k])) - SeededRandom.Hash((ulong)Pair(j[k], i[k]));
            loops += i[k] == j[k] ? 1 : 0;
        }

        if (balance != 0)
        {
            throw OneSidedEdge();
        }

        // Writers that allow self-loops count each as none, half or one edge.
        int edges = (i.Length - loops) / 2;
        if (edgeCount < edges || edgeCount > edges + loops)
        {
            throw Scanner.Error(headerLine, $"the file holds {edges} edges, {(edges < edgeCount ? "fewer" : "more")} than the {edgeCount} that it declares.");
        }

        IsStrict = edges > 0 && loops == 0;
    }

    private static long Pair(int first, int second) => ((long)first << 32) + second;

    private CoarsenException OneSidedEdge()
    {
        long[] listed = new long[from.Count], mirrored = new long[from.Count];
        for (int k = 0; k < listed.Length; k++)
        {
            (listed[k], mirrored[k]) = (Pair(from.Span[k], to.Span[k]), Pair(to.Span[k], from.Span[k]));
        }

        Array.Sort(listed);
        Array.Sort(mirrored);
        int at = listed.AsSpan().CommonPrefixLength(mirrored);
        (int vertex, int neighbour) = listed[at] < mirrored[at] ? ((int)(listed[at] >> 32), (int)listed[at]) : ((int)mirrored[at], (int)(mirrored[at] >> 32));
        return Scanner.Error(lines.Span[vertex], $"vertex {vertex + 1} lists {neighbour + 1} as a neighbour, but {neighbour + 1} does not list {vertex + 1} in turn.");
    }
}
