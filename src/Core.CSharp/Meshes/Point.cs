namespace Coarsen.Core;

/// <summary>A position in space. A mesh in the plane has Z = 0.</summary>
/// <param name="X">The first coordinate.</param>
/// <param name="Y">The second coordinate.</param>
/// <param name="Z">The third coordinate.</param>
public readonly record struct Point(double X, double Y, double Z)
{
    internal double this[int axis] => axis == 0 ? X : axis == 1 ? Y : Z;

    /// <inheritdoc/>
    public override string ToString() => Invariant($"({X:G6}, {Y:G6}, {Z:G6})");

    [MethodImpl(Jit.Inline)]
    internal Point Plus(Point other) => new(X + other.X, Y + other.Y, Z + other.Z);

    [MethodImpl(Jit.Inline)]
    internal Point Minus(Point other) => new(X - other.X, Y - other.Y, Z - other.Z);

    [MethodImpl(Jit.Inline)]
    internal Point Times(double factor) => new(X * factor, Y * factor, Z * factor);

    [MethodImpl(Jit.Inline)]
    internal double Dot(Point other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    [MethodImpl(Jit.Inline)]
    internal Point Cross(Point other) => new((Y * other.Z) - (Z * other.Y), (Z * other.X) - (X * other.Z), (X * other.Y) - (Y * other.X));
}
