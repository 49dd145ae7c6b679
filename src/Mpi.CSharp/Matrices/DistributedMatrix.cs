namespace Coarsen.Mpi;

/// <summary>One entry of a matrix, at its global place.</summary>
internal readonly record struct Entry(long Row, long Column, double Value);

/// <summary>A sparse matrix of which each rank holds a range of rows, with its columns numbered by a halo.</summary>
/// <remarks>
/// Further rows may follow the own ones. A square matrix has one for each ghost, of which only the diagonal counts:
/// with that, whatever the core computes row by row is right on the own rows. Every method that is not a plain
/// accessor is collective.
/// </remarks>
internal sealed class DistributedMatrix(CsrMatrix local, Layout rows, Halo columns) : LevelMatrix
{
    private (double[], double, double)? scale;
    private SplitRows? split;
    private MatrixOperator<double>? product;
    private MatrixSize? size;

    public override CsrMatrix Local { get; } = local;

    public override RowSpace RowSpace { get; } = new DistributedRowSpace();

    public override int RowCount => Rows.Count;

    public override MatrixSize Size => size ??= new(Rows.Total, World.Sum(NonZeros), Rows.Holders);

    public Layout Rows { get; } = rows;

    public Halo Columns { get; } = columns;

    /// <summary>The entries of the own rows.</summary>
    public int NonZeros => Local.Starts[Rows.Count];

    public SplitRows Split => split ??= new(Local, Rows.Count, Columns);

    public override MatrixOperator<double> Operator => product ??= new HaloProduct<double>(Split);

    /// <summary>A square matrix in single precision, in the scaling in which its weighted ℓ1 diagonal is the identity.</summary>
    public override MatrixOperator<float> InSingle => field ??= new HaloProduct<float>(Split, Equilibration().Own);

    /// <summary>The own rows alone, over the same arrays.</summary>
    public CsrMatrix OwnRows => Local.RowCount == Rows.Count ? Local : new(Local.ColumnCount, Local.Starts[..(Rows.Count + 1)], Local.Indices, Local.Entries);

    public static DistributedMatrix Empty(Layout rows, Layout columns) =>
        new(new CsrMatrix(columns.Count, new int[rows.Count + 1], [], []), rows, new Halo(columns, []));

    /// <summary>The matrix of entries that any rank may hold. Repeated ones add up.</summary>
    public static DistributedMatrix Of(Layout rows, Layout columns, Entry[] entries)
    {
        entries = Deliver(entries, rows);
        DistributedMatrix empty = Empty(rows, columns);
        Halo halo = empty.Columns.Including(entries);
        return new DistributedMatrix(empty.Plus(entries, new Halo(rows, []), halo), rows, halo);
    }

    /// <summary>The square matrix of entries that any rank may hold. Repeated ones add up.</summary>
    public static DistributedMatrix Square(Layout layout, Entry[] entries) => Empty(layout, layout).SquareWith(Deliver(entries, layout));

    /// <summary>Takes over a square matrix whose ghosts' rows each have a diagonal entry, and gives those their true values.</summary>
    public static DistributedMatrix Square(CsrMatrix local, Halo halo)
    {
        double[] shared = new double[halo.Own], ghosts = new double[halo.Ghosts.Length];
        foreach (int row in halo.Shared)
        {
            shared[row] = Diagonals.PlaceOf(local, row) is >= 0 and int place ? local.Entries[place] : 0;
        }

        halo.Read<double>(shared, ghosts);
        for (int ghost = 0; ghost < ghosts.Length; ghost++)
        {
            local.Entries[Diagonals.PlaceOf(local, halo.Own + ghost)] = ghosts[ghost];
        }

        return new DistributedMatrix(local, halo.Layout, halo);
    }

