namespace Coarsen.Core;

/// <summary>Cuts a polygon, which need not be convex or quite flat, into triangles by clipping its ears.</summary>
internal static class Polygons
{
    public const int MostCorners = 4096;

    /// <summary>Whether no corner turns against the others.</summary>
    [MethodImpl(Jit.Hot)]
    public static bool IsConvex(ReadOnlySpan<Point> points, ReadOnlySpan<int> corners)
    {
        Point normal = Normal(points, corners);
        for (int k = 0; k < corners.Length; k++)
        {
            Point a = points[corners[k == 0 ? ^1 : k - 1]], c = points[corners[k + 1 == corners.Length ? 0 : k + 1]];
            if (Turn(a, points[corners[k]], c, normal) < -1e-9 * normal.Dot(normal))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The corners of the triangles in turn; null if the polygon crosses itself or has no area.</summary>
    /// <remarks>The ear of the best shape goes first, which keeps corners on a straight side out of slivers.</remarks>
    [MethodImpl(Jit.Hot)]
    public static int[]? Triangulate(ReadOnlySpan<Point> points, ReadOnlySpan<int> corners)
    {
        Point normal = Normal(points, corners);
        List<int> ring = [.. corners];
        int[] triangles = new int[3 * (corners.Length - 2)];
        double[] shapes = new double[corners.Length];
        for (int made = 0; made < triangles.Length; made += 3)
        {
            int count = ring.Count, best;
            for (int k = 0; k < count; k++)
            {
                Point a = points[ring[(k + count - 1) % count]], b = points[ring[k]], c = points[ring[(k + 1) % count]];
                Point u = b.Minus(a), v = c.Minus(b), w = a.Minus(c);
                double shape = Turn(a, b, c, normal) / (u.Dot(u) + v.Dot(v) + w.Dot(w));
                shapes[k] = shape > 0 ? shape : 0;
            }

            do
            {
                Setup.ThrowIfCancelled();
                best = System.Numerics.Tensors.TensorPrimitives.IndexOfMax<double>(shapes.AsSpan(0, count));
                if (shapes[best] == 0)
                {
                    return null;
                }

                shapes[best] = 0;
                (triangles[made], triangles[made + 1]) = (ring[(best + count - 1) % count], ring[best]);
                triangles[made + 2] = ring[(best + 1) % count];
            }
            while (HoldsACorner(points, triangles.AsSpan(made, 3), ring, normal));

            ring.RemoveAt(best);
        }

        return triangles;
    }

    /// <summary>Whether another corner lies in the triangle or on its sides.</summary>
    [MethodImpl(Jit.Hot)]
    private static bool HoldsACorner(ReadOnlySpan<Point> points, ReadOnlySpan<int> ear, List<int> ring, Point normal)
    {
        Point a = points[ear[0]], b = points[ear[1]], c = points[ear[2]];
        double least = -1e-5 * Turn(a, b, c, normal);
        foreach (int corner in ring)
        {
            Point p = points[corner];
            if (Turn(c, a, p, normal) >= least && Turn(a, b, p, normal) >= least && Turn(b, c, p, normal) >= least
                && p != a && p != b && p != c)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(Jit.Inline)]
    private static double Turn(Point a, Point b, Point c, Point normal) => b.Minus(a).Cross(c.Minus(b)).Dot(normal);

    /// <summary>Twice the vector area.</summary>
    [MethodImpl(Jit.Inline)]
    private static Point Normal(ReadOnlySpan<Point> points, ReadOnlySpan<int> corners)
    {
        Point sum = default, origin = points[corners[0]];
        for (int k = 2; k < corners.Length; k++)
        {
            sum = sum.Plus(points[corners[k - 1]].Minus(origin).Cross(points[corners[k]].Minus(origin)));
        }

        return sum;
    }
}
