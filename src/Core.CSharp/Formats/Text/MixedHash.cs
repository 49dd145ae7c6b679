namespace Coarsen.Core;

/// <summary>A hash of all 64 bits. The default one folds the halves together, so that packed pairs of numbers collide.</summary>
internal sealed class MixedHash : IEqualityComparer<long>
{
    public bool Equals(long x, long y) => x == y;

    public int GetHashCode(long value) => (int)SeededRandom.Hash((ulong)value);
}
