namespace Coarsen.Core;

/// <summary>The basis of a line, face or cell of a mesh at the points of a rule, which are visited in order.</summary>
internal ref struct CellQuadrature(ReadOnlySpan<Point> points, ReadOnlySpan<int> corners, CellRule rule)
{
    private readonly ReadOnlySpan<Point> points = points;
    private readonly ReadOnlySpan<int> corners = corners;
    private int current;
    private double measure, determinant;
    private Point u, v, w, firstOrientation;

    public readonly int PointCount => rule.Weights.Length;

    public Point Position { get; private set; }

    /// <summary>The rule's weight times the cell's measure at the point; 0 where the cell is flat to rounding.</summary>
    public readonly double Weight => measure * rule.Weights[current];

    /// <summary>The value of each corner's function at the point.</summary>
    public readonly ReadOnlySpan<double> Values => rule.Values.AsSpan(current * corners.Length, corners.Length);

    /// <summary>Whether the cell is turned the other way here than at the rule's first point.</summary>
    public bool HasFolded { get; private set; }

    private readonly ReadOnlySpan<Point> Slopes => rule.Slopes.AsSpan(current * corners.Length, corners.Length);

    [MethodImpl(Jit.Inline)]
    public static double Evaluate(Func<Point, double> f, Point position, string what) =>
        f(position) is var value && double.IsFinite(value) ? value : throw NotFinite(what, value, position);

    /// <summary>Adds ∫ f φᵢ over a line, face or cell to each corner's load, with two Gauss points each way.</summary>
    public static void AddLoad(
        Mesh mesh, ReadOnlySpan<int> corners, bool volume, Func<Point, double> f, string what, Span<double> load) =>
        new CellQuadrature(mesh.Positions, corners, CellRule.Gauss(volume, corners.Length)).AddLoad(f, what, load);

    /// <summary>Adds ∫ f φᵢ to each corner's load.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddLoad(Func<Point, double> f, string what, scoped Span<double> load)
    {
        for (int q = 0; q < PointCount; q++)
        {
            MoveTo(q);
            double weighted = Weight * Evaluate(f, Position, what);
            for (int i = 0; i < corners.Length; i++)
            {
                load[i] += weighted * Values[i];
            }
        }
    }

    /// <summary>Adds ∫ c φᵢφⱼ to a matrix over the corners, for a c ≥ 0. Without a function, c = 1.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddMass(Func<Point, double>? c, string what, scoped Span<double> matrix)
    {
        int count = corners.Length;
        Span<double> upper = stackalloc double[64];
        upper.Clear();
        for (int q = 0; q < PointCount; q++)
        {
            MoveTo(q);
            double value = c is null ? 1 : Evaluate(c, Position, what);
            double weight = value >= 0 ? Weight * value : throw Negative(what, value, Position);
            ReadOnlySpan<double> values = Values;
            for (int i = 0; i < count; i++)
            {
                for (int j = i; j < count; j++)
                {
                    upper[(i * count) + j] += weight * values[i] * values[j];
                }
            }
        }

        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < count; j++)
            {
                matrix[(i * count) + j] += upper[(Math.Min(i, j) * count) + Math.Max(i, j)];
            }
        }
    }

    /// <summary>Goes to a point of the rule.</summary>
    [MethodImpl(Jit.Hot)]
    public void MoveTo(int point)
    {
        current = point;
        ReadOnlySpan<double> values = Values;
        Point origin = points[corners[0]], position = origin;
        for (int i = 1; i < corners.Length; i++)
        {
            position = position.Plus(points[corners[i]].Minus(origin).Times(values[i]));
        }

        Position = position;
        if (point == 0 || !rule.IsAffine)
        {
            Measure(origin);
        }
    }

    /// <summary>Writes the gradient of each corner's function at the point.</summary>
    [MethodImpl(Jit.Hot)]
    public readonly void Gradients(scoped Span<Point> gradients)
    {
        Point first = v.Cross(w), second = w.Cross(u), third = u.Cross(v);
        ReadOnlySpan<Point> slopes = Slopes;
        for (int i = 0; i < slopes.Length; i++)
        {
            Point g = slopes[i];
            gradients[i] = first.Times(g.X).Plus(second.Times(g.Y)).Plus(third.Times(g.Z)).Times(1 / determinant);
        }
    }

    private static CoarsenException NotFinite(string what, double value, Point position) =>
        Require.Error($"{what} must be finite, but is {value} at {position}.");

    private static CoarsenException Negative(string what, double value, Point position) =>
        Require.Error($"{what} must be at least 0, but is {value} at {position}. Check its sign.");

    [MethodImpl(Jit.Hot)]
    private void Measure(Point origin)
    {
        ReadOnlySpan<Point> slopes = Slopes;
        Point a = default, b = default, c = default;
        for (int i = 1; i < corners.Length; i++)
        {
            Point offset = points[corners[i]].Minus(origin), g = slopes[i];
            (a, b, c) = (a.Plus(offset.Times(g.X)), b.Plus(offset.Times(g.Y)), c.Plus(offset.Times(g.Z)));
        }

        if (rule.Dimension == 1)
        {
            measure = Math.Sqrt(a.Dot(a));
            return;
        }

        Point normal = a.Cross(b);
        bool isFace = rule.Dimension == 2;
        (u, v, w) = (a, b, isFace ? normal.Times(1 / Math.Sqrt(normal.Dot(normal))) : c);
        determinant = normal.Dot(w);
        bool flat = isFace
            ? Flatness.OfArea(determinant * determinant, origin, u, v)
            : Flatness.OfVolume(determinant, origin, u, v, w);
        measure = flat ? 0 : Math.Abs(determinant);
        Point orientation = isFace ? w : new Point(determinant, 0, 0);
        firstOrientation = current == 0 ? orientation : firstOrientation;
        HasFolded = orientation.Dot(firstOrientation) < 0;
    }
}
