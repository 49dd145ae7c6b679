namespace Coarsen.Core;

/// <summary>What a mesh file holds. Its cells of the highest dimension become the elements, and the others boundaries.</summary>
internal sealed class MeshDraft
{
    /// <summary>x, y and z of each node in turn.</summary>
    public Growable<double> Points { get; } = new();

    public int NodeCount => Points.Count / 3;

    /// <summary>The cells by their dimension.</summary>
    public CellList[] Cells { get; } = [new(), new(), new(), new()];

    public Dictionary<(int Dimension, int Number), string> Names { get; } = [];

    public List<string> Notices { get; } = [];

    /// <summary>Adds a node as a cell of its own to a group of points.</summary>
    public void MarkNode(CellType point, int node, int number)
    {
        Cells[0].Add(point, [node], node);
        Cells[0].Label(number);
    }

    /// <param name="advice">What to do about a file without surface or volume elements.</param>
    public Mesh Finish(string advice = "")
    {
        int dimension = Array.FindLastIndex(Cells, cells => cells.Count > 0);
        if (dimension < 2)
        {
            throw Require.Error($"the mesh has {NodeCount} nodes and {Cells[1].Count} lines, but no surface or volume elements.{advice}");
        }

        List<MeshGroup<IndexLists>> boundaries = [];
        for (int lower = dimension - 1; lower >= 0; lower--)
        {
            (IndexLists cells, _, var groups) = Cells[lower].Finish();
            foreach ((int number, int[] members) in groups)
            {
                boundaries.Add(Group(lower, number, CellList.Select(cells, members)));
            }
        }

        double[] points = Points.ToArray();
        (IndexLists elements, long[] tags, var regions) = Cells[dimension].Finish();
        var higherOrder = Cells[dimension].HigherOrder;
        if (higherOrder.Count > 0)
        {
            Notices.Add("The mesh has higher-order elements. They are solved on their corners, and their other nodes get interpolated values.");
        }

        return new Mesh(dimension, points, elements)
        {
            Regions = [.. regions.Select(region => Group(dimension, region.Number, region.Members))],
            Boundaries = boundaries,
            ElementTags = tags,
            HigherOrderNodes = higherOrder.Count > 0 ? HigherOrderInterpolation.Of(points, elements, higherOrder) : null,
            Notices = Notices,
        };
    }

    private MeshGroup<T> Group<T>(int dimension, int number, T members) =>
        new(Names.GetValueOrDefault((dimension, number)) is { Length: > 0 } name ? name : Invariant($"{number}"), number, members);
}
