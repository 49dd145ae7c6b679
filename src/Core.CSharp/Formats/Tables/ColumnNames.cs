using System.Text;

namespace Coarsen.Core;

/// <summary>What the names in the header of an edge list say about its columns.</summary>
internal static class ColumnNames
{
    private static readonly string[] Fillers = ["node", "vertex", "edge", "id"];
    private static readonly string[] FromNames = Split("source src from start origin tail u i row 1");
    private static readonly string[] ToNames = Split("target dst dest destination to end head v j col column 2");
    private static readonly string[] WeightNames = Split("weight weights w conductance value");
    private static readonly string[] OtherNames = ["", .. Split("key time timestamp unixts date year type label")];
    private static readonly string[] Quantities = Split(
        "weight weights wt wgt value val length len distance dist cost count cnt capacity cap score strength "
        + "resistance rating rate stars votes rank size amount quantity qty total sum freq frequency duration price "
        + "volume flow similarity sim probability prob depth height age years days hours minutes seconds km miles "
        + "time timestamp year date gewicht");

    private static readonly string[] Parents =
        Split("pid ppid parentid father mother ancestor boss supervisor pred predecessor prev next successor");
    private static readonly string[] RowLabels =
        Split("index idx level no nr num number row edge link line branch arc unnamed");
    private static readonly string[] Ranges = Split("time date year day pos position t");

    // The two ends of an edge, as parts of longer names such as from_bus and to_bus.
    private static readonly string[] EndPairs = Split(
        "from:to source:target source:dest source:destination src:dst src:dest src:tgt origin:dest origin:destination "
        + "start:end tail:head parent:child sender:receiver sender:recipient fbus:tbus fnode:tnode "
        + "von:nach quelle:ziel origen:destino origem:destino");

    private static readonly string[] Counters = Split("1:2 0:1 a:b i:j u:v x:y");

    private static readonly string[] VertexWords = Split(
        "node vertex name id source target from to user person friend follower followee following parent child sender "
        + "receiver recipient neighbor neighbour author coauthor actor city station airport gene protein page left "
        + "right first second ego alter caller callee citing cited employee manager subject object "
        + "customer supplier buyer seller teacher student winner loser home away member partner country town site "
        + "host server client knoten stadt nachbar");

    /// <summary>
    /// The columns of the two ends by their usual names, such as source and target, if both are there.
    /// </summary>
    public static (int From, int To)? UsualEnds(string[] header)
    {
        int to = Array.FindIndex(header, name => Is(name, ToNames));
        int[] from = [.. Enumerable.Range(0, header.Length).Where(column => Is(header[column], FromNames))];

        // In "row,source,target" the first column counts the rows.
        return to < 0 || from.Length == 0 ? null : (from.LastOrDefault(column => column < to, from[0]), to);
    }

    /// <summary>The first two columns whose names differ only in words such as "from" and "to".</summary>
    public static (int From, int To)? PairedEnds(string[] header)
    {
        string[] names = Array.ConvertAll(header, Compact);
        var pairs =
            from column in Enumerable.Range(0, names.Length)
            from words in EndPairs.Select(pair => pair.Split(':'))
            where names[column].Contains(words[0], StringComparison.Ordinal)
            where !Ranges.Contains(names[column].Replace(words[0], "", StringComparison.Ordinal))
            let other = Array.IndexOf(names, names[column].Replace(words[0], words[1], StringComparison.Ordinal))
            where other >= 0
            select ((int, int)?)(column, other);
        return pairs.FirstOrDefault();
    }

    /// <summary>Whether two names are one stem with a counter, as V1 and V2 or gene_a and gene_b are.</summary>
    public static bool AreTwins(string first, string second) =>
        (Words(first), Words(second)) is ([_, .., string a] one, [_, .., string b] other)
        && one[..^1].SequenceEqual(other[..^1])
        && Counters.Contains($"{a}:{b}");

    /// <summary>Whether the header has the words that matrices have: row, column and value, or i, j and v.</summary>
    public static bool AreOfMatrix(string from, string to, string value) =>
        (Compact(from), Compact(to)) is ("row" or "i", "col" or "column" or "j")
            && Compact(value) is not ("weight" or "w");

    public static bool IsWeight(string name) => Is(name, WeightNames);

    /// <summary>The lower the rank of a weight's name, the surer it is: "weight" comes before "value".</summary>
    public static int WeightRank(string name) => Array.FindIndex(WeightNames, weight => Is(name, [weight]));

    /// <summary>Whether two names are of one kind: neighbours in the alphabet, or both words for vertices.</summary>
    public static bool AreAlike(string first, string second) =>
        (Compact(first), Compact(second)) is ([char a], [char b])
            ? b == a + 1
            : Words(first).Any(IsVertexWord) && Words(second).Any(IsVertexWord);

    public static bool IsLimit(string name) => Compact(name) is "start" or "end";

    public static bool IsParent(string name) => Words(name).Intersect(Parents).Any();

    /// <summary>Whether a column of numbers is known to be no weight, as a year or a key is.</summary>
    public static bool IsNoWeight(string name) => Is(name, OtherNames);

    public static bool IsQuantity(string name) =>
        IsWeight(name) || Compact(name) == "n" || Words(name).Intersect(Quantities).Any();

    public static bool IsCoordinate(string name) => Compact(name) is "x" or "y" or "z" or "lat" or "lon" or "latitude";

    /// <summary>
    /// Whether the column numbers or names the rows: it has no name, or one such as "index" or "edge_id".
    /// </summary>
    public static bool IsRowLabel(string name) => Words(name) is not [string first, .. var rest]
        || (RowLabels.Contains(first) && rest.All(word => word is "id" or "no" or "0" or "name"));

    public static bool IsId(string name) => Compact(name) == "id";

    public static bool IsVertexWord(string word) => VertexWords.Contains(word);

    /// <summary>The words and numbers of a name in lower case, as "from", "bus" and "1" in "FromBus_1".</summary>
    public static List<string> Words(string name)
    {
        var spaced = new StringBuilder();
        for (int k = 0; k < name.Length; k++)
        {
            bool begins = k > 0 && (char.IsDigit(name[k]) != char.IsDigit(name[k - 1])
                || (char.IsUpper(name[k]) && char.IsLower(name[k - 1])));
            spaced.Append(begins ? " " : "").Append(char.IsLetterOrDigit(name[k]) ? name[k] : ' ');
        }

        return [.. Split(spaced.ToString().ToLowerInvariant())];
    }

    private static string[] Split(string words) => words.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static string Compact(string name) => string.Concat(Words(name));

    /// <summary>Whether a name is one of these, once "FromNodeId" is cut down to "from" and "node_1" to "1".</summary>
    private static bool Is(string name, string[] names) => Table.IsName(name)
        && names.Contains(
            Fillers.Aggregate(Compact(name), (rest, filler) => rest.Replace(filler, "", StringComparison.Ordinal)));
}