    /// <summary>The coarse matrix that is the sum of every rank's terms, whose rows and columns both count in a halo.</summary>
    public static DistributedMatrix Summed(CsrMatrix terms, Halo halo)
    {
        Entry[] foreign = EntriesOf(GalerkinChecks.RequireFinite(terms), [.. Enumerable.Range(halo.Own, halo.Ghosts.Length)], halo.GlobalOf, halo.GlobalOf);
        return new DistributedMatrix(terms, halo.Layout, halo).SquareWith(Deliver(foreign, halo.Layout));
    }

    /// <summary>Sends each entry to the owner of its row.</summary>
    public static Entry[] Deliver(Entry[] entries, Layout rows) => World.Route(entries, entry => rows.OwnerOf(entry.Row));

    /// <summary>The entries of some rows of a local matrix, under the global numbers of its rows and columns.</summary>
    [MethodImpl(Jit.Hot)]
    public static Entry[] EntriesOf(CsrMatrix matrix, ReadOnlySpan<int> rows, Func<int, long> rowOf, Func<int, long> columnOf)
    {
        int count = 0;
        foreach (int row in rows)
        {
            count = checked(count + matrix.ColumnsOf(row).Length);
        }

        Entry[] entries = Arrays.Uninitialized<Entry>(count);
        count = 0;
        foreach (int row in rows)
        {
            long global = rowOf(row);
            for (int k = matrix.Starts[row]; k < matrix.Starts[row + 1]; k++)
            {
                entries[count++] = new Entry(global, columnOf(matrix.Indices[k]), matrix.Entries[k]);
            }
        }

        return entries;
    }

    /// <summary>For a square matrix: 1/√dᵢ of the own rows' weighted ℓ1 diagonal, and its range over all ranks, where it is not 0.</summary>
    public override (double[] Own, double Lowest, double Highest) Equilibration()
    {
        if (scale is null)
        {
            double[] own = Local.Scales.Equilibration[..Rows.Count];
            Span<double> ends = [-own.Where(value => value > 0).DefaultIfEmpty(double.MaxValue).Min(), own.DefaultIfEmpty().Max()];
            World.Reduce(ends, largest: true);
            scale = ends[1] > 0 ? (own, -ends[0], ends[1]) : (own, 1, 1);
        }

        return scale.Value;
    }

    /// <summary>Rank 0 gathers the matrix and factors it.</summary>
    public override Operator<double>? Factor(string what, string remedy)
    {
        Arrays.RequireRoom(Size.NonZeros, 60, "The matrix on one rank", remedy);
        IEnumerable<int> others = World.Rank > 0 ? [] : Enumerable.Range(RowCount, (int)Rows.Total - RowCount);
        var all = new Halo(Rows, [.. others.Select(row => (long)row)]);
        Entry[] fetched = Fetch(all);
        if (World.Rank > 0)
        {
            return new OnHalo(all, new Diagonal<double>(RowCount, null, 0));
        }

        // A zero that was sent is not stored, though its mirror image may be. A factor needs a symmetric pattern.
        CsrMatrix whole = Plus(fetched, all, all);
        whole = SparseProducts.Add(0.5, whole, 0.5, whole.Transpose());
        return LdlFactor.OfSemidefinite(whole, what, remedy) is { } factor ? new OnHalo(all, factor) : null;
    }

    /// <summary>The layers reach into other ranks.</summary>
    public override OverlappingBlocks Widen(IndexLists blocks, int layers)
    {
        if (layers == 0)
        {
            return new(Split.Interior, blocks, NearNullspace, sum => sum);
        }

        DistributedMatrix wide = Widened(layers);
        blocks = Neighbourhood.Widen(wide.Local, blocks, layers);
        Halo halo = wide.Columns.Tightened(blocks.Items);
        int[] reached = [.. Enumerable.Range(0, halo.Own), .. halo.Ghosts.Select(wide.Columns.LocalOf)];
        return new(Submatrices.Principal(wide.Local, reached), blocks, halo.Extend(NearNullspace), sum => new OnHalo(halo, sum));
    }

