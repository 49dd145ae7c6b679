namespace Coarsen.Core;

/// <summary>What a Gmsh file holds besides the mesh and its groups.</summary>
internal sealed class GmshOmissions
{
    private readonly List<string> fields = [];
    private readonly List<string> others = [];
    private bool periodic;

    public bool HasPartition { get; set; }

    /// <summary>Notes a section that is about to be skipped, with the scanner at the start of its body.</summary>
    public void Add(string section, Scanner text)
    {
        if (text.Sees("$End" + section))
        {
            return;
        }

        switch (section.ToLowerInvariant())
        {
            case "periodic":
                // The body begins with the number of links, as text or as a size_t.
                periodic |= text.Ahead is not ([(byte)'0', <= (byte)' ', ..] or [0, 0, 0, 0, 0, 0, 0, 0, ..]);
                break;
            case "nodedata" or "elementdata" or "elementnodedata":
                fields.Add("$" + section);
                break;
            case "comments" or "ghostelements" or "interpolationscheme" or "parametrizations":
                break; // These say nothing of the problem.
            default:
                others.Add("$" + section);
                break;
        }
    }

    public IEnumerable<string> Notices()
    {
        if (periodic)
        {
            yield return "The periodic links of the Gmsh file are not used: "
                + "the linked sides are ordinary boundaries, and their nodes are separate.";
        }

        if (fields.Count > 0)
        {
            yield return $"The fields in the Gmsh file's {Phrases.List(fields.Distinct())} are not used.";
        }

        if (others.Count > 0)
        {
            yield return $"These sections of the Gmsh file are not used: {Phrases.List(others.Distinct())}.";
        }

        if (HasPartition)
        {
            yield return "The partition in the Gmsh file is not used.";
        }
    }
}
