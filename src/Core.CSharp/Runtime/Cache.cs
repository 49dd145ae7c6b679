using System.Runtime.Intrinsics.X86;

namespace Coarsen.Core;

/// <summary>Hints for loops that follow more streams through memory than the processor can track.</summary>
internal static unsafe class Cache
{
    /// <summary>Starts to load an address, which need not be valid. Does nothing where .NET has no such instruction.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }
}
