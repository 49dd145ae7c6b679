namespace Coarsen.Mpi;

/// <summary>A sparse matrix of which each rank holds a range of rows, with its columns numbered by a halo.</summary>
/// <remarks>
/// Further rows may follow the own ones. A square matrix has one for each ghost, of which only the diagonal counts:
/// with that, whatever the core computes row by row is right on the own rows. Every method that is not a plain
/// accessor is collective.
/// </remarks>
internal sealed partial class DistributedMatrix(CsrMatrix local, Layout rows, Halo columns) : AssembledMatrix
{
    private (double[], double, double)? scale;
    private MatrixSize? size;
    private Tuple<WholeMatrix?>? blocks;

    public Layout Rows { get; } = rows;

    public Halo Columns { get; } = columns;

    /// <summary>The entries of the own rows.</summary>
    public int NonZeros => Local.Starts[RowCount];

    public SplitRows Split => field ??= new(Local, RowCount, Columns);

    public override CsrMatrix Local { get; } = local;

    public override RowSpace RowSpace { get; } = new DistributedRowSpace();

    public override int RowCount => Rows.Count;

    public override MatrixSize Size => size ??= new(Rows.Total, World.Sum(NonZeros), Rows.Holders);

    public override (long First, long[] Ghosts) GlobalIndices => (Rows.First, Columns.Ghosts);

    public override WholeMatrix? InBlocks => (blocks ??= new(LocalBlocks.Of(this))).Item1;

    public override MatrixOperator<double> Operator =>
        field ??= InBlocks is null ? new HaloProduct<double>(Split) : OverGhosts(LocalBlocks.InDouble(this));

    public override MatrixOperator<float> InSingle => field ??= InBlocks is null
        ? new HaloProduct<float>(Split, Equilibration().Own)
        : new GhostProduct<float>(Columns, LocalBlocks.InSingle(this));

    public override DistributedMatrix With(CsrMatrix local) => Square(local, Columns, NearNullspace);

    public override RowSets ComponentsWhere(Func<int, bool> passes) => SharedSets.ComponentsWhere(this, passes);

    public override T[] Extend<T>(T[] own) => Columns.Extend(own);

    public override NearNullspace? ExtendedNearNullspace() => Columns.Extend(NearNullspace);

    public override void AddBack(double[] values) => Columns.AddBack(values.AsSpan(RowCount), values);

    public override MatrixOperator<double> OverGhosts(MatrixOperator<double> local) =>
        new GhostProduct<double>(Columns, local);

    public override (AssembledMatrix Matrix, CsrMatrix Transpose) WithTranspose()
    {
        Entry[] mirrored = Entry.Deliver(Array.ConvertAll(OwnEntries(), entry => entry.Mirrored()), Rows);
        Halo both = Columns.Including(mirrored);
        return (SquareWith([], both), Empty(Rows, Rows).SquareWith(mirrored, both).Local);
    }

    public override (double[] Own, double Lowest, double Highest) Equilibration() =>
        scale ??= Extremes.WithPositiveRange(Local.Scales.Equilibration[..RowCount], RowSpace);

    /// <summary>Rank 0 gathers the matrix and factors it.</summary>
    public override Operator<double>? Factor(string what, string remedy)
    {
        Arrays.RequireRoom(Size.NonZeros, 60, "The matrix on one rank", remedy);
        var all = new Halo(Rows, World.Rank > 0 ? [] : [.. Enumerable.Range(0, (int)Rows.Total).Skip(RowCount)]);
        Entry[] fetched = Fetch(all);
        Operator<double>? factor = World.Rank > 0
            ? new Diagonal<double>(RowCount, null, 0)
            : LdlFactor.OfSemidefinite(Plus(fetched, all, all), what, remedy);
        return factor is null ? null : all.Around(factor);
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
        (Halo halo, int[] rows) = wide.Columns.Tightened(blocks.Items);
        CsrMatrix reached = Submatrices.Principal(wide.Local, wide.Columns.PlacesOf(halo));
        return new(reached, new(blocks.Starts, rows), halo.Extend(NearNullspace), halo.Around);
    }
}
