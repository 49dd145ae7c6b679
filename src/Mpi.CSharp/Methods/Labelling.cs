namespace Coarsen.Mpi;

/// <summary>Labels that mean the same on every rank, such as the number of a box. A negative one means none.</summary>
internal static class Labelling
{
    /// <summary>The labels that occur here, ascending, without those that this rank owns in a layout.</summary>
    [MethodImpl(Jit.Hot)]
    public static long[] Distinct(long[] labels, Layout? without = null)
    {
        HashSet<long> seen = [];
        for (int row = 0; row < labels.Length; row++)
        {
            if (labels[row] >= 0 && (row == 0 || labels[row] != labels[row - 1]) && without?.Owns(labels[row]) != true)
            {
                seen.Add(labels[row]);
            }
        }

        return [.. seen.Order()];
    }

    /// <summary>Each row's place among the labels that occur here, or −1; and those labels.</summary>
    [MethodImpl(Jit.Hot)]
    public static (int[] Labels, long[] Distinct) Compact(long[] labels)
    {
        long[] distinct = Distinct(labels);
        int[] places = Arrays.Uninitialized<int>(labels.Length);
        for (int row = 0; row < labels.Length; row++)
        {
            places[row] = labels[row] < 0 ? -1 : row > 0 && labels[row] == labels[row - 1] ? places[row - 1] : distinct.AsSpan().BinarySearch(labels[row]);
        }

        return (places, distinct);
    }

    /// <summary>Collective. For each of the labels that occur here, the lowest rank that has it.</summary>
    public static int[] Owners(long[] distinct)
    {
        Dictionary<long, int> first = [];
        return World.Ask(
            Array.ConvertAll(distinct, label => (Label: label, World.Rank)),
            Array.ConvertAll(distinct, label => (int)(label % World.Size)),
            claims => Array.ConvertAll(claims, claim => first.TryAdd(claim.Label, claim.Rank) ? claim.Rank : first[claim.Label]));
    }

    /// <summary>Collective. For each key, the sum of the counts of all lower keys on any rank, each taken once; and the sum of all.</summary>
    public static (long[] Before, long Total) Prefixes((long Key, int Count)[] counts, long keyCount)
    {
        var homes = Layout.Even(keyCount);
        long total = 0;
        long[] before = World.Ask(counts, Array.ConvertAll(counts, item => homes.OwnerOf(item.Key)), asked =>
        {
            int[] starts = new int[homes.Count + 1];
            Array.ForEach(asked, item => starts[item.Key - homes.First + 1] = item.Count);
            var sums = Layout.Of(Arrays.CountsToStarts(starts));
            total = sums.Total;
            return Array.ConvertAll(asked, item => sums.First + starts[item.Key - homes.First]);
        });
        return (before, total);
    }
}
