namespace Coarsen.Core;

/// <summary>Where a refined mesh came from. Its first nodes are the parent's.</summary>
/// <param name="Parent">The mesh that was refined.</param>
/// <param name="Interpolation">Fine nodes × parent's nodes: the weights that give each fine node.</param>
/// <param name="FirstChild">For each of the parent's elements its first child, and last the total.</param>
internal sealed record Lineage(Mesh Parent, CsrMatrix Interpolation, int[] FirstChild);

/// <summary>One step of uniform refinement, which halves every edge.</summary>
/// <remarks>
/// A new node is known by a pair of old ones: the ends of its edge, or the diagonal of its face that starts at the
/// lowest-numbered corner. Every such pair is an edge of the mesh's node graph. The centre of a cell is known by the
/// cell, since two quadrilaterals with two common edges have a common diagonal.
/// </remarks>
internal sealed class Refinement
{
    private const int MostMidpoints = 27;

    private readonly Mesh mesh;
    private readonly IndexLists pairs;
    private readonly int[] nodeOfPair;
    private readonly int nodeCount;

    [MethodImpl(Jit.Hot)]
    private Refinement(Mesh mesh)
    {
        this.mesh = mesh;
        pairs = MeshGraphs.Nodes(mesh.Elements, mesh.NodeCount);
        nodeOfPair = Arrays.Filled(checked(pairs.Starts[^1] + mesh.ElementCount), 0);
        ForEachMidpoint((slot, ends, _) => nodeOfPair[slot] = 2 * ends.Length);

        // The marks are the numbers of corners that each new node averages.
        var lengths = new List<int>(Enumerable.Repeat(1, mesh.NodeCount + 1));
        foreach (ref int node in nodeOfPair.AsSpan())
        {
            if (node > 0)
            {
                lengths.Add(node);
                node = lengths.Count - 2;
            }
        }

        nodeCount = lengths.Count - 1;
        Interpolation = Interpolate([.. lengths]);
        if (mesh.Dimension == 3 && mesh.Elements.Items.Length > 4L * mesh.ElementCount)
        {
            ForEachMidpoint(RequireOwnNode);
        }
    }

    private delegate void MidpointAction(int slot, (int A, int B)[] ends, ReadOnlySpan<int> corners);

    private CsrMatrix Interpolation { get; }

    public static Mesh Refine(Mesh mesh)
    {
        var refinement = new Refinement(mesh);
        (IndexLists elements, int[] firstChild) = refinement.Split(mesh.Elements, mesh.Dimension == 3);
        int[] ChildrenOf(int[] members) => [.. members.SelectMany(e => Enumerable.Range(firstChild[e], firstChild[e + 1] - firstChild[e]))];
        return new Mesh(mesh.Dimension, refinement.Points(), elements)
        {
            Regions = [.. mesh.Regions.Select(group => group with { Members = ChildrenOf(group.Members) })],
            Boundaries = [.. mesh.Boundaries.Select(group => group with { Members = refinement.Split(group.Members, false).Cells })],
            CellFields = mesh.CellFields,
            HigherOrderNodes = refinement.Extend(mesh.HigherOrderNodes),
            Notices = mesh.Notices,
            Grid = mesh.Grid is { } grid ? grid with { Cells = [.. grid.Cells.Select(count => 2 * count)] } : null,
            Lineage = new Lineage(mesh, refinement.Interpolation, firstChild),
        };
    }

    /// <summary>Bey's rule cuts the inner octahedron from edge 02 to edge 13. This makes that its shortest diagonal.</summary>
    [MethodImpl(Jit.Inline)]
    private static void ChooseDiagonal(ReadOnlySpan<Point> p, Span<int> c)
    {
        static double Diagonal(Point a, Point b, Point u, Point v) => a.Plus(b).Minus(u).Minus(v) is var d ? d.Dot(d) : 0;
        double kept = Diagonal(p[c[0]], p[c[2]], p[c[1]], p[c[3]]) * (1 - 1e-9);
        double second = Diagonal(p[c[0]], p[c[1]], p[c[2]], p[c[3]]), third = Diagonal(p[c[0]], p[c[3]], p[c[1]], p[c[2]]);
        if (Math.Min(second, third) < kept)
        {
            int other = second <= third ? 1 : 3;
            (c[2], c[other]) = (c[other], c[2]);
        }
    }

    /// <summary>The place in the node graph of the pair that names a midpoint, or −1 if the mesh has no such edge. Centres come after.</summary>
    [MethodImpl(Jit.Inline)]
    private int Slot((int A, int B)[] ends, ReadOnlySpan<int> corners, int cell)
    {
        if (ends.Length == 1 << (mesh.Dimension - 1))
        {
            return pairs.Starts[^1] + cell;
        }

        int low = int.MaxValue, high = 0;
        foreach ((int a, int b) in ends)
        {
            if (Math.Min(corners[a], corners[b]) < low)
            {
                (low, high) = (Math.Min(corners[a], corners[b]), Math.Max(corners[a], corners[b]));
            }
        }

        int place = pairs[low].IndexOf(high);
        return place < 0 ? -1 : pairs.Starts[low] + place;
    }

