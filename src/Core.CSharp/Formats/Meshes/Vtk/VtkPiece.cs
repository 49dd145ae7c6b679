namespace Coarsen.Core;

/// <summary>Checks the arrays of one VTK dataset or piece, and appends its points and cells to a mesh.</summary>
/// <param name="mesh">The mesh of all pieces.</param>
/// <param name="error">Makes an error that names the place in the file.</param>
internal sealed class VtkPiece(RawMesh mesh, Func<FormattableString, CoarsenException> error)
{
    // A lattice without data costs memory but no space in the file.
    private const double FreeNodes = 1e6;
    private const double NodesPerValue = 16;

    private readonly int firstNode = mesh.Draft.NodeCount;
    private readonly int firstCell = mesh.CellCount;

    public int NodeCount => mesh.Draft.NodeCount - firstNode;

    public int CellCount => mesh.CellCount - firstCell;

    public void AddPoints(ReadOnlySpan<double> coordinates) =>
        coordinates.CopyTo(mesh.Points.Append(coordinates.Length));

    /// <param name="ends">Where the nodes of each cell end in the connectivity.</param>
    /// <param name="connectivity">The 0-based points of all cells.</param>
    /// <param name="types">The type of each cell, or one for all.</param>
    [MethodImpl(Jit.Hot)]
    public void AddCells(ReadOnlySpan<double> ends, ReadOnlySpan<double> connectivity, ReadOnlySpan<double> types)
    {
        int before = mesh.Nodes.Count, first = mesh.CellCount, points = NodeCount, start = 0;
        Span<int> nodes = mesh.Nodes.Append(connectivity.Length), added = mesh.Ends.Append(ends.Length);
        Span<byte> codes = mesh.Types.Append(ends.Length);
        for (int cell = 0; cell < ends.Length; cell++)
        {
            int end = (int)ends[cell];
            if (end != ends[cell] || end < start || end > nodes.Length)
            {
                string range = Invariant($"from {start} to {nodes.Length}, the length of the connectivity");
                throw error(
                    $"the offset of cell {first + cell} is out of range: it is {ends[cell]}, and must be {range}.");
            }

            for (; start < end; start++)
            {
                int node = (int)connectivity[start];
                nodes[start] = node == connectivity[start] && (uint)node < points ? firstNode + node : throw error(
                    $"point {connectivity[start]} of cell {first + cell} is out of range: 0 to {points - 1}.");
            }

            double type = types[types.Length == 1 ? 0 : cell];
            codes[cell] = (byte)type == type
                ? (byte)type
                : throw error($"cell {first + cell} has the unknown type {type}.");
            added[cell] = before + end;
        }

        if (start < nodes.Length)
        {
            throw error($"the connectivity has {nodes.Length} entries, more than the {start} that the offsets use.");
        }
    }

    /// <summary>Appends a cell field's values for this piece, whose cells have all been added.</summary>
    public void AddField(RawField field)
    {
        if (field.Values.Count != (long)CellCount * field.Components)
        {
            long needed = (long)CellCount * field.Components;
            throw error($"the cell field '{field.Name}' has {field.Values.Count} values, where {needed} are needed.");
        }

        if (field.Name == RawMesh.GhostTypes && firstCell > 0)
        {
            mesh.FillGhostTypes(firstCell);
        }

        if (CellCount == 0 || (firstCell == 0 && mesh.Fields.TryAdd(field.Name, field)))
        {
            return;
        }

        if (mesh.Fields.TryGetValue(field.Name, out RawField? whole) && whole.Components == field.Components
            && whole.Values.Count == (long)firstCell * field.Components)
        {
            field.Values.Span.CopyTo(whole.Values.Append(field.Values.Count));
            return;
        }

        mesh.LeaveOut($"a cell field '{field.Name}' that is repeated or differs between pieces");
    }

    /// <summary>Adds the points of a lattice, with x varying fastest.</summary>
    /// <param name="sizes">The number of points along each axis.</param>
    /// <param name="stored">How many values the file holds.</param>
    /// <param name="at">The position of a point from its three indices.</param>
    [MethodImpl(Jit.Hot)]
    public void AddLatticePoints(int[] sizes, long stored, Func<int, int, int, Point> at)
    {
        double count = (double)sizes[0] * sizes[1] * sizes[2], limit = FreeNodes + (NodesPerValue * stored);
        if (count + firstNode > limit)
        {
            throw error($"a lattice of {count} points is above the limit of {limit} for a file of {stored} values.");
        }

        mesh.Points.Reserve(3 * (long)count);
        for (int point = 0; point < count; point++)
        {
            Span<double> xyz = mesh.Points.Append(3);
            (xyz[0], xyz[1], xyz[2]) = at(point % sizes[0], point / sizes[0] % sizes[1], point / sizes[0] / sizes[1]);
        }
    }

    /// <summary>
    /// Adds the points origin + direction · (spacing ∘ index), where the direction is a matrix by rows.
    /// </summary>
    public void AddImagePoints(
        int[] sizes, long stored, double[] low, double[] origin, double[] spacing, double[] direction)
    {
        Point Row(int k) => new(direction[3 * k], direction[(3 * k) + 1], direction[(3 * k) + 2]);
        AddLatticePoints(sizes, stored, (i, j, k) =>
        {
            Point step = new((low[0] + i) * spacing[0], (low[1] + j) * spacing[1], (low[2] + k) * spacing[2]);
            return new(origin[0] + Row(0).Dot(step), origin[1] + Row(1).Dot(step), origin[2] + Row(2).Dot(step));
        });
    }

    /// <summary>Adds the quadrilaterals or hexahedra of a lattice whose points have been added.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddLatticeCells(int[] sizes)
    {
        if ((double)sizes[0] * sizes[1] * sizes[2] != NodeCount)
        {
            throw error($"the lattice is {sizes[0]} × {sizes[1]} × {sizes[2]}, but has {NodeCount} points.");
        }

        int[] strides = [1, sizes[0], sizes[0] * sizes[1]];
        (int[] corners, byte type) = strides.Where((_, axis) => sizes[axis] > 1).ToArray() switch
        {
            [int u, int v, int w] => ([0, u, u + v, v, w, w + u, w + u + v, w + v], VtkCells.Hexahedron),
            [int u, int v] => ([0, u, u + v, v], VtkCells.Quadrilateral),
            [int u] => ([0, u], VtkCells.Lines),
            _ => ((int[])[0], VtkCells.Vertices),
        };
        bool Inside(int point, int axis) => point / strides[axis] % sizes[axis] < Math.Max(1, sizes[axis] - 1);
        for (int point = 0; point < NodeCount; point++)
        {
            if (Inside(point, 0) && Inside(point, 1) && Inside(point, 2))
            {
                foreach (int corner in corners)
                {
                    mesh.Nodes.Add(firstNode + point + corner);
                }

                mesh.EndCell(type);
            }
        }
    }

    /// <summary>
    /// Takes an array of the whole dataset: Coarsen's groups, or meshio's name for a number and a dimension.
    /// </summary>
    public static void AddDatasetField(RawMesh mesh, RawField field)
    {
        if (field.Name is StoredGroups.Boundaries or StoredGroups.Regions)
        {
            mesh.Groups[field.Name] = field;
        }
        else if (field.IsInteger
            && field.Values.Span is [>= 0 and <= int.MaxValue and var number, >= 0 and <= 3 and var dimension])
        {
            mesh.Names[((int)dimension, (int)number)] = field.Name;
        }
        else
        {
            mesh.LeaveOut($"the field data '{field.Name}'");
        }
    }
}
