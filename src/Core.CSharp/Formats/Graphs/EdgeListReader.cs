using System.Text;

namespace Coarsen.Core;

/// <summary>Reads a table with an edge in each row. Its vertices are the ids that it mentions.</summary>
internal sealed class EdgeListReader
{
    private readonly Scanner text;
    private readonly Table table;
    private readonly EdgeColumns columns;
    private readonly Growable<long> ends = new();
    private readonly Growable<double> weights = new();
    private readonly OrderedDictionary<string, int>? names;
    private readonly List<string> notices;
    private readonly long firstNameLine;
    private long firstLine;

    private EdgeListReader(Scanner text, EdgeColumns columns, long firstNameLine)
    {
        this.firstNameLine = firstNameLine;
        this.text = text;
        this.columns = columns;
        table = new Table(text);
        names = firstNameLine > 0 ? new(StringComparer.Ordinal) : null;
        notices = [.. columns.Notices];
    }

    /// <summary>Takes the ids for whole numbers, and starts again if one is not.</summary>
    public static Graph Read(Source source)
    {
        var columns = new EdgeColumns(new Table(source.Scan()));
        Scanner first = source.Scan();
        return new EdgeListReader(first, columns, 0).TryRead() ?? new EdgeListReader(source.Scan(), columns, first.Line).TryRead()!;
    }

    [MethodImpl(Jit.Hot)]
    private Graph? TryRead()
    {
        bool sizesApart = columns.Sizes is not null && columns.Sizes.Length != columns.Width;
        for (int row = 0; row < columns.Skipped + (sizesApart ? 1 : 0); row++)
        {
            table.NextRow();
            firstLine = text.Line;
        }

        while (table.NextRow())
        {
            firstLine = weights.Count == 0 && !sizesApart ? text.Line : firstLine;
            if (columns.Width < 2)
            {
                throw text.Error($"the rows have one field each, as in a vector, but an edge has two vertices.");
            }

            if (!TryReadEdge())
            {
                return null;
            }
        }

        if (weights.Count == 0)
        {
            throw text.Error($"the file has a header, but no edge.");
        }

        if (names is not null)
        {
            CheckNames();
        }

        if (sizesApart)
        {
            CheckSizes(columns.Sizes!);
        }

        return Build(firstEdge: !sizesApart && names is null && BeginsWithSizes() ? 1 : 0);
    }