    // Elements that share a midpoint write the same values for it, so they need no lock.
    private void ForEachMidpoint(MidpointAction action) => Loop.Ranges(mesh.ElementCount, [MethodImpl(Jit.Hot)] (start, end) =>
    {
        for (int element = start; element < end; element++)
        {
            ReadOnlySpan<int> corners = mesh.Elements[element];
            foreach ((int A, int B)[] ends in ReferenceCell.Of(mesh.Dimension == 3, corners.Length).Midpoints)
            {
                if (ends[0].A != ends[0].B && Slot(ends, corners, element) is >= 0 and int slot)
                {
                    action(slot, ends, corners);
                }
            }
        }
    });

    [MethodImpl(Jit.Hot)]
    private void RequireOwnNode(int slot, (int A, int B)[] ends, ReadOnlySpan<int> corners)
    {
        ReadOnlySpan<int> parents = Interpolation.ColumnsOf(nodeOfPair[slot]);
        foreach ((int a, int b) in ends)
        {
            if (parents.Length != 2 * ends.Length || !parents.Contains(corners[a]) || !parents.Contains(corners[b]))
            {
                throw Require.Error(
                    $"The mesh cannot be refined near {mesh.Positions[corners[a]]}: the diagonal of a quadrilateral face is also an edge, or the diagonal of another face. Repair the mesh there.");
            }
        }
    }

    private CsrMatrix Interpolate(int[] starts)
    {
        int total = Arrays.CountsToStarts(starts);
        int[] columns = Arrays.Identity(total);
        double[] weights = Arrays.Filled(total, 1.0);
        ForEachMidpoint([MethodImpl(Jit.Hot)] (slot, ends, corners) =>
        {
            Span<int> parents = stackalloc int[2 * ends.Length];
            for (int k = 0; k < ends.Length; k++)
            {
                (parents[2 * k], parents[(2 * k) + 1]) = (corners[ends[k].A], corners[ends[k].B]);
            }

            parents.Sort();
            Range row = starts[nodeOfPair[slot]]..starts[nodeOfPair[slot] + 1];
            if (parents.TryCopyTo(columns.AsSpan(row)))
            {
                weights.AsSpan(row).Fill(1.0 / parents.Length);
            }
        });
        return new CsrMatrix(mesh.NodeCount, starts, columns, weights);
    }

    private double[] Points()
    {
        double[] points = Arrays.Filled(3 * nodeCount, 0.0);
        Loop.Ranges(nodeCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int node = start; node < end; node++)
            {
                ReadOnlySpan<int> parents = Interpolation.ColumnsOf(node);
                Point sum = default;
                foreach (int parent in parents)
                {
                    sum = sum.Plus(mesh.Positions[parent]);
                }

                (points[3 * node], points[(3 * node) + 1], points[(3 * node) + 2]) = sum.Times(1.0 / parents.Length);
            }
        });
        return points;
    }

    private CsrMatrix? Extend(CsrMatrix? weights) => weights is null
        ? null
        : new CsrMatrix(nodeCount, [.. weights.Starts, .. Enumerable.Repeat(weights.NonZeros, nodeCount - mesh.NodeCount)], weights.Indices, weights.Entries);

    [MethodImpl(Jit.Hot)]
    private (IndexLists Cells, int[] FirstChild) Split(IndexLists cells, bool volume)
    {
        int[] firstChild = new int[cells.Count + 1], firstCorner = new int[cells.Count + 1];
        for (int cell = 0; cell < cells.Count; cell++)
        {
            foreach (int[] child in ReferenceCell.Of(volume, cells[cell].Length).Children)
            {
                firstChild[cell + 1]++;
                firstCorner[cell + 1] += child.Length;
            }
        }

        var result = new IndexLists(Arrays.Uninitialized<int>(Arrays.CountsToStarts(firstChild) + 1), Arrays.Uninitialized<int>(Arrays.CountsToStarts(firstCorner)));
        result.Starts[^1] = result.Items.Length;
        Loop.Ranges(cells.Count, (start, end) => WriteChildren(cells, volume, start, end, firstChild[start], firstCorner[start], result));
        return (result, firstChild);
    }

    [MethodImpl(Jit.Hot)]
    private void WriteChildren(IndexLists cells, bool volume, int start, int end, int child, int place, IndexLists result)
    {
        Span<int> nodes = stackalloc int[MostMidpoints], buffer = stackalloc int[8];
        for (int cell = start; cell < end; cell++)
        {
            Span<int> corners = buffer[..cells[cell].Length];
            cells[cell].CopyTo(corners);
            if (volume && corners.Length == 4)
            {
                ChooseDiagonal(mesh.Positions, corners);
            }

            // A boundary cell that does not follow the mesh's edges keeps its own corners.
            ReferenceCell shape = ReferenceCell.Of(volume, corners.Length);
            for (int k = 0; k < shape.Midpoints.Length; k++)
            {
                (int A, int B)[] ends = shape.Midpoints[k];
                int slot = ends[0].A == ends[0].B ? -1 : Slot(ends, corners, cell);
                nodes[k] = slot < 0 || nodeOfPair[slot] == 0 ? corners[ends[0].A] : nodeOfPair[slot];
            }

            foreach (int[] midpoints in shape.Children)
            {
                result.Starts[child++] = place;
                foreach (int midpoint in midpoints)
                {
                    result.Items[place++] = nodes[midpoint];
                }
            }
        }
    }
}
