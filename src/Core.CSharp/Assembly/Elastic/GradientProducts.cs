using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Coarsen.Core;

/// <summary>A 3 × 3 matrix, by its rows.</summary>
internal record struct Dyad(Point X, Point Y, Point Z);

/// <summary>One thread's integrals ∫ E ∇φᵢ ∇φⱼᵀ over an element, of which isotropic stiffness is a combination.</summary>
/// <remarks>
/// Each gradient is scaled by the root of its weight, so that the integrals for (i, j) and (j, i) are transposes to the
/// last bit. Cells other than simplices have four of their Gauss points in the lanes of each vector.
/// </remarks>
internal ref struct GradientProducts(ElasticElements elements, Span<Point> constant, Span<Lanes> varying)
{
    public const int ConstantLength = 4;
    public const int VaryingLength = 2 * 3 * 8;

    /// <summary>For 4, 5, 6 and 8 corners, the reference gradients by group of points, corner and axis.</summary>
    private static readonly Lanes[][] Slopes =
        [[], [], [], [], InLanes(false, 4), InLanes(true, 5), InLanes(true, 6), [], InLanes(true, 8)];

    private readonly Span<Point> constant = constant;
    private readonly Span<Lanes> varying = varying;
    private int count, groups;

    /// <summary>Computes the gradients on an element.</summary>
    [MethodImpl(Jit.Hot)]
    public void MoveTo(int element)
    {
        Mesh mesh = elements.Mesh;
        ReadOnlySpan<int> corners = mesh.Elements[element];
        (count, groups) = (corners.Length, corners.Length == mesh.Dimension + 1 ? 0 : mesh.Dimension - 1);
        double young = elements.Coefficient.ScalarOf(element);
        if (!(groups == 0 ? OnSimplex(mesh.Positions, corners, young) : OnCell(mesh.Positions, corners, young)))
        {
            elements.RequireSound(element);
        }
    }

    /// <summary>Adds the integral for the corners i and j.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly void AddTo(ref Dyad sum, int i, int j)
    {
        if (groups == 0)
        {
            Point g = constant[i], h = constant[j];
            sum = new(sum.X.Plus(h.Times(g.X)), sum.Y.Plus(h.Times(g.Y)), sum.Z.Plus(h.Times(g.Z)));
        }
        else
        {
            AddVarying(ref sum, i, j);
        }
    }

    private static Lanes[] InLanes(bool volume, int corners)
    {
        Point[] slopes = CellRule.Gauss(volume, corners).Slopes;
        return
        [
            .. from first in Enumerable.Range(0, slopes.Length / corners / 4)
               from corner in Enumerable.Range(0, corners)
               from axis in Enumerable.Range(0, 3)
               select Vector256.Create<double>(
                   [.. Enumerable.Range(4 * first, 4).Select(q => slopes[(q * corners) + corner][axis])]),
        ];
    }

    [MethodImpl(Jit.Hot)]
    private readonly void AddVarying(ref Dyad sum, int i, int j)
    {
        Wide g = Wide.At(varying, i), h = Wide.At(varying, j);
        if (groups == 1)
        {
            sum.X = sum.X.Plus(new(Vector256.Sum(g.X * h.X), Vector256.Sum(g.X * h.Y), 0));
            sum.Y = sum.Y.Plus(new(Vector256.Sum(g.Y * h.X), Vector256.Sum(g.Y * h.Y), 0));
            return;
        }

        Wide g2 = Wide.At(varying, count + i), h2 = Wide.At(varying, count + j);
        sum.X = sum.X.Plus(h.Times(g.X).Plus(h2.Times(g2.X)).Sum());
        sum.Y = sum.Y.Plus(h.Times(g.Y).Plus(h2.Times(g2.Y)).Sum());
        sum.Z = sum.Z.Plus(h.Times(g.Z).Plus(h2.Times(g2.Z)).Sum());
    }

    /// <summary>Returns whether the element is not flat.</summary>
    [MethodImpl(Jit.Inline)]
    private readonly bool OnSimplex(ReadOnlySpan<Point> points, ReadOnlySpan<int> corners, double young)
    {
        bool volume = corners.Length == 4;
        Point origin = points[corners[0]], u = points[corners[1]].Minus(origin), v = points[corners[2]].Minus(origin);
        Point w = volume ? points[corners[3]].Minus(origin) : new(0, 0, 1), first = v.Cross(w);
        double determinant = first.Dot(u), scale = Math.Sqrt(young / ((volume ? 6 : 2) * Math.Abs(determinant)));
        Point g1 = first.Times(scale), g2 = w.Cross(u).Times(scale), g3 = volume ? u.Cross(v).Times(scale) : default;
        (constant[3], constant[2], constant[1], constant[0]) = (g3, g2, g1, g1.Plus(g2).Plus(g3).Times(-1));
        return volume
            ? !Flatness.OfVolume(determinant, origin, u, v, w)
            : !Flatness.OfArea(determinant * determinant, origin, u, v);
    }

    /// <summary>Returns whether the element is clearly neither flat nor tangled.</summary>
    [MethodImpl(Jit.Hot)]
    private readonly bool OnCell(ReadOnlySpan<Point> points, ReadOnlySpan<int> corners, double young)
    {
        (Point origin, bool volume) = (points[corners[0]], groups == 2);
        Lanes lowest = Vector256.Create(double.MaxValue), highest = -lowest, edges = default;
        for (int group = 0; group < groups; group++)
        {
            ReadOnlySpan<Lanes> slopes = Slopes[count].AsSpan(3 * count * group, 3 * count);
            Wide u = default, v = default, w = default;
            for (int i = 1; i < corners.Length; i++)
            {
                Wide offset = Wide.Of(points[corners[i]].Minus(origin)), g = Wide.At(slopes, i);
                u = u.Plus(offset.Times(g.X));
                v = v.Plus(offset.Times(g.Y));
                w = w.Plus(offset.Times(g.Z));
            }

            edges += u.Dot(u) + v.Dot(v) + w.Dot(w);
            w = volume ? w : Wide.Of(new(0, 0, 1));
            Wide first = v.Cross(w);
            Lanes determinant = first.Dot(u);
            (lowest, highest) = (Vector256.MinNative(lowest, determinant), Vector256.MaxNative(highest, determinant));
            Lanes scale = Vector256.Sqrt(Vector256.Create(young / (4 * groups)) / Vector256.Abs(determinant));
            first = first.Times(scale);
            Wide second = w.Cross(u).Times(scale), third = u.Cross(v).Times(scale);
            Span<Lanes> gradients = varying.Slice(3 * count * group, 3 * count);
            for (int i = 0; i < corners.Length; i++)
            {
                var g = Wide.At(slopes, i);
                g = first.Times(g.X).Plus(second.Times(g.Y)).Plus(third.Times(g.Z));
                (gradients[3 * i], gradients[(3 * i) + 1], gradients[(3 * i) + 2]) = (g.X, g.Y, g.Z);
            }
        }

        var least = Vector256.Create(Flatness.Bound(Vector256.Sum(edges), origin, volume));
        return Vector256.GreaterThanAll(lowest, least) || Vector256.LessThanAll(highest, -least);
    }

    /// <summary>A vector in space at each of four points.</summary>
    private readonly record struct Wide(Lanes X, Lanes Y, Lanes Z)
    {
        [MethodImpl(Jit.Inline)]
        public static Wide Of(Point p) => new(Vector256.Create(p.X), Vector256.Create(p.Y), Vector256.Create(p.Z));

        [MethodImpl(Jit.Inline)]
        public static Wide At(ReadOnlySpan<Lanes> all, int i) => new(all[3 * i], all[(3 * i) + 1], all[(3 * i) + 2]);

        [MethodImpl(Jit.Inline)]
        public Wide Plus(Wide other) => new(X + other.X, Y + other.Y, Z + other.Z);

        [MethodImpl(Jit.Inline)]
        public Wide Times(Lanes factor) => new(X * factor, Y * factor, Z * factor);

        [MethodImpl(Jit.Inline)]
        public Lanes Dot(Wide other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

        [MethodImpl(Jit.Inline)]
        public Wide Cross(Wide o) => new((Y * o.Z) - (Z * o.Y), (Z * o.X) - (X * o.Z), (X * o.Y) - (Y * o.X));

        [MethodImpl(Jit.Inline)]
        public Point Sum() => new(Vector256.Sum(X), Vector256.Sum(Y), Vector256.Sum(Z));
    }
}
