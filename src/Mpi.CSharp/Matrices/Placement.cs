namespace Coarsen.Mpi;

/// <summary>A permutation of distributed rows, which may give them to other ranks. Every call is collective.</summary>
internal sealed class Placement
{
    private readonly Halo halo;
    private readonly int[] places;

    /// <summary>Each rank names the old index of each of its new rows.</summary>
    public Placement(Layout old, long[] sources)
    {
        (halo, places) = Halo.Covering(old, sources);
        (Rows, Sources) = (Layout.Of(sources.Length), sources);
    }

    public Layout Rows { get; }

    public long[] Sources { get; }

    /// <summary>Sends each own row to a rank.</summary>
    public static Placement ToRanks(Layout old, Func<int, int> rankOf) =>
        new(old, World.Route(old.Indices(), row => rankOf((int)(row - old.First))));

    /// <summary>Brings the rows of each label to one rank, in balanced shares; null if no label is divided.</summary>
    public static Placement? Uniting(Layout old, long[] labels)
    {
        (long Label, int Rank, int Rows)[] pieces =
            World.Concatenate([.. labels.CountBy(label => label).Select(piece => (piece.Key, World.Rank, piece.Value))]);

        // The order of their rows' mean rank keeps most labels near where they were.
        Dictionary<long, int> rankOf = [];
        long before = 0;
        foreach (var set in pieces.GroupBy(piece => piece.Label)
            .OrderBy(set => set.Sum(piece => (double)piece.Rank * piece.Rows) / set.Sum(piece => (double)piece.Rows)))
        {
            long rows = set.Sum(piece => (long)piece.Rows);
            rankOf[set.Key] = (int)((before + (rows / 2)) * World.Size / old.Total);
            before += rows;
        }

        return rankOf.Count == pieces.Length ? null : ToRanks(old, row => rankOf[labels[row]]);
    }

    public T[] Forward<T>(T[] old)
        where T : unmanaged => Arrays.Gather(halo.Extend(old), places);

    public T[] Back<T>(T[] moved)
        where T : unmanaged => halo.Layout.Place(moved, Sources);

    public NearNullspace? Forward(NearNullspace? modes) => halo.Extend(modes)?.OnRows(places);

    /// <summary>The square matrix with its rows and columns permuted, and its near-nullspace.</summary>
    public DistributedMatrix Forward(DistributedMatrix a)
    {
        long[] numbers = a.Extend(Back(Rows.Indices()));
        var moved = DistributedMatrix.Square(Rows, Entry.Of(a.Local, Arrays.Identity(a.RowCount), i => numbers[i], j => numbers[j]));
        moved.NearNullspace = Forward(a.NearNullspace);
        return moved;
    }

    /// <summary>An operator on the new rows as one on the old rows.</summary>
    public Operator<double> Around(Operator<double> inner)
    {
        CsrMatrix pick = Labels.Indicator(places, halo.Size);
        return new OnHalo(halo, new CoarseCorrection<double>((pick.Transpose().Operator, pick.Operator), inner));
    }
}
