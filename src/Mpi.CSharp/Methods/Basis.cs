namespace Coarsen.Mpi;

/// <summary>An unsmoothed prolongator over distributed rows, and how to make the next level's.</summary>
/// <remarks>
/// Its columns belong to the gathered layout. That is all it takes to move a small level to fewer ranks: the halos
/// of the prolongator and of its transpose then carry the vectors there and back.
/// </remarks>
internal sealed class Basis
{
    private readonly long[]? columnOf;
    private readonly DistributedMatrix? matrix;

    private Basis(Layout made, Layout columns, long[]? columnOf, DistributedMatrix? matrix) => (Made, Columns, this.columnOf, this.matrix) = (made, columns, columnOf, matrix);

    /// <summary>The columns on the ranks that made them.</summary>
    public Layout Made { get; }

    public Layout Columns { get; }

    /// <summary>The coarse vector that the prolongator takes to the smoothest one; null for the constant.</summary>
    public double[]? Mode { get; private init; }

    /// <summary>The rows at which a multilevel method stops coarsening.</summary>
    public int Coarsest { get; private init; }

    /// <summary>Whether every level is aggregated by strength.</summary>
    public bool IsByStrength { get; private set; }

    /// <summary>From the coarse matrix, and the aggregates of this level to one of the next.</summary>
    public required Func<DistributedMatrix, double, Basis> Next { get; init; }

    /// <summary>Constants on sets of rows that may span ranks. Further levels partition each rank's own sets.</summary>
    /// <param name="labels">The set of each own row, or −1.</param>
    /// <param name="made">The sets of each rank.</param>
    /// <param name="numbers">The global number of each set that occurs here.</param>
    /// <param name="rows">Where the rows were made, and where they lie now.</param>
    /// <param name="graph">The couplings between the rows that were made here.</param>
    public static Basis OfSets(int[] labels, Layout made, long[] numbers, (Layout Made, Layout Now) rows, Func<NodeGraph> graph)
    {
        long[] columnOf = Array.ConvertAll(labels, label => label < 0 ? -1 : numbers[label]);
        return new Basis(made, made.Gathered(), rows.Made.Move(columnOf, rows.Now), null)
        {
            Coarsest = 100,
            Next = (coarse, ratio) =>
            {
                // A set without neighbours here has some on other ranks, so none is left out.
                NodeGraph sets = graph().Contract(Array.ConvertAll(columnOf, column => made.Owns(column) ? (int)(column - made.First) : -1), made.Count, null);
                int[] parts = sets.Split(null, Math.Max(1, (int)Math.Round(made.Count / ratio)), leaveOutIsolated: false);
                var next = Layout.Of(Labels.Compact(parts));
                return OfSets(parts, next, next.Indices(), (made, coarse.Rows), () => sets);
            },
        };
    }

    /// <summary>Aggregates along the strong couplings among a rank's own rows.</summary>
    /// <remarks>A row that is tied far more strongly to another rank than to its aggregate stays alone, until a gathered level joins the two.</remarks>
    [MethodImpl(Jit.Hot)]
    public static int[] StrongSets(DistributedMatrix a, double threshold)
    {
        CsrMatrix own = a.Split.Interior;
        int[] labels = StrengthAggregation.Label(new CsrMatrix(own.ColumnCount, own.Starts, own.Indices, own.Entries) { Scales = a.Local.Scales }, null, threshold);
        int count = Labels.Count(labels);
        foreach (int row in a.Split.BorderRows)
        {
            double inside = 0, outside = 0;
            for (int k = a.Local.Starts[row]; k < a.Local.Starts[row + 1]; k++)
            {
                (int column, double pull) = (a.Local.Indices[k], -a.Local.Entries[k]);
                outside = column >= labels.Length ? Math.Max(outside, pull) : outside;
                inside = column < labels.Length && labels[column] == labels[row] ? Math.Max(inside, pull) : inside;
            }

            labels[row] = labels[row] >= 0 && inside > 0 && inside < threshold * outside ? count++ : labels[row];
        }

        return labels;
    }

