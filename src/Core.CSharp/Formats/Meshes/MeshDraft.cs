namespace Coarsen.Core;

/// <summary>
/// What a mesh file holds. Its cells of the highest dimension become the elements, and the others boundaries.
/// </summary>
internal sealed class MeshDraft
{
    private readonly CellType point = CellType.Of(CellShape.Point);

    /// <summary>x, y and z of each node in turn.</summary>
    public Growable<double> Points { get; private set; } = new();

    public int NodeCount => Points.Count / 3;

    /// <summary>The cells by their dimension.</summary>
    public CellList[] Cells { get; } = [new(), new(), new(), new()];

    public Dictionary<(int Dimension, int Number), string> Names { get; } = [];

    /// <summary>Further names of the group that has a number.</summary>
    public Func<int, string[]> OtherNames { get; set; } = _ => [];

    /// <summary>Groups without a number. Their members are ascending places in the list of their dimension.</summary>
    public List<MeshGroup<int[]>> Sets { get; } = [];

    /// <summary>
    /// Fields with an entry for each cell of the file. A cell's tag less <see cref="FirstTag"/> finds it.
    /// </summary>
    public List<ElementField> Fields { get; } = [];

    public int FirstTag { get; init; }

    /// <summary>
    /// Whether the format has no reason to list an element twice, so that a notice should tell of it.
    /// </summary>
    public bool ReportsRepeats { get; init; }

    public List<string> Notices { get; } = [];

    /// <summary>Whether group 0 means "none". It still is a region where there are others.</summary>
    public bool ZeroIsUnmarked { get; init; }

    /// <summary>A number that means "none". Its elements are found by that number, but are not listed.</summary>
    public int? NoRegion { get; set; }

    [MethodImpl(Jit.Inline)]
    public void ReadPoint(Scanner text, int dimension)
    {
        Span<double> xyz = Points.Append(3);
        for (int axis = 0; axis < xyz.Length; axis++)
        {
            xyz[axis] = axis < dimension ? text.Real("a coordinate") : 0;
        }
    }

    /// <summary>Drops all nodes but the first ones.</summary>
    public void KeepNodes(int count)
    {
        Span<double> kept = Points.Span[..(3 * count)];
        Points = new();
        kept.CopyTo(Points.Append(kept.Length));
    }

    /// <summary>Puts the node added last in a group of points, unless the marker is 0.</summary>
    [MethodImpl(Jit.Inline)]
    public void MarkNode(int marker)
    {
        if (marker != 0)
        {
            Cells[0].Add(point, [NodeCount - 1], NodeCount);
            Cells[0].Label(marker);
        }
    }

    /// <param name="advice">What to do about a file without surface or volume elements.</param>
    /// <param name="looseNodes">The usual reason, in this format, for many nodes in no element.</param>
    public Mesh Finish(string advice = "", string looseNodes = "")
    {
        int dimension = Array.FindLastIndex(Cells, cells => cells.Count > 0);
        if (dimension < 2)
        {
            string holds = $"{Phrases.Count(NodeCount, "node")} and {Phrases.Count(Cells[1].Count, "line")}";
            string lines = dimension == 1 ? " 1D meshes are not supported." : "";
            throw Require.Error($"the mesh has {holds}, but no surface or volume elements.{lines}{advice}");
        }

        double[] points = Points.ToArray();
        (IndexLists elements, long[] tags, var regions) = Cells[dimension].Finish();
        var higherOrder = Cells[dimension].HigherOrder;
        if (higherOrder.Count > 0)
        {
            Notices.Add("The mesh has higher-order elements. "
                + "They are solved on their corners, and their other nodes get interpolated values.");
        }

        if (ReportsRepeats && Cells[dimension].Count - elements.Count is > 0 and int repeats)
        {
            Notices.Add($"Elements with the corners of an earlier one count once: {Phrases.Count(repeats, "repeat")}.");
        }

        List<MeshGroup<IndexLists>> namedBoundaries = [];
        var unused = new UnusedParts(NodeCount, elements, higherOrder.Values);
        var boundaries = new BoundaryGroups();
        for (int lower = dimension - 1; lower >= 0; lower--)
        {
            (IndexLists cells, _, var groups) = Cells[lower].Finish();
            unused.Inspect(cells, lower);
            namedBoundaries.AddRange(SetsOf(lower).Select(set => set.With(CellList.Select(cells, set.Members))));
            foreach ((int number, int[] members) in groups.Where(group => group.Number != 0 || !ZeroIsUnmarked))
            {
                // Markers on nodes mostly repeat those of the edges or faces around them, which say more.
                IndexLists selected = CellList.Select(cells, members);
                if (lower > 0 || !ZeroIsUnmarked || !boundaries.Covers(number, selected.Items))
                {
                    boundaries.Add(Group(lower, number, selected));
                }
            }
        }

        Notices.AddRange(unused.Notices(dimension, looseNodes));
        if (boundaries.Notice is string notice)
        {
            Notices.Add(notice);
        }

        regions = ZeroIsUnmarked && regions is [(0, _)] ? [] : regions;
        return new Mesh(dimension, points, elements)
        {
            Regions =
            [
                .. SetsOf(dimension).OrderBy(set => set.Listed),
                .. regions.Select(region => Group(dimension, region.Number, region.Members)),
            ],
            Boundaries = [.. boundaries.All, .. namedBoundaries],
            CellFields = [.. Fields.Select(all => all with
            {
                Values = Mesh.Gather(all.Values, all.Components, tags.Length, cell => (int)tags[cell] - FirstTag),
            })],
            ElementTags = tags,
            HigherOrderNodes = higherOrder.Count > 0
                ? HigherOrderInterpolation.Of(points, elements, higherOrder)
                : null,
            Notices = Notices,
        };
    }

    private IEnumerable<MeshGroup<int[]>> SetsOf(int dimension) => Sets.Where(set => set.Dimension == dimension)
        .Select(set => set with { Members = Cells[dimension].Finished(set.Members) });

    private MeshGroup<T> Group<T>(int dimension, int number, T members)
    {
        string name = Names.GetValueOrDefault((dimension, number), "");
        return new(name.Length > 0 ? name : Invariant($"{number}"), number, members)
        {
            Dimension = dimension,
            Listed = number != NoRegion,
            AlsoCalled = OtherNames(number),
        };
    }
}
