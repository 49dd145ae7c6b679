namespace Coarsen.Core;

/// <summary>An axis-parallel box around some nodes.</summary>
internal readonly record struct Bounds(Point Low, Point High)
{
    public Point Extent => High.Minus(Low);

    public double LongestSide => Math.Max(Extent.X, Math.Max(Extent.Y, Extent.Z));

    [MethodImpl(Jit.Hot)]
    public static Bounds Of(Mesh mesh, ReadOnlySpan<int> nodes)
    {
        ReadOnlySpan<Point> points = mesh.Positions;
        Point low = nodes.IsEmpty ? default : points[nodes[0]], high = low;
        foreach (int node in nodes)
        {
            Point p = points[node];
            low = new Point(double.MinNative(low.X, p.X), double.MinNative(low.Y, p.Y), double.MinNative(low.Z, p.Z));
            high = new Point(double.MaxNative(high.X, p.X), double.MaxNative(high.Y, p.Y), double.MaxNative(high.Z, p.Z));
        }

        return new Bounds(low, high);
    }
}
