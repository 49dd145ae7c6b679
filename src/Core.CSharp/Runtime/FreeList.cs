namespace Coarsen.Core;

/// <summary>Idle blocks of the <see cref="Pool"/>, in the order of their return, under one lock.</summary>
internal sealed class FreeList
{
    private readonly Lock gate = new();
    private Entry[] entries = new Entry[64];
    private int count;

    [MethodImpl(Jit.Hot)]
    public void Add(long[] block)
    {
        lock (gate)
        {
            if (count == entries.Length)
            {
                Array.Resize(ref entries, 2 * count);
            }

            entries[count++] = new Entry(block, Environment.TickCount64);
        }
    }

    /// <summary>
    /// The smallest block that fits and is not wastefully large; of equals the latest, which is in cache.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public long[]? Take(int words)
    {
        lock (gate)
        {
            int best = -1;
            long bestLength = (4L * words) + 1;
            for (int i = count - 1; i >= 0 && bestLength != words; i--)
            {
                int length = entries[i].Block.Length;
                if (length >= words && length < bestLength)
                {
                    (best, bestLength) = (i, length);
                }
            }

            if (best < 0)
            {
                return null;
            }

            long[] block = entries[best].Block;
            Remove(best, 1);
            return block;
        }
    }

    /// <summary>Drops the blocks that have lain idle for at least this long.</summary>
    public void Trim(long idleMilliseconds)
    {
        lock (gate)
        {
            int idle = 0;
            while (idle < count && Environment.TickCount64 - entries[idle].ReturnedAt >= idleMilliseconds)
            {
                idle++;
            }

            Remove(0, idle);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Remove(int first, int length)
    {
        for (int i = first; i < count; i++)
        {
            entries[i] = i + length < count ? entries[i + length] : default;
        }

        count -= length;
    }

    private readonly record struct Entry(long[] Block, long ReturnedAt);
}
