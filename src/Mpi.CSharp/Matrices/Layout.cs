namespace Coarsen.Mpi;

/// <summary>Global indices in consecutive ranges, one to each rank. A range may be empty.</summary>
internal sealed class Layout(long[] starts)
{
    // With fewer rows, a rank spends more time on a level's messages than on its products.
    private const int FewestRows = 1000;

    public long Total => starts[^1];

    /// <summary>This rank's first index.</summary>
    public long First { get; } = starts[World.Rank];

    /// <summary>This rank's number of indices.</summary>
    public int Count { get; } = starts[World.Rank + 1] - starts[World.Rank] is var count && count <= Array.MaxLength
        ? (int)count
        : throw Require.Error($"A rank would hold {starts[World.Rank + 1] - starts[World.Rank]} rows, above the limit of {Array.MaxLength}. Use more ranks.");

    public (long First, long End) Range => (First, First + Count);

    /// <summary>The ranks whose range is not empty.</summary>
    public int Holders => Enumerable.Range(0, World.Size).Count(rank => starts[rank + 1] > starts[rank]);

    /// <summary>Each rank has as many indices as it says.</summary>
    public static Layout Of(long count)
    {
        long[] starts = [0, .. World.AllGather(count)];
        for (int rank = 0; rank < World.Size; rank++)
        {
            starts[rank + 1] += starts[rank];
        }

        return new Layout(starts);
    }

    /// <summary>Near-equal ranges of whole nodes, on as many ranks as there are parts, or on all with 0.</summary>
    public static Layout Even(long total, int parts = 0, int blockSize = 1)
    {
        int holders = HoldersOf(parts);
        Int128 nodes = total / blockSize;
        long NodesBefore(int rank) => (long)(((nodes * Math.Min(rank, holders)) + holders - 1) / holders);
        return new([.. Enumerable.Range(0, World.Size + 1).Select(rank => blockSize * NodesBefore(rank))]);
    }

    /// <summary>The ranks that hold rows when no part may be divided. No parts means one to a rank.</summary>
    public static int HoldersOf(int parts) => parts == 0 ? World.Size : Math.Min(parts, World.Size);

    /// <summary>Collective. For each key, the sum of the counts of all lower keys; and the sum of all.</summary>
    /// <remarks>A key that several ranks name counts once.</remarks>
    public static (long[] Before, long Total) Prefixes((long Key, int Count)[] counts, long keyCount)
    {
        Layout homes = Even(keyCount);
        long total = 0;
        long[] before = World.Ask(counts, Array.ConvertAll(counts, item => homes.OwnerOf(item.Key)), asked =>
        {
            int[] starts = new int[homes.Count + 1];
            Array.ForEach(asked, item => starts[item.Key - homes.First + 1] = item.Count);
            Layout sums = Of(Arrays.CountsToStarts(starts));
            total = sums.Total;
            return Array.ConvertAll(asked, item => sums.First + starts[item.Key - homes.First]);
        });
        return (before, total);
    }

    public void RequireWholeNodes(int blockSize)
    {
        if (Count % blockSize != 0)
        {
            throw new CoarsenException(Invariant($"The block size {blockSize} does not divide the {Count} rows of ")
                + Invariant($"rank {World.Rank}. Give all the rows of a node to one rank."));
        }
    }

    /// <summary>This rank's indices.</summary>
    public long[] Indices() => [.. Enumerable.Range(0, Count).Select(GlobalOf)];

    public long GlobalOf(int local) => First + local;

    [MethodImpl(Jit.Inline)]
    public bool Owns(long index) => (ulong)(index - First) < (ulong)Count;

    [MethodImpl(Jit.Hot)]
    public int OwnerOf(long index)
    {
        int low = 0;
        for (int high = starts.Length - 1; high - low > 1;)
        {
            int middle = (low + high) / 2;
            (low, high) = starts[middle] <= index ? (middle, high) : (low, middle);
        }

        return low;
    }

    /// <summary>The same indices on the first of each 2ᵏ ranks, so that a small level has few holders. Itself if it is large.</summary>
    public Layout Gathered()
    {
        int group = 1;
        while (group < World.Size && Total * group < (long)FewestRows * World.Size)
        {
            group *= 2;
        }

        return group == 1 ? this : new([.. Enumerable.Range(0, World.Size + 1).Select(rank => starts[Math.Min(World.Size, (rank + group - 1) / group * group)])]);
    }

    /// <summary>Collective. The values of this rank's indices, on their owner in a layout that <see cref="Gathered"/> made.</summary>
    public T[] Move<T>(T[] values, Layout gathered)
        where T : unmanaged => gathered == this ? values : World.Route(values, _ => gathered.OwnerOf(First));

    /// <summary>Collective. The values of this rank's indices, from ranks that say where each value belongs.</summary>
    public T[] Place<T>(T[] values, long[] indices)
        where T : unmanaged
    {
        var own = new T[Count];
        (long Index, T Value)[] items = [.. indices.Zip(values)];
        Array.ForEach(World.Route(items, item => OwnerOf(item.Index)), item => own[item.Index - First] = item.Value);
        return own;
    }

    /// <summary>This rank's share of a number of parts, in proportion to its indices. A rank that has any gets at least one.</summary>
    public int ShareOf(long parts)
    {
        int holders = Holders, before = Enumerable.Range(0, World.Rank).Count(rank => starts[rank + 1] > starts[rank]);
        if (Count == 0 || parts <= holders)
        {
            return Math.Min(1, Count);
        }

        long Until(long index, int ranks) => ranks + (long)Math.Round((double)(parts - holders) * index / Total);
        return (int)Math.Min(Count, Until(First + Count, before + 1) - Until(First, before));
    }
}
