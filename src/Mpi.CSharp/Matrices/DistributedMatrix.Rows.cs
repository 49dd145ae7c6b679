namespace Coarsen.Mpi;

/// <content>The matrices that are made by sending rows and entries between ranks.</content>
internal sealed partial class DistributedMatrix
{
    /// <summary>The matrix of entries that any rank may hold. Repeated ones add up.</summary>
    public static DistributedMatrix Of(Layout rows, Layout columns, Entry[] entries) =>
        Empty(rows, columns).Extended(Entry.Deliver(entries, rows), new Halo(rows, []));

    /// <summary>The same for a square matrix.</summary>
    public static DistributedMatrix Square(Layout layout, Entry[] entries) =>
        Empty(layout, layout).SquareWith(Entry.Deliver(entries, layout));

    /// <summary>Takes over a square matrix whose ghosts' rows each have a diagonal entry, and sets those.</summary>
    public static DistributedMatrix Square(CsrMatrix local, Halo halo, NearNullspace? modes = null)
    {
        double[] ghosts = halo.GhostsOf(Diagonals.Of(local));
        for (int ghost = 0; ghost < ghosts.Length; ghost++)
        {
            local.Entries[Diagonals.PlaceOf(local, halo.Own + ghost)] = ghosts[ghost];
        }

        return new DistributedMatrix(local, halo.Layout, halo) { NearNullspace = modes };
    }

    /// <summary>The sum of all ranks' terms of a coarse matrix, whose rows and columns count in a halo.</summary>
    public static DistributedMatrix Summed(CsrMatrix terms, Halo halo)
    {
        int[] ghosts = [.. Enumerable.Range(halo.Own, halo.Ghosts.Length)];
        Entry[] foreign = Entry.Of(GalerkinChecks.RequireFinite(terms), ghosts, halo.GlobalOf, halo.GlobalOf);
        (Entry[] own, DistributedMatrix sum) = (Entry.Deliver(foreign, halo.Layout), new(terms, halo.Layout, halo));
        return sum.SquareWith(own, sum.Split.Halo.Including(own));
    }

    public Entry[] OwnEntries() => Entry.Of(Local, Arrays.Identity(RowCount), Rows.GlobalOf, Columns.GlobalOf);

    /// <summary>This matrix with a row for each ghost of a halo over its rows.</summary>
    public DistributedMatrix Extended(Halo over) => Extended(Fetch(over), over);

    /// <summary>The square matrix of the own rows plus entries in those rows, over a halo that covers both.</summary>
    public DistributedMatrix SquareWith(Entry[] entries, Halo? halo = null)
    {
        halo ??= Columns.Including(entries);
        Entry[] diagonal = Array.ConvertAll(halo.Ghosts, ghost => new Entry(ghost, ghost, 1));
        return Square(Plus([.. entries, .. diagonal], halo, halo), halo, NearNullspace);
    }

    /// <summary>The principal submatrix on the own rows and those within this many steps of them.</summary>
    public DistributedMatrix Widened(int layers)
    {
        Halo halo = Columns;
        List<Entry> fetched = [.. Fetch(halo)];
        for (long[] front = halo.Ghosts; --layers > 0 && World.Any(front.Length > 0);)
        {
            Halo wider = halo.Including([.. fetched]);
            (front, halo) = ([.. wider.Ghosts.Except(halo.Ghosts)], wider);
            fetched.AddRange(Fetch(new Halo(Rows, front)));
        }

        CsrMatrix wide = Plus([.. fetched.Where(entry => halo.LocalOf(entry.Column) >= 0)], halo, halo);
        return new DistributedMatrix(wide, Rows, halo) { NearNullspace = NearNullspace };
    }

    private static DistributedMatrix Empty(Layout rows, Layout columns) =>
        new(new CsrMatrix(columns.Count, new int[rows.Count + 1], [], []), rows, new Halo(columns, []));

    /// <summary>The entries of the rows that are ghosts of a halo.</summary>
    private Entry[] Fetch(Halo wanted) => wanted.Send(rows => Entry.Of(Local, rows, Rows.GlobalOf, Columns.GlobalOf));

    private DistributedMatrix Extended(Entry[] entries, Halo over)
    {
        Halo wider = Columns.Including(entries);
        return new DistributedMatrix(Plus(entries, over, wider), Rows, wider);
    }

    /// <summary>The own rows plus the entries, in the local numbers of two halos that cover both.</summary>
    /// <remarks>Entries that cancel stay stored, as a factorisation needs a symmetric pattern.</remarks>
    private CsrMatrix Plus(Entry[] entries, Halo rows, Halo columns)
    {
        if (entries.Length == 0 && Local.RowCount == rows.Size && rows.Size == rows.Own && Columns.Size == columns.Size)
        {
            return Local;
        }

        var ofRow = IndexLists.Group(Array.ConvertAll(entries, entry => rows.LocalOf(entry.Row)), rows.Size);
        CsrMatrix added = RowBuilder.Accumulate(rows.Size, columns.Size, () => [MethodImpl(Jit.Hot)] (row, sums) =>
        {
            foreach (int k in ofRow[row])
            {
                sums.Add(columns.LocalOf(entries[k].Column), entries[k].Value);
            }
        });

        // Both halos are in the global order, so renumbering keeps each row sorted.
        int[] indices = Arrays.Gather(columns.PlacesOf(Columns), Local.Indices);
        int[] starts = [.. Local.Starts.AsSpan(..(RowCount + 1)), .. Arrays.Filled(rows.Ghosts.Length, NonZeros)];
        var own = new CsrMatrix(columns.Size, starts, indices, Local.Entries);
        return NonZeros == 0 ? added : SparseProducts.Add(1, own, 1, added);
    }
}
