namespace Coarsen.Core;

/// <summary>A quadrature rule on a reference cell, with the value and gradient of each corner's function.</summary>
/// <remarks>
/// Triangles, prisms and pyramids are squares or cubes with corners that coincide, so Gauss rules serve every shape.
/// Triangles and tetrahedra also have symmetric rules of their own, with fewer points.
/// </remarks>
internal sealed class CellRule
{
    // Each table is by the number of corners, of a line or face in its first half and of a volume in its second.
    private const int Shapes = 9;

    private static readonly CellRule?[] GaussRules = new CellRule?[2 * Shapes];
    private static readonly CellRule?[] PlainRules = new CellRule?[2 * Shapes];
    private static readonly CellRule?[] FineRules = new CellRule?[2 * Shapes];

    private CellRule(int dimension, bool isAffine, double[] weights, double[] values, Point[] slopes) =>
        (Dimension, IsAffine, Weights, Values, Slopes) = (dimension, isAffine, weights, values, slopes);

    public int Dimension { get; }

    /// <summary>Whether the gradients are the same at all points.</summary>
    public bool IsAffine { get; }

    public double[] Weights { get; }

    /// <summary>The corners' functions at the first point, then at the second, and so on.</summary>
    public double[] Values { get; }

    /// <summary>Their gradients on the reference cell, in the same order.</summary>
    public Point[] Slopes { get; }

    /// <summary>The Gauss rule with two points each way.</summary>
    [MethodImpl(Jit.Inline)]
    public static CellRule Gauss(bool volume, int corners) =>
        GaussRules[PlaceOf(volume, corners)] ??= TwoPoints(volume, corners);

    /// <summary>The rule of degree 2 on a simplex, and otherwise that of <see cref="Gauss"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static CellRule Plain(bool volume, int corners) => PlainRules[PlaceOf(volume, corners)] ??=
        IsSimplex(volume, corners) ? OfDegreeTwo(corners) : TwoPoints(volume, corners);

    /// <summary>A rule that is exact for the product of two corners' functions and a linear coefficient.</summary>
    [MethodImpl(Jit.Inline)]
    public static CellRule Fine(bool volume, int corners) =>
        FineRules[PlaceOf(volume, corners)] ??= OfDegreeFour(volume, corners);

    [MethodImpl(Jit.Inline)]
    public static bool IsSimplex(bool volume, int corners) => corners == (volume ? 4 : 3);

    [MethodImpl(Jit.Inline)]
    private static int PlaceOf(bool volume, int corners) => volume ? Shapes + corners : corners;

    private static CellRule TwoPoints(bool volume, int corners)
    {
        double near = (1 - (1 / Math.Sqrt(3))) / 2;
        return Product(volume, corners, [near, 1 - near], [0.5, 0.5]);
    }

    private static CellRule OfDegreeTwo(int corners) =>
        Symmetric(corners, NearCorners(corners, (1 - (1 / Math.Sqrt(corners + 1))) / corners, 1.0 / corners));

    /// <summary>Three Gauss points each way; on simplices the symmetric rules with 6 and 14 points.</summary>
    private static CellRule OfDegreeFour(bool volume, int corners)
    {
        const double off = 0.045503704125649649492, on = 0.5 - off;
        double near = (1 - Math.Sqrt(0.6)) / 2;
        double[][] nearEdges =
        [
            [on, on, off, off], [on, off, on, off], [on, off, off, on],
            [off, on, on, off], [off, on, off, on], [off, off, on, on],
        ];
        return !IsSimplex(volume, corners)
            ? Product(volume, corners, [near, 0.5, 1 - near], [5.0 / 18, 8.0 / 18, 5.0 / 18])
            : Symmetric(corners, volume
                ? NearCorners(4, 0.31088591926330060980, 0.11268792571801585080)
                    .Concat(NearCorners(4, 0.092735250310891226402, 0.073493043116361949544))
                    .Concat(nearEdges.Select(point => (point, 0.042546020777081466438)))
                : NearCorners(3, 0.44594849091596488632, 0.22338158967801146570)
                    .Concat(NearCorners(3, 0.091576213509770743460, 0.10995174365532186764)));
    }

    /// <summary>A point for each corner, whose barycentric coordinates at the other corners are all the same.</summary>
    private static IEnumerable<(double[] At, double Share)> NearCorners(int corners, double others, double share) =>
        Enumerable.Range(0, corners).Select(corner => (
            Enumerable.Range(0, corners).Select(k => k == corner ? 1 - ((corners - 1) * others) : others).ToArray(),
            share));

    private static CellRule Symmetric(int corners, IEnumerable<(double[] At, double Share)> points)
    {
        (double[] At, double Share)[] all = [.. points];
        Point[] slopes = [new(-1, -1, corners == 4 ? -1 : 0), new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];
        return new(
            corners - 1,
            true,
            [.. all.Select(point => point.Share / (corners == 4 ? 6 : 2))],
            [.. all.SelectMany(point => point.At)],
            [.. all.SelectMany(_ => slopes.Take(corners))]);
    }

    private static CellRule Product(bool volume, int corners, double[] places, double[] shares)
    {
        int[] collapsed = ReferenceCell.Of(volume, corners).Collapsed;
        int dimension = int.Log2(collapsed.Length), n = places.Length, count = (int)Math.Pow(n, dimension);
        (double[] weights, double[] values) = (new double[count], new double[count * corners]);
        var slopes = new Point[count * corners];
        for (int q = 0; q < count; q++)
        {
            int[] at = [q % n, q / n % n, q / n / n];
            weights[q] = at.Take(dimension).Aggregate(1.0, (product, place) => product * shares[place]);
            (double Value, double Slope) Hat(int side, int axis) =>
                axis < dimension ? (places[side == 1 ? at[axis] : n - 1 - at[axis]], (2 * side) - 1) : (1, 0);
            for (int k = 0; k < collapsed.Length; k++)
            {
                // Gmsh goes around each face, so the side of x is the Gray code of the corner.
                (double x, double dx) = Hat((k ^ (k >> 1)) & 1, 0);
                (double y, double dy) = Hat((k >> 1) & 1, 1);
                (double z, double dz) = Hat((k >> 2) & 1, 2);
                int place = (q * corners) + collapsed[k];
                values[place] += x * y * z;
                slopes[place] = slopes[place].Plus(new Point(dx * y * z, x * dy * z, x * y * dz));
            }
        }

        return new(dimension, false, weights, values, slopes);
    }
}
