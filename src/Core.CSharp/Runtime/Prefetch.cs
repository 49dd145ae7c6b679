using System.Runtime.Intrinsics.X86;

namespace Coarsen.Core;

/// <summary>A hint for loops that stream from memory in bursts too short, or too many streams, for the processor's own prefetcher.</summary>
internal static unsafe class Prefetch
{
    // One tile of a vector of doubles, so that a tile's update asks for the next one's operands.
    private const int Distance = 2048;

    /// <summary>Asks for the bytes at an address, which need not exist.</summary>
    [MethodImpl(Jit.Inline)]
    public static void At(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>Asks for the bytes some way past the address.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Ahead(void* address) => At((byte*)address + Distance);

    /// <summary>The same for an entry of a vector.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Ahead<T>(ref T vector, nuint index)
        where T : unmanaged => Ahead(Unsafe.AsPointer(ref Unsafe.Add(ref vector, index)));
}
