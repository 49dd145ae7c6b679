namespace Coarsen.Core;

/// <summary>The local coordinates of *SYSTEM, by which Abaqus/CAE places instances in a file without parts.</summary>
/// <remarks>
/// The first line gives the origin a and perhaps a point b on the x axis, and the second a point c in the xy plane.
/// Without c the z axis stays as it is, and the x axis is the horizontal part of b − a.
/// </remarks>
internal sealed class AbaqusSystem
{
    private Point origin;
    private Point towards = new(1, 0, 0);
    private (Point X, Point Y, Point Z) axes;
    private int lines;

    public void ReadLine(Scanner text)
    {
        Point normal = new(0, 0, 1);
        if (++lines == 1)
        {
            origin = ReadPoint(text);
            towards = text.AtLineEnd() ? towards : ReadPoint(text).Minus(origin);
        }
        else
        {
            normal = lines == 2
                ? Unit(towards.Cross(ReadPoint(text).Minus(origin)))
                : throw text.Unexpected("a keyword");
        }

        Point y = Unit(normal.Cross(towards));
        axes = (y.Cross(normal), y, normal);
        text.EndLine();
    }

    public Point ToGlobal(Point local) => double.IsFinite(axes.X.Dot(axes.X))
        ? origin.Plus(axes.X.Times(local.X)).Plus(axes.Y.Times(local.Y)).Plus(axes.Z.Times(local.Z))
        : throw Require.Error($"the points of the *SYSTEM at {origin} do not span a plane.");

    private static Point Unit(Point vector) => vector.Times(1 / Math.Sqrt(vector.Dot(vector)));

    private static Point ReadPoint(Scanner text)
    {
        Span<double> xyz = stackalloc double[3];
        AbaqusLines.ReadReals(text, xyz, "a coordinate");
        return new(xyz[0], xyz[1], xyz[2]);
    }
}
