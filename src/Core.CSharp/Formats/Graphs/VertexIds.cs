using System.Collections;
using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>Whole-number ids in ascending order, which become text only when asked for.</summary>
internal sealed class VertexIds : IReadOnlyList<string>
{
    private readonly long[] ids;

    private VertexIds(long[] ids) => this.ids = ids;

    public int Count => ids.Length;

    public string this[int vertex] => Invariant($"{ids[vertex]}");

    /// <summary>The distinct ids, and in <paramref name="vertices"/> the place among them of each one mentioned.</summary>
    [MethodImpl(Jit.Hot)]
    public static VertexIds Rank(ReadOnlySpan<long> mentioned, Span<int> vertices)
    {
        long least = long.MaxValue, greatest = long.MinValue;
        foreach (long id in mentioned)
        {
            (least, greatest) = (Math.Min(least, id), Math.Max(greatest, id));
        }

        bool dense = (ulong)(greatest - least) < (ulong)Math.Min(4L * mentioned.Length, Array.MaxLength);
        (long[] ids, int[] ranks) = dense ? RankDense(mentioned, least, (int)(greatest - least + 1), vertices) : RankSparse(mentioned, vertices);
        foreach (ref int vertex in vertices)
        {
            vertex = ranks[vertex];
        }

        return new VertexIds(ids);
    }

    public IEnumerator<string> GetEnumerator() => Enumerable.Range(0, Count).Select(vertex => this[vertex]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Gives each mention a slot, and each slot its rank.</summary>
    [MethodImpl(Jit.Hot)]
    private static (long[] Ids, int[] Ranks) RankDense(ReadOnlySpan<long> mentioned, long least, int range, Span<int> slots)
    {
        int[] ranks = new int[range];
        for (int k = 0; k < mentioned.Length; k++)
        {
            slots[k] = (int)(mentioned[k] - least);
            ranks[slots[k]] = 1;
        }

        long[] ids = new long[ranks.AsSpan().Count(1)];
        for (int slot = 0, rank = 0; slot < range; slot++)
        {
            if (ranks[slot] == 1)
            {
                ids[rank] = least + slot;
                ranks[slot] = rank++;
            }
        }

        return (ids, ranks);
    }

    [MethodImpl(Jit.Hot)]
    private static (long[] Ids, int[] Ranks) RankSparse(ReadOnlySpan<long> mentioned, Span<int> slots)
    {
        var slotOf = new Dictionary<long, int>(new MixedHash());
        for (int k = 0; k < mentioned.Length; k++)
        {
            ref int slot = ref CollectionsMarshal.GetValueRefOrAddDefault(slotOf, mentioned[k], out bool known);
            slots[k] = slot = known ? slot : slotOf.Count - 1;
        }

        long[] ids = [.. slotOf.Keys];
        int[] byRank = [.. slotOf.Values], ranks = new int[ids.Length];
        Array.Sort(ids, byRank);
        for (int rank = 0; rank < byRank.Length; rank++)
        {
            ranks[byRank[rank]] = rank;
        }

        return (ids, ranks);
    }
}
