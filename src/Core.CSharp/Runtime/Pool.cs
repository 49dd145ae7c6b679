using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>A rented buffer with arbitrary contents, aligned to a cache line. Its one owner disposes it once.</summary>
internal readonly struct Rented<T>(long[] block, int offset, int length) : IDisposable
    where T : unmanaged
{
    public Span<T> Span
    {
        [MethodImpl(Jit.Inline)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<long, T>(ref block[offset]), length);
    }

    /// <summary>False for the default value, which holds no buffer.</summary>
    public bool IsRented => block is not null;

    public void Dispose()
    {
        if (block is not null)
        {
            Pool.Return(block);
        }
    }
}

/// <summary>Aligned scratch buffers, shared by all threads and element types.</summary>
/// <remarks>
/// Operators rent their work vectors on each call, which is what lets several solves share one preconditioner.
/// The blocks are managed arrays: one that is never returned is collected, and so is one that lies idle.
/// Each thread returns small blocks to its own list, and looks there first, so parallel tasks do not share a lock.
/// </remarks>
internal static class Pool
{
    private const int CacheLine = 64;
    private const int WordsPerLine = CacheLine / sizeof(long);
    private const int SmallestBlock = 512;
    private const int LargestSmallBlock = 1 << 16;
    private const long IdleMilliseconds = 10_000;

    // The first list holds the large blocks. Threads are dealt the others in turn.
    private static readonly FreeList[] Lists = new FreeList[1 + (2 * Environment.ProcessorCount)];
    private static uint threads;

    [ThreadStatic]
    private static int ownList;

    // The most entries that were found to fit. Asking the collector allocates, so a repeated solve does not ask again.
    private static double approvedEntries;

    static Pool()
    {
        for (int list = 0; list < Lists.Length; list++)
        {
            Lists[list] = new FreeList();
        }

        _ = new Trimmer();
    }

    [MethodImpl(Jit.Hot)]
    public static Rented<T> Rent<T>(int length)
        where T : unmanaged
    {
        long needed = (((long)length * Unsafe.SizeOf<T>()) / sizeof(long)) + (2 * WordsPerLine);
        int words = checked((int)Math.Max(needed, SmallestBlock));
        long[] block = Take(words) ?? Arrays.Uninitialized<long>(words, pinned: true);
        int misalignment = (int)(Marshal.UnsafeAddrOfPinnedArrayElement(block, 0) & (CacheLine - 1));
        return new Rented<T>(block, ((CacheLine - misalignment) % CacheLine) / sizeof(long), length);
    }

    [MethodImpl(Jit.Hot)]
    public static void Return(long[] block) => Lists[ListFor(block.Length)].Add(block);

    /// <summary>Refuses a solve whose vectors, of this length and number, do not fit in memory.</summary>
    [MethodImpl(Jit.Hot)]
    public static void RequireRoom(double length, int vectors, string remedy)
    {
        if (length * vectors > approvedEntries || length > Array.MaxLength)
        {
            Arrays.RequireRoom(length, vectors * sizeof(double), "The vectors of the solve", remedy);
            approvedEntries = length * vectors;
        }
    }

    /// <summary>Leaves to the collector the blocks that have lain idle for at least this long.</summary>
    public static void Trim(long idleMilliseconds)
    {
        foreach (FreeList list in Lists)
        {
            list.Trim(idleMilliseconds);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static int ListFor(int words)
    {
        if (ownList == 0)
        {
            ownList = 1 + (int)(Interlocked.Increment(ref threads) % (uint)(Lists.Length - 1));
        }

        return words > LargestSmallBlock ? 0 : ownList;
    }

    /// <summary>
    /// Looks in every list before it gives up, so a task that moves to another thread allocates nothing.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static long[]? Take(int words)
    {
        long[]? block = Lists[ListFor(words)].Take(words);
        for (int list = 0; block is null && words <= LargestSmallBlock && list < Lists.Length; list++)
        {
            block = Lists[list].Take(words);
        }

        return block;
    }

    /// <summary>Unreachable from birth, so that each full collection runs its finalizer.</summary>
    private sealed class Trimmer
    {
        ~Trimmer()
        {
            Trim(IdleMilliseconds);
            GC.ReRegisterForFinalize(this);
        }
    }
}
