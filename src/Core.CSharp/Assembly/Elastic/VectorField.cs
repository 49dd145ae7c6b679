namespace Coarsen.Core;

/// <summary>A user's displacement or force, with its checks and its integrals against the corners' functions.</summary>
/// <param name="function">The vector at a point.</param>
/// <param name="what">Its name in messages.</param>
/// <param name="dimension">The components that the mesh has.</param>
internal sealed class VectorField(Func<Point, Point> function, string what, int dimension)
{
    private const int Batch = 1 << 15;
    private const int MostCorners = 8;

    // Threads only ever set these, so they need no lock.
    private bool actsInPlane, leavesPlane;

    /// <summary>The vector at a point. In 2D its Z is dropped, since it does not couple with the other two.</summary>
    [MethodImpl(Jit.Inline)]
    public Point At(Point position)
    {
        Point value = function(position);
        if (!(double.IsFinite(value.X) && double.IsFinite(value.Y) && double.IsFinite(value.Z)))
        {
            throw NotFinite(value, position);
        }

        if (dimension == 3)
        {
            return value;
        }

        if (!actsInPlane && (value.X != 0 || value.Y != 0))
        {
            actsInPlane = true;
        }

        if (!leavesPlane && value.Z != 0)
        {
            leavesPlane = true;
        }

        return value with { Z = 0 };
    }

    /// <summary>Says if a Z was dropped, and refuses a field with nothing else. All processes call it.</summary>
    public string? Notice(RowSpace all) => dimension == 3 || !all.Any(leavesPlane) ? null
        : all.Any(actsInPlane) ? $"{what} has a z component, which is left out: in plane strain nothing moves along z."
        : throw new CoarsenException(
            $"{what} acts only along z, but in plane strain nothing moves that way. Make its Z zero and give it an X "
            + "or a Y, or use a 3D mesh.");

    /// <summary>Adds ∫ f φᵢ over a face to the rows of its corners.</summary>
    public void AddOnFace(Mesh mesh, int[] face, double[] load)
    {
        Span<Point> shares = stackalloc Point[face.Length];
        Integrate(new CellQuadrature(mesh.Positions, face, CellRule.Fine(false, face.Length)), shares);
        Scatter(face, shares, load);
    }

    /// <summary>Adds ∫ f φᵢ over the mesh. Batches are integrated in parallel, and added in order.</summary>
    public void AddOnElements(Mesh mesh, double[] load)
    {
        int[] starts = mesh.Elements.Starts;
        var shares = new Point[MostCorners * Math.Min(Batch, mesh.ElementCount)];
        for (int first = 0; first < mesh.ElementCount; first += Batch)
        {
            int count = Math.Min(Batch, mesh.ElementCount - first);
            Loop.Ranges(count, [MethodImpl(Jit.Hot)] (start, end) =>
            {
                for (int element = first + start; element < first + end; element++)
                {
                    ReadOnlySpan<int> corners = mesh.Elements[element];
                    CellRule rule = CellRule.Plain(mesh.Dimension == 3, corners.Length);
                    Integrate(
                        new CellQuadrature(mesh.Positions, corners, rule),
                        shares.AsSpan(starts[element] - starts[first], corners.Length));
                }
            }, Loop.Grain / 4);
            Scatter(mesh.Elements.Items.AsSpan(starts[first]..starts[first + count]), shares, load);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Integrate(CellQuadrature cell, Span<Point> shares)
    {
        shares.Clear();
        for (int q = 0; q < cell.PointCount; q++)
        {
            cell.MoveTo(q);
            Point weighted = At(cell.Position).Times(cell.Weight);
            ReadOnlySpan<double> values = cell.Values;
            for (int i = 0; i < shares.Length; i++)
            {
                shares[i] = shares[i].Plus(weighted.Times(values[i]));
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Scatter(ReadOnlySpan<int> nodes, ReadOnlySpan<Point> shares, double[] load)
    {
        for (int i = 0; i < nodes.Length; i++)
        {
            int row = dimension * nodes[i];
            load[row] += shares[i].X;
            load[row + 1] += shares[i].Y;
            load[row + dimension - 1] += shares[i].Z;
        }
    }

    private CoarsenException NotFinite(Point value, Point position) =>
        Require.Error($"{what} must be finite, but is {value} at {position}.");
}
