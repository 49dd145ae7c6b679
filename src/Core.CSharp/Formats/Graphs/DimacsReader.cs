namespace Coarsen.Core;

/// <summary>
/// Reads DIMACS graphs: a line "p kind n m", then arcs "a u v w", edges "e u v" or PACE's bare "u v".
/// </summary>
internal sealed class DimacsReader(Scanner text, ReadOptions options)
{
    // An isolated vertex costs memory but no space in the file.
    private const long FreeVertices = 10_000_000;
    private const long VerticesPerEdge = 16;

    private readonly Growable<int> from = new();
    private readonly Growable<int> to = new();
    private readonly Growable<double> weights = new();
    private readonly List<string> notices = [];
    private int weighted;

    public static string[] Extensions => [".gr", ".col", ".clq", ".dimacs"];

    /// <summary>After comments that begin with c comes the problem's line, such as "p sp 3 4".</summary>
    public static bool Recognizes(FileHead head) =>
        head.Rows.Where(row => row[0][0] is not ('c' or 'C')).ToArray()
            is [["p" or "P", string problem, string n, string m], .. var rest]
        && !MeshFormats.IsReal(problem) && n.All(char.IsAsciiDigit) && m.All(char.IsAsciiDigit)
        && (Extensions.Contains(head.Extension) || rest.All(row => BeginsALine(row[0])));

    public Graph Read()
    {
        text.UseComments("#%"u8);
        if (!FindLine() || !text.Sees("p"))
        {
            throw text.Unexpected("the problem's line, such as 'p sp 3 4'");
        }

        long header = text.Line;
        text.Advance(1);
        string problem = text.Keyword(), ignoring = options.Suggest(new() { IgnoreWeights = true });
        if (problem is "cnf" or "wcnf" or "sat" or "aux")
        {
            throw text.Error($"a DIMACS file of the kind '{problem}' holds no graph. Name the .gr or .col file.");
        }

        if (problem == "min" && !options.IgnoreWeights)
        {
            const string cause = "the arcs of a minimum-cost flow have two bounds and a cost, but no weight";
            throw text.Error($"{cause}. To give each the weight 1, add {ignoring}.");
        }

        int vertices = text.Count("the number of vertices"), declared = text.Count("the number of edges");
        text.EndLine();
        ReadLines(vertices, declared, ignoring);
        CheckCounts(header, vertices, declared, undirected: problem is "edge" or "edges" or "col");
        if (weighted > 0)
        {
            string number = problem switch { "sp" => "length", "max" => "capacity", _ => "number" };
            notices.Add($"The {number} of each DIMACS arc or edge is taken as its weight, which is a conductance: a "
                + "larger one couples its ends more strongly. Arcs in both directions make one edge. "
                + $"To give every edge the weight 1, add {ignoring}.");
        }

        if (weighted > 0 && weighted < from.Count)
        {
            notices.Add($"Edges without a number have the weight 1: {Phrases.Count(from.Count - weighted, "edge")}.");
        }

        return GraphBuilder.FromEdges(vertices, from.Span, to.Span, weights.Span, notices: notices);
    }

    private static bool BeginsALine(string word) =>
        word.ToLowerInvariant() is "a" or "e" or "n" or "v" or "d" or "x" || MeshFormats.IsReal(word);

    /// <summary>Moves to the next line that is no comment.</summary>
    [MethodImpl(Jit.Inline)]
    private bool FindLine()
    {
        while (text.FindWord() && (text.Ahead[0] | ' ') == 'c')
        {
            text.SkipLine();
        }

        return !text.AtEnd;
    }

    [MethodImpl(Jit.Hot)]
    private void ReadLines(int vertices, int declared, string ignoring)
    {
        SortedSet<char> unused = [];
        int room = text.Plausible(declared, 4);
        from.Reserve(room);
        to.Reserve(room);
        weights.Reserve(room);
        while (FindLine())
        {
            char kind = text.Ahead is [>= (byte)'A' and var letter, <= (byte)' ', ..] ? (char)(letter | ' ') : ' ';
            if (kind is 'n' or 'v' or 'd' or 'x')
            {
                unused.Add(kind);
                text.SkipLine();
                continue;
            }

            text.Advance(kind is 'a' or 'e' ? 1 : 0);
            from.Add(text.Integer("a vertex", 1, vertices) - 1);
            to.Add(text.Integer("a vertex", 1, vertices) - 1);
            if (options.IgnoreWeights || (kind != 'a' && text.AtLineEnd()))
            {
                weights.Add(1);
                text.SkipLine();
                continue;
            }

            double weight = text.Real("the weight of an arc");
            weights.Add(weight >= 0 ? weight : throw text.Error(
                $"an edge's weight must not be negative, but is {weight}. To give each the weight 1, add {ignoring}."));
            weighted++;
            text.EndLine();
        }

        if (unused.Count > 0)
        {
            string kinds = Phrases.List(unused.Select(kind => $"'{kind}'"));
            notices.Add($"The lines of the DIMACS file that begin with {kinds} are not used.");
        }
    }

    private void CheckCounts(long header, int vertices, int declared, bool undirected)
    {
        // Among the colouring instances, some count or list each edge in both directions.
        int found = from.Count;
        if (found != declared)
        {
            string holds =
                Invariant($"holds {found} edges, {(found < declared ? "fewer" : "more")} than the {declared}");
            notices.Add(undirected && (found == 2L * declared || declared == 2L * found)
                ? $"The file {holds} that it declares. One of the two is taken to count both directions."
                : throw Scanner.Error(header, $"the file {holds} that it declares."));
        }

        long limit = FreeVertices + (VerticesPerEdge * found);
        if (vertices > limit)
        {
            throw Scanner.Error(
                header, $"{vertices} vertices are above the limit of {limit} for a file of {found} edges.");
        }
    }
}
