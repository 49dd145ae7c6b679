namespace Coarsen.Mpi;

/// <summary>A tentative prolongator over distributed rows: each rank's own one of the core, side by side.</summary>
/// <remarks>
/// Its columns belong to the gathered layout. That is all it takes to move a small level to fewer ranks: the halos
/// of the prolongator and of its transpose then carry the vectors there and back.
/// </remarks>
internal sealed class Basis : ICoarsening
{
    private readonly long[]? columnOf;
    private readonly DistributedMatrix? matrix;
    private readonly Func<Basis, DistributedMatrix, double, Basis> next;

    /// <summary>Collective.</summary>
    /// <param name="local">This rank's part.</param>
    /// <param name="rows">The rows of the level.</param>
    /// <param name="targets">Which of those each of the part's rows is, or −1; null if they are the own rows.</param>
    /// <param name="next">Makes the next level's from this basis, its coarse matrix and the coarsening ratio.</param>
    private Basis(Tentative local, Layout rows, long[]? targets, Func<Basis, DistributedMatrix, double, Basis> next)
    {
        (Made, this.next) = (Layout.Of(local.Size), next);
        Columns = Made.Gathered();
        Aggregates = World.Sum(Labels.Count(local.AggregateOf));
        Coarsest = (int)World.Max(local.Size > 0 ? local.Coarsest : 0);
        if (local.CoarseNearNullspace is not { } modes)
        {
            columnOf = Array.ConvertAll(local.AggregateOf!, label => label < 0 ? -1 : Made.First + label);
            columnOf = targets is null ? columnOf : rows.Place(columnOf, targets);
            return;
        }

        // A rank that gathers is the first of its group, so the local columns keep their numbers on every rank.
        var halo = new Halo(Columns, Columns.Count > 0 ? [] : Made.Indices());
        CsrMatrix p = local.Prolongator;
        int[] kept = [.. Enumerable.Range(0, targets?.Length ?? 0).Where(row => targets![row] >= 0)];
        matrix = targets is null
            ? new DistributedMatrix(new CsrMatrix(halo.Size, p.Starts, p.Indices, p.Entries), rows, halo)
            : DistributedMatrix.Of(rows, Columns, Entry.Of(p, kept, i => targets[i], halo.GlobalOf));

        // A rank without columns knows neither how many modes there are nor whether they have nodes.
        long[] nodes = [.. (modes.NodeOf ?? Arrays.Identity(Made.Count)).Select(Made.GlobalOf)];
        int[]? nodeOf = World.Any(modes.NodeOf is not null) ? Labels.Compacted(Made.Move(nodes, Columns)) : null;
        Modes = new NearNullspace((int)World.Max(modes.Count), Made.Move(modes.Values, Columns), nodeOf);
    }

    /// <summary>The columns on the ranks that made them.</summary>
    public Layout Made { get; }

    public Layout Columns { get; }

    public long Aggregates { get; }

    /// <summary>The coarse near-nullspace on the own <see cref="Columns"/>; null for the constant.</summary>
    public NearNullspace? Modes { get; }

    /// <summary>The rows at which a multilevel method stops coarsening.</summary>
    public int Coarsest { get; }

    public long CoarseRows => Columns.Total;

    /// <summary>Whether an <see cref="Aggregation"/> makes every level.</summary>
    public bool HasSmallAggregates { get; private init; }

    /// <summary>The modes, or constants, on sets of rows. Further levels partition each rank's own sets.</summary>
    /// <param name="a">The level's matrix.</param>
    /// <param name="labels">The set of each own row, or −1.</param>
    /// <param name="names">Where sets may span ranks, the name by which all ranks know each row's set.</param>
    public static Basis OfSets(DistributedMatrix a, int[] labels, long[]? names)
    {
        // One rank makes all of a set's part of the prolongator.
        Placement? move = names is null ? null : Placement.Uniting(a.Rows, names);
        labels = move is null ? labels : Labels.Compacted(move.Forward(names!));
        NearNullspace? modes = move is null ? a.NearNullspace : move.Forward(a.NearNullspace);
        var local = PlainTentative.Create(
            labels, Labels.Count(labels), modes, () => Decoupled.GraphOf(move?.Forward(a) ?? a));
        return Recursive(local, a.Rows, move?.Sources);
    }

    /// <summary>The modes, or constants, on the aggregates of a rule that makes every further level's too.</summary>
    public static Basis By(DistributedMatrix a, int[] labels, NearNullspace? modes, Aggregation rule) =>
        new(AggregationTentative.Create(labels, modes, rule), a.Rows, null, (basis, coarse, _) =>
            By(coarse, Decoupled.By(coarse, rule.OnCoarseLevels), basis.Modes, rule))
        { HasSmallAggregates = true };

    /// <summary>A rank's own construction, level after level. The arguments are those of the constructor.</summary>
    public static Basis Recursive(Tentative local, Layout rows, long[]? targets) =>
        new(local, rows, targets, (basis, coarse, ratio) =>
        {
            CsrMatrix block = DistributedMatrix.Of(basis.Made, basis.Made, coarse.OwnEntries()).Split.Interior;
            Tentative below = local is SpectralTentative { Size: 0 } ? Nothing() : local.Next(block, ratio);
            return Recursive(below, coarse.Rows, basis.Made.Indices());
        });

    /// <summary>The construction of a rank that has no basis function.</summary>
    public static Tentative Nothing() => Given(new CsrMatrix(0, [0], [], []), NearNullspace.Constant(0));

    public ICoarsening Next(LevelMatrix coarse, double ratio) => next(this, (DistributedMatrix)coarse, ratio);

    /// <summary>By depth, as aggregates that end at the ranks' borders leave larger levels than usual.</summary>
    public bool RelaxesLonger(LevelMatrix level, LevelMatrix finest, int depth) => HasSmallAggregates && depth >= 2;

    public Transfer Smooth(LevelMatrix a, Recipe recipe)
    {
        // The matrix is sliced now, while the interior that aggregation has used is still there.
        var fine = (DistributedMatrix)a;
        _ = recipe.IsSingle ? a.InSingle.Rows : a.Operator.Rows;
        Leftovers.Release(fine);
        var transfer = new DistributedTransfer(fine, this, recipe);
        Leftovers.Release(fine);
        return transfer;
    }

    /// <summary>The prolongator on a halo's rows, as the core's smoothers take it, and its columns' halo.</summary>
    public (Tentative Local, Halo Columns) Over(Halo rows)
    {
        if (matrix?.Extended(rows) is { } wide)
        {
            return (Given(wide.Local, wide.Columns.Extend(Modes)), wide.Columns);
        }

        (Halo halo, int[] labels) = Halo.Covering(Columns, rows.Extend(columnOf!));
        return (new Tentative { Size = halo.Size, AggregateOf = labels }, halo);
    }

    private static Tentative Given(CsrMatrix p, NearNullspace? modes) =>
        new() { Prolongator = p, CoarseNearNullspace = modes };
}