    /// <summary>The constant, or another smooth vector, on such aggregates. Every further level is aggregated by strength too.</summary>
    public static Basis ByStrength(DistributedMatrix a, int[] labels, double[]? mode, double threshold)
    {
        Basis made = Of(
            StrengthTentative.Create(labels, mode is null ? null : new NearNullspace(1, mode, null), threshold),
            null,
            (a.Rows, a.Rows),
            (basis, coarse, _) => ByStrength(coarse, StrongSets(coarse, StrengthAggregation.OnCoarseLevels(threshold)), basis.Mode, threshold));
        made.IsByStrength = true;
        return made;
    }

    /// <summary>A rank's own construction, level after level.</summary>
    /// <param name="local">The construction, which may have rows besides the rank's own.</param>
    /// <param name="ownRows">Which of its rows those are; null for all.</param>
    /// <param name="rows">Where the rows were made, and where they lie now.</param>
    public static Basis Recursive(Tentative local, int[]? ownRows, (Layout Made, Layout Now) rows) =>
        Of(local, ownRows, rows, (basis, coarse, ratio) =>
        {
            CsrMatrix block = coarse.BlockOn(basis.Made);
            return Recursive(local.Size == 0 ? Nothing() : local.Next(block, ratio), null, (basis.Made, coarse.Rows));
        });

    /// <summary>The construction of a rank that has no basis function.</summary>
    public static Tentative Nothing() => new StrengthTentative(0) { Prolongator = new CsrMatrix(0, [0], [], []), CoarseNearNullspace = NearNullspace.Constant(0) };

    /// <summary>The prolongator on the own rows and the ghosts of a halo, as the core's smoothers take it, and the halo of its columns.</summary>
    [MethodImpl(Jit.Hot)]
    public (Tentative Local, Halo Columns) Over(Halo rows)
    {
        if (matrix is not null)
        {
            DistributedMatrix wide = matrix.Extended(rows);
            return (new StrengthTentative(0) { Prolongator = wide.Local, CoarseNearNullspace = new NearNullspace(1, wide.Columns.Extend<double>(Mode), null) }, wide.Columns);
        }

        (Halo halo, int[] labels) = Halo.Covering(Columns, rows.Extend<long>(columnOf));
        return (new StrengthTentative(0) { Size = halo.Size, AggregateOf = labels }, halo);
    }

    [MethodImpl(Jit.Hot)]
    private static Basis Of(Tentative local, int[]? ownRows, (Layout Made, Layout Now) rows, Func<Basis, DistributedMatrix, double, Basis> next)
    {
        Layout made = Layout.Of(local.Size), columns = made.Gathered();
        (long[]? columnOf, DistributedMatrix? matrix) = (null, null);
        if (local.CoarseNearNullspace is null)
        {
            int[] labels = local.AggregateOf!;
            columnOf = Arrays.Uninitialized<long>(labels.Length);
            for (int row = 0; row < labels.Length; row++)
            {
                columnOf[row] = labels[row] < 0 ? -1 : made.First + labels[row];
            }
        }
        else
        {
            // A rank that gathers is the first of its group, so the local columns keep their numbers on every rank.
            var halo = new Halo(columns, columns.Count > 0 ? [] : made.Indices());
            CsrMatrix p = ownRows is null ? local.Prolongator : Submatrices.Select(local.Prolongator, ownRows, Arrays.Identity(local.Size), local.Size);
            matrix = new DistributedMatrix(new CsrMatrix(halo.Size, p.Starts, p.Indices, p.Entries), rows.Made, halo);
            matrix = rows.Now == rows.Made ? matrix : matrix.MovedTo(rows.Now);
        }

        Basis? basis = null;
        return basis = new Basis(made, columns, columnOf, matrix)
        {
            Mode = local.CoarseNearNullspace is null ? null : made.Move(local.CoarseNearNullspace.Values, columns),
            Coarsest = (int)World.Max(local.Size > 0 ? local.Coarsest : 0),
            Next = (coarse, ratio) => next(basis!, coarse, ratio),
        };
    }
}
