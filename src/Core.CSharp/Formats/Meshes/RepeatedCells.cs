using System.Numerics;

namespace Coarsen.Core;

/// <summary>Finds cells with the same corners, as Gmsh 2 writes for an element in two physical groups.</summary>
internal static class RepeatedCells
{
    // Cells are first dealt into buckets of about this size, so that the hash table of each stays in the cache.
    private const int BucketSize = 1 << 13;

    /// <summary>The first of each set of equal cells, and for every cell its place among those; null if all differ.</summary>
    [MethodImpl(Jit.Hot)]
    public static (int[] Distinct, int[] Places)? Find(IndexLists cells)
    {
        int bucketCount = 1 + (cells.Count / BucketSize);
        uint[] hashes = Arrays.Uninitialized<uint>(cells.Count);
        Loop.Ranges(cells.Count, (start, end) => Hash(cells, start, end, hashes));
        int[] starts = new int[bucketCount + 1];
        foreach (uint hash in hashes)
        {
            starts[Bucket(hash, bucketCount) + 1]++;
        }

        var dealt = Arrays.Uninitialized<(uint Hash, int Cell)>(Arrays.CountsToStarts(starts));
        int[] next = [.. starts];
        for (int cell = 0; cell < hashes.Length; cell++)
        {
            dealt[next[Bucket(hashes[cell], bucketCount)]++] = (hashes[cell], cell);
        }

        var repeats = Loop.Map(bucketCount, (bucket, end) => Repeats(cells, dealt.AsSpan(starts[bucket]..starts[end])), grain: 1);
        return repeats.All(list => list.Count == 0) ? null : Renumber(cells.Count, repeats);
    }

    [MethodImpl(Jit.Inline)]
    private static int Bucket(uint hash, int bucketCount) => (int)(((ulong)hash * (uint)bucketCount) >> 32);

    /// <summary>A hash that does not depend on the order of the corners.</summary>
    [MethodImpl(Jit.Hot)]
    private static void Hash(IndexLists cells, int start, int end, uint[] hashes)
    {
        for (int cell = start; cell < end; cell++)
        {
            ulong sum = 0;
            foreach (int corner in cells[cell])
            {
                sum += SeededRandom.Hash((ulong)corner);
            }

            hashes[cell] = (uint)(sum >> 32);
        }
    }

    [MethodImpl(Jit.Hot)]
    private static List<(int Cell, int First)> Repeats(IndexLists cells, ReadOnlySpan<(uint Hash, int Cell)> bucket)
    {
        List<(int, int)> repeats = [];
        int mask = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Min((4L * bucket.Length) + 1, 1 << 30)) - 1;
        using var rented = Pool.Rent<int>(mask + 1);
        Span<int> table = rented.Span;
        table.Fill(-1);
        for (int i = 0; i < bucket.Length; i++)
        {
            (uint hash, int cell) = bucket[i];
            int slot = (int)hash & mask;
            while (table[slot] >= 0 && !(bucket[table[slot]].Hash == hash && SameCorners(cells[cell], cells[bucket[table[slot]].Cell])))
            {
                slot = (slot + 1) & mask;
            }

            if (table[slot] < 0)
            {
                table[slot] = i;
            }
            else
            {
                repeats.Add((cell, bucket[table[slot]].Cell));
            }
        }

        return repeats;
    }

    private static bool SameCorners(ReadOnlySpan<int> a, ReadOnlySpan<int> b) =>
        a.Length == b.Length && (a.SequenceEqual(b) || (ContainsAll(a, b) && ContainsAll(b, a)));

    private static bool ContainsAll(ReadOnlySpan<int> set, ReadOnlySpan<int> items) => !items.ContainsAnyExcept(set);

    [MethodImpl(Jit.Hot)]
    private static (int[] Distinct, int[] Places) Renumber(int count, List<(int Cell, int First)>[] repeats)
    {
        int[] places = Arrays.Identity(count);
        foreach ((int cell, int first) in repeats.SelectMany(list => list))
        {
            places[cell] = first;
        }

        int[] distinct = new int[count - repeats.Sum(list => list.Count)];
        for (int cell = 0, kept = 0; cell < count; cell++)
        {
            if (places[cell] == cell)
            {
                distinct[kept] = cell;
                places[cell] = kept++;
            }
            else
            {
                places[cell] = places[places[cell]];
            }
        }

        return (distinct, places);
    }
}
