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

    /// <summary>Brings the rows of each label that is not negative to one rank; null if no label is divided.</summary>
    /// <remarks>The ranks with the larger pieces of a label take turns by its number, for the balance.</remarks>
    public static Placement? Uniting(Layout old, long[] labels)
    {
        (long[] distinct, int[] places) = (Labels.Distinct(labels), Labels.Compacted(labels));
        var sets = IndexLists.Group(places, distinct.Length);
        var own = distinct.Select((label, set) => (Label: label, World.Rank, Rows: sets[set].Length)).ToArray();
        int[] owners = World.Ask(own, Array.ConvertAll(distinct, label => (int)(label % World.Size)), pieces =>
        {
            var ofLabel = pieces.ToLookup(piece => piece.Label);
            return Array.ConvertAll(pieces, asked =>
            {
                int most = ofLabel[asked.Label].Max(piece => piece.Rows);
                var larger = ofLabel[asked.Label].Where(piece => 2L * piece.Rows > most).ToArray();
                return larger[asked.Label % larger.Length].Rank;
            });
        });
        bool divided = World.Any(owners.Any(owner => owner != World.Rank));
        return divided ? ToRanks(old, row => places[row] < 0 ? World.Rank : owners[places[row]]) : null;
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
        Entry[] entries = Entry.Of(a.Local, Arrays.Identity(a.RowCount), i => numbers[i], j => numbers[j]);
        var moved = DistributedMatrix.Square(Rows, entries);
        moved.NearNullspace = Forward(a.NearNullspace);
        return moved;
    }

    /// <summary>An operator on the new rows as one on the old rows.</summary>
    public Operator<double> Around(Operator<double> inner)
    {
        CsrMatrix pick = Labels.Indicator(places, halo.Size);
        return halo.Around(new CoarseCorrection<double>((pick.Transpose().Operator, pick.Operator), inner));
    }
}
