namespace Coarsen.Core;

/// <summary>A symmetric diffusion tensor. In the plane, the entries with z may be left at 0.</summary>
/// <param name="Xx">The entry xx.</param>
/// <param name="Yy">The entry yy.</param>
/// <param name="Zz">The entry zz.</param>
/// <param name="Xy">The entries xy and yx.</param>
/// <param name="Xz">The entries xz and zx.</param>
/// <param name="Yz">The entries yz and zy.</param>
public readonly record struct SymmetricTensor(double Xx, double Yy, double Zz = 0, double Xy = 0, double Xz = 0, double Yz = 0)
{
    [MethodImpl(Jit.Inline)]
    internal Point Times(Point v) =>
        new((Xx * v.X) + (Xy * v.Y) + (Xz * v.Z), (Xy * v.X) + (Yy * v.Y) + (Yz * v.Z), (Xz * v.X) + (Yz * v.Y) + (Zz * v.Z));

    /// <summary>Whether the pivots of its factorisation are positive; in the plane z = const only the first two count.</summary>
    internal bool IsPositiveDefinite(bool flat)
    {
        double second = Yy - (Xy / Xx * Xy), coupling = Yz - (Xy / Xx * Xz);
        double third = Zz - (Xz / Xx * Xz) - (coupling / second * coupling);
        return double.IsFinite(Xx + second + third) && Xx > 0 && second > 0 && (flat || third > 0);
    }
}
