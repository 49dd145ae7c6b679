namespace Coarsen.Core;

/// <summary>Whether the area or volume that some edges span is lost in rounding.</summary>
/// <remarks>
/// The determinant rounds at the size of the edges, and the corners at the size of their coordinates. The second
/// is what hides a flat element that is small or far from the origin.
/// </remarks>
internal static class Flatness
{
    // Both are squares.
    private const double OfEdges = 1e-28;
    private const double OfCoordinates = 1e-30;

    /// <summary>A determinant above this is not flat, if the squares of the edges sum to no more than is given.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Bound(double squares, Point corner, bool volume) =>
        Math.Sqrt((volume ? squares : 1) * squares * ((OfEdges * squares) + (OfCoordinates * corner.Dot(corner))));

    [MethodImpl(Jit.Inline)]
    public static bool OfArea(double squaredDeterminant, Point corner, Point u, Point v)
    {
        double a = u.Dot(u), b = v.Dot(v);
        return !(squaredDeterminant > (OfEdges * a * b) + (OfCoordinates * corner.Dot(corner) * (a + b)));
    }

    [MethodImpl(Jit.Inline)]
    public static bool OfVolume(double determinant, Point corner, Point u, Point v, Point w)
    {
        double a = u.Dot(u), b = v.Dot(v), c = w.Dot(w);
        return !(determinant * determinant > (OfEdges * a * b * c) + (OfCoordinates * corner.Dot(corner) * ((a * b) + ((a + b) * c))));
    }
}
