namespace Coarsen.Core;

/// <summary>The Q1 basis of a cell at the points of the two-point Gauss rule.</summary>
/// <remarks>Triangles, prisms and pyramids are squares or cubes with corners that coincide, so one rule serves every shape.</remarks>
internal ref struct CellQuadrature(ReadOnlySpan<Point> points, ReadOnlySpan<int> corners, bool volume)
{
    private static readonly double Gauss = (1 - (1 / Math.Sqrt(3))) / 2;
    private readonly ReadOnlySpan<Point> points = points;
    private readonly ReadOnlySpan<int> corners = corners;
    private readonly int[] collapsed = ReferenceCell.Of(volume, corners.Length).Collapsed;
    private Point firstOrientation;

    public readonly int PointCount => collapsed.Length;

    public Point Position { get; private set; }

    /// <summary>The rule's weight times the cell's measure at the point; 0 where the cell is flat to rounding.</summary>
    public double Weight { get; private set; }

    /// <summary>Whether the cell is turned the other way here than at the rule's first point.</summary>
    public bool HasFolded { get; private set; }

    /// <summary>Adds ∫ f φᵢ over a line, face or cell to each corner's load.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddLoad(Mesh mesh, ReadOnlySpan<int> corners, bool volume, Func<Point, double> f, string what, Span<double> load)
    {
        var rule = new CellQuadrature(mesh.Positions, corners, volume);
        Span<double> values = stackalloc double[8];
        Span<Point> gradients = stackalloc Point[8];
        for (int q = 0; q < rule.PointCount; q++)
        {
            rule.MoveTo(q, values, gradients);
            double weighted = rule.Weight * Evaluate(f, rule.Position, what);
            for (int i = 0; i < corners.Length; i++)
            {
                load[i] += weighted * values[i];
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    public static double Evaluate(Func<Point, double> f, Point position, string what) =>
        f(position) is var value && double.IsFinite(value) ? value : throw NotFinite(what, value, position);

    /// <summary>Goes to a point of the rule, and writes the value and the gradient of each corner's function there.</summary>
    [MethodImpl(Jit.Hot)]
    public void MoveTo(int point, scoped Span<double> values, scoped Span<Point> gradients)
    {
        values.Clear();
        gradients.Clear();
        int dimension = int.Log2(collapsed.Length);
        for (int k = 0; k < collapsed.Length; k++)
        {
            // Gmsh goes around each face, so the side of x is the Gray code of the corner.
            (double x, double dx) = Hat((k ^ (k >> 1)) & 1, point & 1, true);
            (double y, double dy) = Hat((k >> 1) & 1, (point >> 1) & 1, dimension > 1);
            (double z, double dz) = Hat((k >> 2) & 1, (point >> 2) & 1, dimension > 2);
            values[collapsed[k]] += x * y * z;
            gradients[collapsed[k]] = gradients[collapsed[k]].Plus(new Point(dx * y * z, x * dy * z, x * y * dz));
        }

        Point origin = points[corners[0]], position = origin, u = default, v = default, w = default;
        for (int i = 1; i < corners.Length; i++)
        {
            Point offset = points[corners[i]].Minus(origin);
            position = position.Plus(offset.Times(values[i]));
            (u, v, w) = (u.Plus(offset.Times(gradients[i].X)), v.Plus(offset.Times(gradients[i].Y)), w.Plus(offset.Times(gradients[i].Z)));
        }

        Position = position;
        if (dimension == 1)
        {
            Weight = Math.Sqrt(u.Dot(u)) / 2;
            return;
        }

        Point normal = u.Cross(v);
        w = dimension == 2 ? normal.Times(1 / Math.Sqrt(normal.Dot(normal))) : w;
        double determinant = normal.Dot(w);
        bool flat = dimension == 2 ? Flatness.OfArea(determinant * determinant, origin, u, v) : Flatness.OfVolume(determinant, origin, u, v, w);
        Weight = flat ? 0 : Math.Abs(determinant) / collapsed.Length;
        Point orientation = dimension == 2 ? w : new Point(determinant, 0, 0);
        firstOrientation = point == 0 ? orientation : firstOrientation;
        HasFolded = orientation.Dot(firstOrientation) < 0;
        Point first = v.Cross(w), second = w.Cross(u);
        foreach (ref Point g in gradients[..corners.Length])
        {
            g = first.Times(g.X).Plus(second.Times(g.Y)).Plus(normal.Times(g.Z)).Times(1 / determinant);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static (double Value, double Slope) Hat(int side, int pointSide, bool present) =>
        present ? (side == pointSide ? 1 - Gauss : Gauss, (2 * side) - 1) : (1, 0);

    private static CoarsenException NotFinite(string what, double value, Point position) =>
        Require.Error($"{what} must be finite, but is {value} at {position}.");
}
