namespace Coarsen.Core;

/// <summary>Reads the lines of one *NSET, *ELSET or *SURFACE: numbers, ranges and the names of earlier sets.</summary>
/// <param name="set">The set that grows.</param>
/// <param name="scope">Where its numbers and names count, unless they begin with an instance.</param>
/// <param name="ofNodes">Whether it lists nodes and not elements.</param>
/// <param name="instances">The instances so far.</param>
internal sealed class AbaqusSetReader(
    AbaqusSet set, AbaqusScope scope, bool ofNodes, IReadOnlyDictionary<string, AbaqusScope> instances)
{
    private readonly Dictionary<(AbaqusScope, string), AbaqusMembers> lists = [];
    private readonly HashSet<AbaqusMembers> held = [.. set.Members];

    public void ReadRange(Scanner text) => AbaqusLines.ReadRange(text, ListIn(scope, ""));

    public void ReadMembers(Scanner text) =>
        AbaqusLines.ReadMembers(text, ListIn(scope, ""), name => Add(name, "", text.Line));

    /// <summary>Reads an element or a set with the label of its face, or a node or a set with its area.</summary>
    public void ReadFace(Scanner text)
    {
        long line = text.Line;
        List<string> fields = AbaqusKeyword.Fields(text);
        Add(AbaqusKeyword.Unquoted(fields[0]), ofNodes || fields.Count < 2 ? "" : fields[1].ToUpperInvariant(), line);
    }

    /// <summary>Adds a number or a set, before which may stand the name of an instance and a full stop.</summary>
    public void Add(string name, string face, long line)
    {
        AbaqusSetKind kind = ofNodes ? AbaqusSetKind.Nodes : AbaqusSetKind.Elements;
        (AbaqusScope within, string local) = (scope, name);
        if (scope.Find(kind, name) is null && name.Split('.') is [.., string prefix, string last]
            && instances.TryGetValue(prefix, out AbaqusScope? instance))
        {
            (within, local) = (instance, last);
        }

        if (AbaqusLines.Number(local) is long number)
        {
            ListIn(within, face).Numbers.Add(number);
            return;
        }

        string sets = ofNodes ? "a node set" : "an element set";
        AbaqusSet other = within.Find(kind, local) ?? throw Scanner.Error(
            line, $"{Decoding.Quote(name)} is neither a number nor {sets} that is defined before this line.");
        set.Members.AddRange([.. other.Members.Select(members => members with { Face = face }).Where(held.Add)]);
    }

    private AbaqusMembers ListIn(AbaqusScope within, string face)
    {
        if (!lists.TryGetValue((within, face), out AbaqusMembers? list))
        {
            set.Members.Add(lists[(within, face)] = list = new(within, ofNodes, face));
            held.Add(list);
        }

        return list;
    }
}
