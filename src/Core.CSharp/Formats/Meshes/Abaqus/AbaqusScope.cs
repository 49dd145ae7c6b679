namespace Coarsen.Core;

/// <summary>Abaqus keeps the names of node sets, element sets and surfaces apart.</summary>
internal enum AbaqusSetKind
{
    Nodes,
    Elements,
    Surface,
}

/// <summary>Numbers of nodes or elements in one scope, as one keyword lists them.</summary>
/// <param name="Scope">The part or instance whose numbers these are.</param>
/// <param name="OfNodes">Whether they number nodes and not elements.</param>
/// <param name="Face">In a surface, the label of the elements' face, which is empty for all free faces.</param>
internal sealed record AbaqusMembers(AbaqusScope Scope, bool OfNodes, string Face = "")
{
    public Growable<long> Numbers { get; init; } = new();

    public List<(long First, long Last, long Step)> Ranges { get; init; } = [];
}

/// <summary>A set or a surface. One that names another takes over the lists that the other has at that time.</summary>
internal sealed record AbaqusSet(string Name, AbaqusSetKind Kind)
{
    public List<AbaqusMembers> Members { get; init; } = [];

    /// <summary>Whether a program made the set for its own use.</summary>
    public bool IsInternal { get; set; }

    /// <summary>The materials that sections assign to the set.</summary>
    public List<string> Materials { get; init; } = [];
}

/// <summary>Nodes and elements by the numbers that the file gives them. The instances of a part share them.</summary>
internal sealed class AbaqusCells
{
    public Growable<long> NodeNumbers { get; } = new();

    public Growable<double> Points { get; } = new();

    public Growable<long> ElementNumbers { get; } = new();

    /// <summary>The nodes of all elements, and where those of each end.</summary>
    public Growable<long> Nodes { get; } = new();

    public Growable<int> Ends { get; } = new();

    /// <summary>Each element's place in the model's list of types.</summary>
    public Growable<int> Types { get; } = new();

    public bool IsEmpty => NodeNumbers.Count == 0 && ElementNumbers.Count == 0;
}

/// <summary>A part, an instance or the model's top level, each of which has its own numbers and names.</summary>
internal sealed class AbaqusScope(string name)
{
    public string Name { get; } = name;

    public AbaqusCells Cells { get; private init; } = new();

    /// <summary>The part that this is an instance of.</summary>
    public AbaqusScope? Part { get; private init; }

    /// <summary>An instance's translation, and then the two points on the axis of its rotation and the angle.</summary>
    public List<double[]> Placement { get; } = [];

    public OrderedDictionary<(AbaqusSetKind Kind, string Name), AbaqusSet> Sets { get; } = [];

    public AbaqusScope Instance(string instance)
    {
        var scope = new AbaqusScope(instance) { Part = this, Cells = Cells.IsEmpty ? new() : Cells };
        foreach (var (key, set) in Sets)
        {
            scope.Sets[key] = set with { Members = [.. set.Members.Select(members => members with { Scope = scope })] };
        }

        return scope;
    }

    public AbaqusSet? Find(AbaqusSetKind kind, string set) => Sets.GetValueOrDefault((kind, set.ToUpperInvariant()));

    /// <summary>The set of this name, in any case, which is made if there is none.</summary>
    public AbaqusSet Open(AbaqusSetKind kind, string set) =>
        Find(kind, set) ?? (Sets[(kind, set.ToUpperInvariant())] = new(set, kind));

    /// <summary>Translates a point and then rotates it, by Rodrigues' formula.</summary>
    [MethodImpl(Jit.Hot)]
    public Point Place(Point point)
    {
        point = Placement is [var shift, ..] ? point.Plus(new(shift[0], shift[1], shift[2])) : point;
        if (Placement is not [_, [var x, var y, var z, var u, var v, var w, not 0 and var degrees]])
        {
            return point;
        }

        Point origin = new(x, y, z), axis = new Point(u, v, w).Minus(origin), offset = point.Minus(origin);
        axis = axis.Times(1 / Math.Sqrt(axis.Dot(axis)));
        (double sine, double cosine) = double.SinCosPi(degrees / 180);
        Point along = axis.Times(axis.Dot(offset));
        return origin.Plus(along).Plus(offset.Minus(along).Times(cosine)).Plus(axis.Cross(offset).Times(sine));
    }
}