    public Entry[] OwnEntries() => EntriesOf(Local, Arrays.Identity(Rows.Count), Rows.GlobalOf, Columns.GlobalOf);

    /// <summary>The entries of the rows that are ghosts of a halo.</summary>
    public Entry[] Fetch(Halo wanted) =>
        wanted.Send(rows => EntriesOf(Local, rows, Rows.GlobalOf, Columns.GlobalOf));

    /// <summary>The own rows plus the entries, in the local numbers of two halos. That of the columns includes this one's.</summary>
    public CsrMatrix Plus(Entry[] entries, Halo rows, Halo columns)
    {
        if (entries.Length == 0 && Local.RowCount == rows.Size && rows.Size == rows.Own && Columns.Size == columns.Size)
        {
            return Local;
        }

        int[] i = Array.ConvertAll(entries, entry => rows.LocalOf(entry.Row));
        int[] j = Array.ConvertAll(entries, entry => columns.LocalOf(entry.Column));
        CsrMatrix added = CsrImport.FromTriplets(rows.Size, columns.Size, i, j, Array.ConvertAll(entries, entry => entry.Value));

        // Both halos are in the global order, so renumbering keeps each row sorted.
        int[] places = [.. Arrays.Identity(columns.Own), .. Columns.Ghosts.Select(columns.LocalOf)];
        int[] starts = [.. Local.Starts.AsSpan(..(Rows.Count + 1)), .. Arrays.Filled(rows.Ghosts.Length, NonZeros)];
        return NonZeros == 0 ? added
            : SparseProducts.Add(1, new CsrMatrix(columns.Size, starts, Arrays.Gather(places, Local.Indices), Local.Entries), 1, added);
    }

    /// <summary>This matrix with a row for each ghost of a halo over its rows.</summary>
    public DistributedMatrix Extended(Halo over)
    {
        Entry[] fetched = Fetch(over);
        Halo wider = Columns.Including(fetched);
        return new DistributedMatrix(Plus(fetched, over, wider), Rows, wider);
    }

    /// <summary>The square matrix of the own rows plus entries in those rows.</summary>
    public DistributedMatrix SquareWith(Entry[] entries)
    {
        Halo wider = Columns.Including(entries);
        return Square(Plus([.. entries, .. wider.Ghosts.Select(ghost => new Entry(ghost, ghost, 1))], wider, wider), wider);
    }

    /// <summary>The principal submatrix on the own rows and those within this many steps of them.</summary>
    public DistributedMatrix Widened(int layers)
    {
        Halo halo = Columns, front = Columns;
        List<Entry> fetched = [];
        for (int layer = 1; ; layer++)
        {
            Entry[] entries = Fetch(front);
            fetched.AddRange(entries);
            if (layer == layers || !World.Any(entries.Length > 0))
            {
                return new DistributedMatrix(Plus([.. fetched.Where(entry => halo.LocalOf(entry.Column) >= 0)], halo, halo), Rows, halo);
            }

            Halo wider = halo.Including(entries);
            (front, halo) = (new Halo(Rows, [.. wider.Ghosts.Except(halo.Ghosts)]), wider);
        }
    }

    /// <summary>The diagonal block of this square matrix that is this rank's in another layout.</summary>
    public CsrMatrix BlockOn(Layout layout) => Of(layout, layout, OwnEntries()).Split.Interior;

    /// <summary>PᵀAP of this square matrix A. Each rank sums over its own rows of A, and sends the others their part.</summary>
    /// <param name="p">The prolongator, extended over A's halo.</param>
    /// <param name="restriction">The transpose of its own rows.</param>
    public DistributedMatrix Galerkin(DistributedMatrix p, CsrMatrix restriction) =>
        Summed(SparseProducts.Triple(new CsrMatrix(Local.RowCount, restriction.Starts, restriction.Indices, restriction.Entries), Local, p.Local), p.Columns);
}