    [MethodImpl(Jit.Hot)]
    private bool TryReadEdge()
    {
        Span<long> edge = ends.Append(2);
        double weight = 1;
        int column = 0;
        for (; table.NextField(out ReadOnlySpan<byte> field); column++)
        {
            if (column == columns.From || column == columns.To)
            {
                if (!TryReadId(field, out edge[column == columns.From ? 0 : 1]))
                {
                    return false;
                }
            }
            else if (column == 2 && field is [(byte)'{', ..])
            {
                weight = WeightAttribute(field);
                break;
            }
            else if (column == columns.Weight)
            {
                weight = table.Real(field, "an edge's weight");
            }
        }

        int needed = Math.Max(Math.Max(columns.From, columns.To), columns.Weight) + 1;
        if (column < needed || (!columns.HasHeader && (column != columns.Width || column > 4)))
        {
            throw WrongWidth(column);
        }

        weights.Add(weight >= 0
            ? weight
            : throw text.Error($"an edge's weight must not be negative, but is {weight}. If the rows are a matrix's entries, give the file a Matrix Market header."));
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private bool TryReadId(ReadOnlySpan<byte> field, out long id)
    {
        if (names is null)
        {
            return Numbers.TryInteger(field, out id);
        }

        id = VertexNamed(field);
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private int VertexNamed(ReadOnlySpan<byte> field)
    {
        string name = Decoding.Text(field).Replace("\"\"", "\"", StringComparison.Ordinal);
        if (names!.TryAdd(name, names.Count, out int vertex))
        {
            // Without a header to say otherwise, fractions are more likely coordinates or values than names.
            bool fraction = !columns.HasHeader && field.Contains((byte)'.') && Numbers.TryReal(field, out _);
            if (field.IsEmpty || fraction || field.ContainsAnyInRange((byte)0, (byte)8))
            {
                throw text.Error($"expected a vertex, which is a whole number or a name, but found {Decoding.Quote(field)}.");
            }
        }

        return vertex;
    }

    /// <summary>NetworkX follows an edge with its attributes, as in {'weight': 2.5}.</summary>
    private double WeightAttribute(ReadOnlySpan<byte> firstField)
    {
        string attributes = Decoding.Text(firstField);
        attributes += ' ' + Decoding.Text(text.RestOfLine);
        return attributes.Replace('"', '\'').Split("'weight':") is [_, string rest, ..]
            ? table.Real(Encoding.UTF8.GetBytes(rest.Split(',', '}')[0].Trim()), "an edge's weight")
            : 1;
    }

    private CoarsenException WrongWidth(int found) => columns.Width switch
    {
        > 4 when !columns.HasHeader => text.Error($"the row has {found} fields. An edge has two vertices and perhaps a weight; more columns need a header that names them."),
        _ => text.Error($"the row has {found} field(s), where the others have {columns.Width}. An edge has two vertices and perhaps a weight."),
    };

    /// <summary>One slip among numbers makes all ids names, and "NaN" a vertex.</summary>
    private void CheckNames()
    {
        string[] words = [.. names!.Keys.Where(id => !Numbers.TryInteger(Encoding.UTF8.GetBytes(id), out _))];
        if (words.Length > 0 && words.All(Numbers.IsNotFiniteWord))
        {
            throw Scanner.Error(firstNameLine, $"expected a vertex, but found '{words[0]}'.");
        }

        if (words.Length > 0 && words.Length < names.Count)
        {
            notices.Add(Invariant($"The vertices are read as names, not as numbers, because of '{words[0]}' on line {firstNameLine}."));
        }
    }

    private void CheckSizes(long[] sizes)
    {
        bool countsVertices = sizes is [long vertices] && (names is null ? !ends.Span.ContainsAnyExceptInRange(0, vertices) : names.Count == vertices);
        if (sizes[^1] != weights.Count && !countsVertices)
        {
            throw Scanner.Error(firstLine, $"the row has {sizes.Length} field(s), where the others have {columns.Width}. As a line of sizes it declares {sizes[^1]} edges, but {weights.Count} follow.");
        }

        notices.Add(Invariant($"Line {firstLine} is read as the size of the graph, not as an edge."));
    }

    /// <summary>Whether the first row counts the vertices and the other rows, and could not well be an edge itself.</summary>
    private bool BeginsWithSizes()
    {
        Span<long> others = ends.Span[2..];
        if (columns.Sizes is not [long vertices, .., long edges] sizes || edges != weights.Count - 1 || others.ContainsAnyExceptInRange(0, vertices))
        {
            return false;
        }

        if (sizes.Length == 3)
        {
            return sizes[1] == vertices
                ? throw Scanner.Error(firstLine, $"the row gives the sizes of a matrix, but the file lacks a first line such as '%%MatrixMarket matrix coordinate real general'.")
                : false;
        }

        bool sure = edges > vertices || (others.Contains(0) && !others.Contains(vertices));
        notices.Add(sure
            ? Invariant($"Line {firstLine} is read as the size of the graph, not as an edge.")
            : Invariant($"Line {firstLine} is read as an edge. If it gives the size of the graph, make it a comment."));
        return sure;
    }

    [MethodImpl(Jit.Hot)]
    private Graph Build(int firstEdge)
    {
        ReadOnlySpan<long> mentioned = ends.Span[(2 * firstEdge)..];
        int[] vertices = Arrays.Uninitialized<int>(mentioned.Length);
        VertexIds ids = VertexIds.Rank(mentioned, vertices);
        int[] from = Arrays.Uninitialized<int>(vertices.Length / 2), to = Arrays.Uninitialized<int>(from.Length);
        for (int edge = 0; edge < from.Length; edge++)
        {
            (from[edge], to[edge]) = (vertices[2 * edge], vertices[(2 * edge) + 1]);
        }

        return GraphBuilder.FromEdges(ids.Count, from, to, weights.Span[firstEdge..], names is null ? ids : names.Keys.ToArray(), notices);
    }
}
