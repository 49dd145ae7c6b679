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
/// </remarks>
internal static class Pool
{
    private const int CacheLine = 64;
    private const int WordsPerLine = CacheLine / sizeof(long);
    private const int SmallestBlock = 512;
    private const long IdleMilliseconds = 10_000;
    private static readonly Lock Gate = new();
    private static readonly List<(long[] Block, long ReturnedAt)> Free = new(64);

    // The most entries that were found to fit. Asking the collector allocates, so a repeated solve does not ask again.
    private static double approvedEntries;

    static Pool() => _ = new Trimmer();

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
    public static void Return(long[] block)
    {
        lock (Gate)
        {
            Free.Add((block, Environment.TickCount64));
        }
    }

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
        lock (Gate)
        {
            long now = Environment.TickCount64;
            Free.RemoveAll(entry => now - entry.ReturnedAt >= idleMilliseconds);
        }
    }

    /// <summary>The smallest free block that fits and is not wastefully large; of equals the latest, which is in cache.</summary>
    [MethodImpl(Jit.Hot)]
    private static long[]? Take(int words)
    {
        lock (Gate)
        {
            int best = -1;
            long bestLength = (4L * words) + 1;
            for (int i = Free.Count - 1; i >= 0 && bestLength != words; i--)
            {
                int length = Free[i].Block.Length;
                if (length >= words && length < bestLength)
                {
                    (best, bestLength) = (i, length);
                }
            }

            if (best < 0)
            {
                return null;
            }

            long[] block = Free[best].Block;
            Free.RemoveAt(best);
            return block;
        }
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
