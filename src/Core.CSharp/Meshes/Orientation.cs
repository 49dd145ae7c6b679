namespace Coarsen.Core;

/// <summary>Turns a mesh's elements so that none has a negative volume.</summary>
/// <remarks>
/// The mesh itself keeps the order of its corners. Assembly takes absolute values, and the order decides the rounding
/// of the matrix, the diagonals along which tetrahedra are refined, and the numbers of the new nodes.
/// </remarks>
internal static class Orientation
{
    /// <summary>The corners of all elements, in Gmsh's order and with a positive Jacobian.</summary>
    /// <remarks>
    /// In a plane z = constant that means anticlockwise. Any other surface keeps the sides that it has.
    /// </remarks>
    public static int[] PositiveCorners(Mesh mesh)
    {
        int[] corners = Arrays.Copy<int>(mesh.Elements.Items), starts = mesh.Elements.Starts;
        bool volume = mesh.Dimension == 3;
        if (volume || IsLevel(mesh))
        {
            Loop.Ranges(mesh.ElementCount, [MethodImpl(Jit.Hot)] (start, end) =>
            {
                for (int element = start; element < end; element++)
                {
                    Span<int> cell = corners.AsSpan(starts[element]..starts[element + 1]);
                    if (JacobianAtCentre(mesh.Positions, cell, volume) < 0)
                    {
                        Mirror(cell, volume);
                    }
                }
            });
        }

        return corners;
    }

    /// <summary>
    /// Reverses the base of a cell, and the face opposite if it has one, which changes its orientation.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static void Mirror(Span<int> cell, bool volume)
    {
        int baseCorners = !volume ? cell.Length : cell.Length > 5 ? cell.Length / 2 : cell.Length - 1;
        cell[1..baseCorners].Reverse();
        if (cell.Length > 5)
        {
            cell[(baseCorners + 1)..].Reverse();
        }
    }

    /// <summary>Whether the elements lie in one plane z = constant, to the rounding of their coordinates.</summary>
    [MethodImpl(Jit.Hot)]
    private static bool IsLevel(Mesh mesh)
    {
        const double slope = 1e-9;
        double width = 0, height = 0;
        foreach (int node in mesh.Elements.Items)
        {
            Point offset = mesh.Positions[node].Minus(mesh.Positions[mesh.Elements.Items[0]]);
            width = Math.Max(width, Math.Abs(offset.X) + Math.Abs(offset.Y));
            height = Math.Max(height, Math.Abs(offset.Z));
        }

        return height <= slope * width;
    }

    /// <summary>A positive multiple of the determinant at the centre of the cell, taken as a collapsed cube.</summary>
    [MethodImpl(Jit.Inline)]
    public static double JacobianAtCentre(ReadOnlySpan<Point> points, ReadOnlySpan<int> cell, bool volume)
    {
        int[] collapsed = ReferenceCell.Of(volume, cell.Length).Collapsed;
        Point u = default, v = default, w = default;
        for (int k = 1; k < collapsed.Length; k++)
        {
            // Gmsh goes around each face, so the side of x is the Gray code of the corner.
            Point offset = points[cell[collapsed[k]]].Minus(points[cell[0]]);
            u = ((k ^ (k >> 1)) & 1) == 1 ? u.Plus(offset) : u.Minus(offset);
            v = (k & 2) != 0 ? v.Plus(offset) : v.Minus(offset);
            w = (k & 4) != 0 ? w.Plus(offset) : w.Minus(offset);
        }

        return volume ? u.Cross(v).Dot(w) : u.Cross(v).Z;
    }
}
