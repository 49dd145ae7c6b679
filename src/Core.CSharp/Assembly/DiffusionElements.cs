namespace Coarsen.Core;

/// <summary>The element matrices and loads of −∇·(a∇u) + cu = f: P1 on simplices, Q1 on other cells.</summary>
/// <remarks>Without a source function, f = 1.</remarks>
internal sealed class DiffusionElements(Mesh mesh, CoefficientValues coefficient, Func<Point, double>? source)
    : MaterialElements(mesh, 1, coefficient)
{
    private const string SourceName = "The source f";

    public Func<Point, double>? Source => source;

    public Func<Point, double>? Reaction { get; init; }

    public RobinFaces? Robin { get; init; }

    [MethodImpl(Jit.Hot)]
    public override void Compute(int element, Span<double> matrix, Span<double> load)
    {
        Stiffness(element, matrix, load);
        if (Reaction is not null)
        {
            ReadOnlySpan<int> corners = Mesh.Elements[element];
            new CellQuadrature(Mesh.Positions, corners, CellRule.Fine(Mesh.Dimension == 3, corners.Length))
                .AddMass(Reaction, "The reaction c", matrix);
        }

        Robin?.AddTo(element, matrix);
    }

    [MethodImpl(Jit.Inline)]
    private void Stiffness(int element, Span<double> matrix, Span<double> load)
    {
        ReadOnlySpan<int> corners = Mesh.Elements[element];
        if (corners.Length != Mesh.Dimension + 1)
        {
            Multilinear(element, corners, matrix, load);
            return;
        }

        double measure = corners.Length == 3 ? Triangle(element, corners, matrix) : Tetrahedron(element, corners, matrix);
        if (source is not null && !load.IsEmpty)
        {
            SimplexLoad(corners, measure, source, load);
            return;
        }

        double share = measure * (corners.Length == 3 ? 1.0 / 3 : 0.25);
        foreach (ref double entry in load)
        {
            entry = share;
        }
    }

    /// <summary>The size of a typical element: h for a structured mesh.</summary>
    [MethodImpl(Jit.Hot)]
    public static double MeshSize(Mesh mesh)
    {
        var plain = new DiffusionElements(mesh, new CoefficientValues([1], null), null);
        double[] matrix = new double[64], load = new double[8];
        double measure = 0, cubes = 0;
        for (int element = 0; element < mesh.ElementCount; element++)
        {
            int corners = mesh.Elements[element].Length;
            plain.Compute(element, matrix, load.AsSpan(0, corners));
            measure += DenseVectors.Dot(load.AsSpan(0, corners), [1, 1, 1, 1, 1, 1, 1, 1]);
            cubes += corners switch { 3 or 6 => 1.0 / 2, 5 => 1.0 / 3, 4 when mesh.Dimension == 3 => 1.0 / 6, _ => 1 };
        }

        return Math.Pow(measure / cubes, 1.0 / mesh.Dimension);
    }

    /// <summary>Checks the cells that the mesh was refined from, since the children of a tangled cell need not be tangled.</summary>
    [MethodImpl(Jit.Hot)]
    public static void RequireSoundOrigin(Mesh mesh)
    {
        Mesh origin = mesh;
        while (origin.Lineage is { } lineage)
        {
            origin = lineage.Parent;
        }

        var plain = new DiffusionElements(origin, new CoefficientValues([1], null), null);
        double[] matrix = new double[64];
        for (int element = 0; origin != mesh && element < origin.ElementCount; element++)
        {
            if (origin.Elements[element].Length != origin.Dimension + 1)
            {
                plain.Compute(element, matrix, default);
            }
        }
    }

    /// <summary>A triangle's entries (0, 1), (0, 2) and (1, 2), and its area. Constants are in the kernel, which gives the diagonal.</summary>
    /// <remarks>∇φᵢ is the opposite edge, turned by a right angle in the triangle's plane, over twice the area.</remarks>
    [MethodImpl(Jit.Inline)]
    public double Couplings(int element, in Point p0, in Point p1, in Point p2, out double a, out double b, out double c)
    {
        Point g0 = p2.Minus(p1), g1 = p0.Minus(p2), g2 = p1.Minus(p0), normal = g1.Cross(g2);
        double squared = normal.Dot(normal), twiceArea = Math.Sqrt(squared);
        if (Flatness.OfArea(squared, p0, g1, g2))
        {
            throw ZeroVolume(element);
        }

        double weight = Coefficient.ScalarOf(element) / (2 * twiceArea);
        a = weight * g0.Dot(g1);
        b = weight * g0.Dot(g2);
        c = weight * g1.Dot(g2);
        if (Coefficient.Tensors is not null)
        {
            Point products = TensorProducts(element, p0, p1, p2);
            (a, b, c) = (weight * products.X, weight * products.Y, weight * products.Z);
        }

        return twiceArea / 2;
    }

    /// <summary>The products of a triangle's turned edges in its tensor.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private Point TensorProducts(int element, in Point p0, in Point p1, in Point p2)
    {
        Point normal = p0.Minus(p2).Cross(p1.Minus(p0));
        normal = normal.Times(1 / Math.Sqrt(normal.Dot(normal)));
        Point g1 = normal.Cross(p0.Minus(p2)), g2 = normal.Cross(p1.Minus(p0)), f0 = Coefficient.Flux(element, normal.Cross(p2.Minus(p1)));
        return new Point(f0.Dot(g1), f0.Dot(g2), Coefficient.Flux(element, g1).Dot(g2));
    }

    [MethodImpl(Jit.Hot)]
    private double Triangle(int element, ReadOnlySpan<int> corners, Span<double> matrix)
    {
        ReadOnlySpan<Point> points = Mesh.Positions;
        double area = Couplings(element, points[corners[0]], points[corners[1]], points[corners[2]], out double a, out double b, out double c);
        (matrix[8], matrix[7], matrix[6]) = (-b - c, c, b);
        (matrix[5], matrix[4], matrix[3]) = (c, -a - c, a);
        (matrix[2], matrix[1], matrix[0]) = (b, a, -a - b);
        return area;
    }

    [MethodImpl(Jit.Hot)]
    private double Tetrahedron(int element, ReadOnlySpan<int> corners, Span<double> matrix)
    {
        ReadOnlySpan<Point> points = Mesh.Positions;
        Point origin = points[corners[0]];
        Point u = points[corners[1]].Minus(origin), v = points[corners[2]].Minus(origin), w = points[corners[3]].Minus(origin);
        Point g1 = v.Cross(w), g2 = w.Cross(u), g3 = u.Cross(v), g0 = g1.Plus(g2).Plus(g3).Times(-1);
        double determinant = Math.Abs(g1.Dot(u));
        if (Flatness.OfVolume(determinant, origin, u, v, w))
        {
            throw ZeroVolume(element);
        }

        double weight = Coefficient.ScalarOf(element) / (6 * determinant);
        Point f0 = Coefficient.Flux(element, g0), f1 = Coefficient.Flux(element, g1), f2 = Coefficient.Flux(element, g2);
        double a = weight * f0.Dot(g1), b = weight * f0.Dot(g2), c = weight * f0.Dot(g3);
        double d = weight * f1.Dot(g2), e = weight * f1.Dot(g3), f = weight * f2.Dot(g3);
        (matrix[15], matrix[14], matrix[13], matrix[12]) = (-c - e - f, f, e, c);
        (matrix[11], matrix[10], matrix[9], matrix[8]) = (f, -b - d - f, d, b);
        (matrix[7], matrix[6], matrix[5], matrix[4]) = (e, d, -a - d - e, a);
        (matrix[3], matrix[2], matrix[1], matrix[0]) = (c, b, a, -a - b - c);
        return determinant / 6;
    }

    /// <summary>The rule of degree 2 with one point near each corner.</summary>
    [MethodImpl(Jit.Hot)]
    public void SimplexLoad(ReadOnlySpan<int> corners, double measure, Func<Point, double> f, Span<double> load)
    {
        int count = corners.Length;
        double far = (1 - (1 / Math.Sqrt(count + 1))) / count, extra = 1 - (count * far), total = 0;
        Point common = default;
        foreach (int node in corners)
        {
            common = common.Plus(Mesh.Positions[node].Times(far));
        }

        for (int i = 0; i < count; i++)
        {
            total += load[i] = CellQuadrature.Evaluate(f, common.Plus(Mesh.Positions[corners[i]].Times(extra)), SourceName);
        }

        foreach (ref double entry in load)
        {
            entry = measure / count * ((far * total) + (extra * entry));
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Multilinear(int element, ReadOnlySpan<int> corners, Span<double> matrix, Span<double> load)
    {
        int count = corners.Length;
        var rule = new CellQuadrature(Mesh.Positions, corners, CellRule.Gauss(Mesh.Dimension == 3, count));
        Span<Point> gradients = stackalloc Point[8];
        matrix[..(count * count)].Clear();
        load.Clear();
        for (int q = 0; q < rule.PointCount; q++)
        {
            rule.MoveTo(q);
            rule.Gradients(gradients);
            double weight = rule.Weight > 0 ? rule.Weight * Coefficient.ScalarOf(element) : throw ZeroVolume(element);

            // A cell that is only a little concave is usable, and stays so when refinement folds a sliver of it.
            if (rule.HasFolded && Mesh.Lineage is null)
            {
                throw Tangled(element);
            }

            for (int i = 0; i < count; i++)
            {
                Point flux = Coefficient.Flux(element, gradients[i]);
                for (int j = i; j < count; j++)
                {
                    matrix[(j * count) + i] = matrix[(i * count) + j] += weight * flux.Dot(gradients[j]);
                }
            }

            double f = load.IsEmpty || source is null ? 1 : CellQuadrature.Evaluate(source, rule.Position, SourceName);
            DenseVectors.AddScaled(rule.Weight * f, rule.Values[..load.Length], load);
        }
    }

    private CoarsenException Tangled(int element) =>
        Require.Error($"The mesh has a tangled element, part of which is inside out: {Mesh.NameOf(element)}. List its corners in order around each face, or repair the mesh there.");

    private CoarsenException ZeroVolume(int element) =>
        Require.Error($"The mesh has an element of zero volume{(Mesh.Dimension == 2 ? " (area)" : "")}: {Mesh.NameOf(element)}. Repair the mesh there.");
}
