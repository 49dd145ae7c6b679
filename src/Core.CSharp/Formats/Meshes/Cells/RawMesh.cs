using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>Values for the cells of a file, with the components of each cell side by side.</summary>
internal sealed record RawField(string Name, int Components, bool IsInteger, Growable<double> Values);

/// <summary>Nodes and cells as a VTK or a surface file lists them: of any dimension, and perhaps not joined.</summary>
/// <param name="firstCell">The number by which messages call the first cell.</param>
internal sealed class RawMesh(int firstCell)
{
    /// <summary>VTK's cell field whose bits mark hidden cells and those of other pieces.</summary>
    public const string GhostTypes = "vtkGhostType";

    public MeshDraft Draft { get; } = new() { FirstTag = firstCell, ReportsRepeats = true };

    public Growable<double> Points => Draft.Points;

    public List<string> Notices => Draft.Notices;

    /// <summary>The 0-based nodes of all cells.</summary>
    public Growable<int> Nodes { get; } = new();

    /// <summary>Where the nodes of each cell end.</summary>
    public Growable<int> Ends { get; } = new();

    /// <summary>VTK's number for the type of each cell.</summary>
    public Growable<byte> Types { get; } = new();

    public OrderedDictionary<string, RawField> Fields { get; } = [];

    /// <summary>Named sets of cells, each ascending.</summary>
    public OrderedDictionary<string, Growable<int>> Sets { get; } = [];

    /// <summary>The names that the file gives to the values of its field of regions.</summary>
    public Dictionary<(int Dimension, int Number), string> Names { get; } = [];

    /// <summary>The arrays of <see cref="StoredGroups"/>, by their names.</summary>
    public OrderedDictionary<string, RawField> Groups { get; } = [];

    /// <summary>The first node of each piece that numbers its nodes by itself.</summary>
    public List<int> Pieces { get; } = [];

    /// <summary>What the file holds and the mesh does not.</summary>
    public List<string> Unused { get; } = [];

    /// <summary>Whether the format gives each cell its own nodes, so that joining them needs no notice.</summary>
    public bool IsSoup { get; init; }

    public int CellCount => Types.Count;

    public ReadOnlySpan<Point> Positions => MemoryMarshal.Cast<double, Point>(Points.Span);

    [MethodImpl(Jit.Inline)]
    public Span<int> NodesOf(int cell) => Nodes.Span[(cell == 0 ? 0 : Ends.Span[cell - 1])..Ends.Span[cell]];

    /// <summary>Makes a cell of the nodes that were added since the last one.</summary>
    [MethodImpl(Jit.Inline)]
    public void EndCell(byte type)
    {
        Ends.Add(Nodes.Count);
        Types.Add(type);
    }

    public Growable<int> SetNamed(string name) =>
        Sets.TryGetValue(name, out Growable<int>? set) ? set : Sets[name] = new();

    /// <summary>Records something that is left out, once.</summary>
    public void LeaveOut(string what)
    {
        const int most = 100;
        if (Unused.Count < most && !Unused.Contains(what))
        {
            Unused.Add(what);
        }
    }

    /// <summary>Gives the type 0 to the cells, among so many, of the pieces that have no ghosts to mark.</summary>
    public void FillGhostTypes(int cells)
    {
        Fields.TryAdd(GhostTypes, new(GhostTypes, 1, IsInteger: true, new()));
        Growable<double> types = Fields[GhostTypes].Values;
        types.Append(Math.Max(0, cells - types.Count)).Clear();
    }

    public Mesh Finish()
    {
        RequireFinitePoints();
        if (Fields.ContainsKey(GhostTypes))
        {
            FillGhostTypes(CellCount);
        }

        RawField[] incomplete = [.. Fields.Values.Where(f => f.Values.Count != (long)f.Components * CellCount)];
        foreach (RawField partial in incomplete)
        {
            Fields.Remove(partial.Name);
            LeaveOut($"the cell field '{partial.Name}', which some cells lack");
        }

        if (Unused.Count > 0)
        {
            Notices.Add($"These parts of the file are not used: {Phrases.List(Unused)}.");
        }

        Welding.Join(this);
        new VtkCells(this).AddAll();
        CellRegions.Add(this);
        Draft.Fields.AddRange(Fields.Values.Select(f => new ElementField(f.Name, f.Values.ToArray(), f.Components)));
        string advice = CellCount == 0 && Draft.NodeCount > 0 ? " A cloud of points must be meshed first." : "";
        return Groups.Values.Aggregate(Draft.Finish(advice), (mesh, all) => StoredGroups.Restore(mesh, all, Notices));
    }

    [MethodImpl(Jit.Hot)]
    private void RequireFinitePoints()
    {
        ReadOnlySpan<double> all = Points.Span;
        for (int k = 0; k < all.Length; k++)
        {
            if (!double.IsFinite(all[k]))
            {
                throw Require.Error($"a coordinate of node {k / 3} (counting from 0) must be finite, but is {all[k]}.");
            }
        }
    }
}
