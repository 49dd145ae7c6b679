namespace Coarsen.Core;

/// <summary>Steele, Lea and Flood's SplitMix64: the same stream on every runtime, which System.Random does not promise.</summary>
internal struct SeededRandom(ulong seed)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private ulong state = seed;

    /// <summary>A well-mixed function of the key, for random numbers that do not depend on the order of use.</summary>
    [MethodImpl(Jit.Inline)]
    public static ulong Hash(ulong key)
    {
        ulong z = key + Increment;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    [MethodImpl(Jit.Inline)]
    public ulong NextBits()
    {
        ulong bits = Hash(state);
        state += Increment;
        return bits;
    }

    /// <summary>An integer in [0, bound).</summary>
    [MethodImpl(Jit.Inline)]
    public int Next(int bound) => (int)(((NextBits() >> 32) * (ulong)bound) >> 32);

    /// <summary>A number in [0, 1).</summary>
    [MethodImpl(Jit.Inline)]
    public double NextDouble() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    /// <summary>Fills with numbers in [−1, 1).</summary>
    [MethodImpl(Jit.Hot)]
    public void Fill(Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = (2 * NextDouble()) - 1;
        }
    }
}
