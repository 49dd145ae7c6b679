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

    /// <summary>A quicker test that is enough to show that an element is not flat.</summary>
    /// <param name="determinant">The area or volume that the edges span.</param>
    /// <param name="edges">At least the sum of the edges' squares.</param>
    /// <param name="corner">The square of a corner's distance from the origin.</param>
    /// <param name="volume">Whether there are three edges.</param>
    [MethodImpl(Jit.Inline)]
    public static bool IsClear(double determinant, double edges, double corner, bool volume) =>
        determinant * determinant > (volume ? edges : 1) * edges * ((OfEdges * edges) + (OfCoordinates * corner));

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
