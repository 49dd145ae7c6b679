namespace Coarsen.Mpi;

/// <summary>The indices of other ranks that this one reads, its ghosts, and the messages that bring their values.</summary>
/// <remarks>Local indices count the rank's own first and then the ghosts, both in their global order.</remarks>
internal sealed class Halo
{
    private readonly (int Rank, Range Range)[] owners;
    private readonly (int Rank, Range Range)[] readers;
    private readonly int[] readerStarts;

    /// <summary>Collective. The ghosts are ascending and distinct.</summary>
    public Halo(Layout layout, long[] ghosts)
    {
        (Layout, Ghosts) = (layout, ghosts);
        int[] starts = IndexLists.Group(Array.ConvertAll(ghosts, layout.OwnerOf), World.Size).Starts;
        Delivery<long> wanted = World.Exchange(ghosts, World.Ranges(starts));
        Shared = Array.ConvertAll(wanted.Items, index => (int)(index - layout.First));
        (owners, readers, readerStarts) = (Partners(starts), Partners(wanted.Starts), wanted.Starts);
    }

    public Layout Layout { get; }

    public long[] Ghosts { get; }

    /// <summary>The own indices that others read, reader after reader.</summary>
    public int[] Shared { get; }

    public int Own => Layout.Count;

    public int Size => Own + Ghosts.Length;

    public int MessageCount => owners.Length + readers.Length;

    /// <summary>Collective. The halo of the indices that occur, and their local numbers. −1 stays −1.</summary>
    public static (Halo Halo, int[] Places) Covering(Layout layout, long[] indices)
    {
        var halo = new Halo(layout, Labels.Distinct(indices, layout.Range));
        int[] places = Arrays.Uninitialized<int>(indices.Length);
        Loop.Ranges(places.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int i = start; i < end; i++)
            {
                places[i] = halo.LocalOf(indices[i]);
            }
        });
        return (halo, places);
    }

    [MethodImpl(Jit.Inline)]
    public long GlobalOf(int local) => local < Own ? Layout.First + local : Ghosts[local - Own];

    /// <summary>The local index, or −1.</summary>
    [MethodImpl(Jit.Hot)]
    public int LocalOf(long global) =>
        Layout.Owns(global) ? (int)(global - Layout.First) : Ghosts.AsSpan().BinarySearch(global) is >= 0 and int ghost ? Own + ghost : -1;

    /// <summary>Collective. This halo with the columns of the entries as well.</summary>
    public Halo Including(Entry[] entries) =>
        new(Layout, Labels.Distinct([.. Ghosts, .. Array.ConvertAll(entries, e => e.Column)], Layout.Range));

    /// <summary>Collective. The halo of just the ghosts among some local indices, and their numbers in it.</summary>
    public (Halo Halo, int[] Places) Tightened(int[] indices) => Covering(Layout, Array.ConvertAll(indices, GlobalOf));

    /// <summary>The local index of each index of a smaller halo.</summary>
    public int[] PlacesOf(Halo part) => [.. Arrays.Identity(Own), .. part.Ghosts.Select(LocalOf)];

    /// <summary>Collective. Sends each rank items for the own indices that it reads, and returns the ghosts'.</summary>
    public T[] Send<T>(Func<int[], T[]> itemsOf)
        where T : unmanaged
    {
        T[][] parts = Array.ConvertAll(World.Ranges(readerStarts), range => itemsOf(Shared[range]));
        int[] starts = [0, .. parts.Select(part => part.Length)];
        Arrays.CountsToStarts(starts);
        return World.Exchange<T>([.. parts.SelectMany(part => part)], World.Ranges(starts)).Items;
    }

    /// <summary>Σ RᵢᵀBᵢRᵢ over the ranks, where Rᵢ picks a rank's own indices and its ghosts.</summary>
    public Operator<double> Around(Operator<double> local) =>
        new SummedProduct<double>(this, new GhostProduct<double>(this, new OperatorAsMatrix(local)));

    /// <summary>Starts to move values from the owners to the ghosts, or back. Both buffers are pinned.</summary>
    [MethodImpl(Jit.Hot)]
    public void Start<T>(Span<T> shared, Span<T> ghosts, Span<nint> requests, bool back = false)
        where T : unmanaged
    {
        int next = 0;
        foreach ((int rank, Range range) in back ? readers : owners)
        {
            requests[next++] = World.Receive((back ? shared : ghosts)[range], rank);
        }

        foreach ((int rank, Range range) in back ? owners : readers)
        {
            requests[next++] = World.Send((back ? ghosts : shared)[range], rank);
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Pack<T>(ReadOnlySpan<T> own, Span<T> shared)
    {
        int[] indices = Shared;
        for (int i = 0; i < indices.Length; i++)
        {
            shared[i] = own[indices[i]];
        }
    }

    /// <summary>Copies each ghost's value from its owner.</summary>
    [MethodImpl(Jit.Hot)]
    public void Read<T>(ReadOnlySpan<T> own, Span<T> ghosts)
        where T : unmanaged
    {
        using Rented<T> shared = Pool.Rent<T>(Shared.Length), incoming = Pool.Rent<T>(Ghosts.Length);
        Pack(own, shared.Span);
        Move(shared.Span, incoming.Span, back: false);
        incoming.Span.CopyTo(ghosts);
    }

    /// <summary>Adds each ghost's value to its owner's, in the order of the ranks, or keeps the largest.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddBack<T>(ReadOnlySpan<T> ghosts, Span<T> own, bool largest = false)
        where T : unmanaged, System.Numerics.INumber<T>
    {
        using Rented<T> shared = Pool.Rent<T>(Shared.Length), outgoing = Pool.Rent<T>(Ghosts.Length);
        ghosts.CopyTo(outgoing.Span);
        Move(shared.Span, outgoing.Span, back: true);
        ReadOnlySpan<T> received = shared.Span;
        for (int i = 0; i < received.Length; i++)
        {
            own[Shared[i]] = largest ? T.Max(own[Shared[i]], received[i]) : own[Shared[i]] + received[i];
        }
    }

    /// <summary>The ghosts' values.</summary>
    public T[] GhostsOf<T>(T[] own)
        where T : unmanaged => Send(rows => Arrays.Gather(own, rows));

    /// <summary>The own values, followed by those of the ghosts.</summary>
    public T[] Extend<T>(T[] own)
        where T : unmanaged => [.. own.AsSpan(..Own), .. GhostsOf(own)];

    /// <summary>The own rows of a near-nullspace, followed by those of the ghosts.</summary>
    public NearNullspace? Extend(NearNullspace? modes)
    {
        if (modes is null)
        {
            return null;
        }

        double[] values = [.. modes.Values, .. Send(rows => modes.OnRows(rows).Values)];
        long[]? nodes = modes.NodeOf is null ? null : Extend([.. modes.NodeOf.Select(Layout.GlobalOf)]);
        return new(modes.Count, values, nodes is null ? null : Labels.InOrderOfAppearance(Labels.Compacted(nodes)));
    }

    private static (int Rank, Range Range)[] Partners(int[] starts) =>
        [.. Enumerable.Range(0, World.Size).Where(rank => starts[rank + 1] > starts[rank]).Select(rank => (rank, starts[rank]..starts[rank + 1]))];

    [MethodImpl(Jit.Hot)]
    private void Move<T>(Span<T> shared, Span<T> ghosts, bool back)
        where T : unmanaged
    {
        using var requests = Pool.Rent<nint>(MessageCount);
        Start(shared, ghosts, requests.Span, back);
        World.Wait(requests.Span);
    }
}
