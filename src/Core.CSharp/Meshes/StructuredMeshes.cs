namespace Coarsen.Core;

/// <summary>Rectangles and boxes of equal cells, each cut into simplices around the diagonal from its lowest corner to its highest.</summary>
internal static class StructuredMeshes
{
    private static readonly string[][] SideNames = [["left", "right", "bottom", "top"], ["left", "right", "front", "back", "bottom", "top"]];

    /// <summary>The nodes are numbered with x fastest.</summary>
    public static Mesh Create(int[] cells, double[] sizes) =>
        Create(new Grid(cells, sizes), new int[cells.Length], cells);

    /// <summary>A box of a grid's cells, from its lowest one. A side that lies inside the grid has no faces.</summary>
    public static Mesh Create(Grid grid, int[] low, int[] cells)
    {
        int dimension = cells.Length;
        double nodeCount = cells.Aggregate(1.0, (product, count) => product * (Require.AtLeast(count, 1, "The number of cells a side, n,") + 1.0));
        Arrays.RequireRoom(nodeCount * (dimension == 2 ? 6 : 24), 16, "The mesh and its matrix", "Use fewer cells.");
        int[] strides = dimension == 2 ? [1, cells[0] + 1] : [1, cells[0] + 1, (cells[0] + 1) * (cells[1] + 1)];
        double[] points = Arrays.Uninitialized<double>(3 * (int)nodeCount);
        Loop.Ranges((int)nodeCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int node = start; node < end; node++)
            {
                for (int axis = 0, rest = node; axis < 3; axis++)
                {
                    (rest, int index) = axis < dimension ? Math.DivRem(rest, cells[axis] + 1) : default;
                    points[(3 * node) + axis] =
                        axis < dimension ? grid.Sizes[axis] * (low[axis] + index) / grid.Cells[axis] : 0;
                }
            }
        });

        var sides = new List<MeshGroup<IndexLists>>();
        foreach (string name in SideNames[dimension - 2])
        {
            int axis = sides.Count / 2, origin = sides.Count % 2 * cells[axis] * strides[axis];
            int[] Others(int[] values) => [.. values.Where((_, index) => index != axis)];
            bool isOuter = origin == 0 ? low[axis] == 0 : low[axis] + cells[axis] == grid.Cells[axis];
            IndexLists faces = isOuter ? Simplices(Others(cells), Others(strides), origin) : new([0], []);
            sides.Add(new MeshGroup<IndexLists>(name, sides.Count + 1, faces) { Dimension = dimension - 1 });
        }

        return new Mesh(dimension, points, Simplices(cells, strides, 0)) { Boundaries = sides, Grid = grid };
    }

    /// <summary>Kuhn's triangulation: one simplex to each order in which a path can take the axes.</summary>
    private static IndexLists Simplices(int[] cells, int[] strides, int origin)
    {
        int[][] orders = cells.Length switch
        {
            1 => [[0]],
            2 => [[0, 1], [1, 0]],
            _ => [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]],
        };
        int[] offsets = [.. orders.SelectMany(order => Enumerable.Range(0, order.Length + 1).Select(steps => order[..steps].Sum(axis => strides[axis])))];
        int cellCount = cells.Aggregate((product, count) => product * count);
        int[] corners = Arrays.Uninitialized<int>(cellCount * offsets.Length);
        Loop.Ranges(cellCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int cell = start; cell < end; cell++)
            {
                int lowest = origin;
                for (int axis = 0, rest = cell; axis < cells.Length; rest /= cells[axis++])
                {
                    lowest += rest % cells[axis] * strides[axis];
                }

                for (int k = 0; k < offsets.Length; k++)
                {
                    corners[(cell * offsets.Length) + k] = lowest + offsets[k];
                }
            }
        });
        return IndexLists.Uniform(corners, cells.Length + 1);
    }
}

/// <summary>The lattice on which the nodes of a structured mesh lie, with a corner at the origin.</summary>
internal sealed record Grid(int[] Cells, double[] Sizes)
{
    [MethodImpl(Jit.Inline)]
    public int Index(Point point, int axis) => (int)((point[axis] / Sizes[axis] * Cells[axis]) + 0.5);
}
