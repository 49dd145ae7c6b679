namespace Coarsen.Core;

/// <summary>An unsmoothed prolongator in one process. A subclass says how to make the next level's.</summary>
internal class Tentative : ICoarsening
{
    /// <summary>Where none is given, the aggregates' bases or their 0s and 1s, made when first needed.</summary>
    public CsrMatrix Prolongator
    {
        get => field ??= Bases?.ToCsr() ?? Labels.Indicator(AggregateOf!, Size);
        init => (field, Size) = (value, value.ColumnCount);
    }

    public int Size { get; init; }

    /// <summary>The near-nullspace on each aggregate, where the prolongator is an orthonormal basis of it.</summary>
    public AggregateBases? Bases { get; init; }

    /// <summary>The coarse vectors that the prolongator takes to the near-nullspace; null for the constant.</summary>
    public NearNullspace? CoarseNearNullspace { get; init; }

    /// <summary>The aggregate of each row, or −1; null for a coarse grid.</summary>
    public int[]? AggregateOf { get; init; }

    /// <summary>
    /// Of a spectral space: the smallest rejected λ/λmax, and its agglomerate as the user numbers it.
    /// </summary>
    public (double Value, int Agglomerate)? Weakest { get; init; }

    public long CoarseRows => Size;

    public virtual int Coarsest => 100;

    public virtual bool RelaxesLonger(LevelMatrix level, LevelMatrix finest, int depth) => false;

    public Transfer Smooth(LevelMatrix a, Recipe recipe) => ProlongatorStorage.Choose(WholeMatrix.Of(a), this, recipe);

    /// <summary>The next level's. By default it keeps every row, which ends a multilevel method's coarsening.</summary>
    public virtual Tentative Next(CsrMatrix coarse, double ratio) =>
        new() { Size = Size, AggregateOf = Arrays.Identity(Size), CoarseNearNullspace = CoarseNearNullspace };

    public virtual ICoarsening Next(LevelMatrix coarse, double ratio) => Next(coarse.Local, ratio);

    /// <summary>The prolongator whose columns on each aggregate are those of a dense block.</summary>
    /// <returns>The prolongator, and the first column of each aggregate.</returns>
    protected static (CsrMatrix Prolongator, int[] FirstColumn) FromBlocks(int rowCount, IndexLists aggregates, double[][] blocks)
    {
        int[] firstColumn = new int[aggregates.Count + 1], starts = new int[rowCount + 1];
        for (int aggregate = 0; aggregate < aggregates.Count; aggregate++)
        {
            firstColumn[aggregate + 1] = blocks[aggregate].Length / Math.Max(1, aggregates[aggregate].Length);
            foreach (int row in aggregates[aggregate])
            {
                starts[row + 1] = firstColumn[aggregate + 1];
            }
        }

        int total = Arrays.CountsToStarts(starts);
        var p = new CsrMatrix(Arrays.CountsToStarts(firstColumn), starts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        Loop.Ranges(aggregates.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int aggregate = start; aggregate < end; aggregate++)
            {
                ReadOnlySpan<int> rows = aggregates[aggregate];
                for (int j = 0; j < firstColumn[aggregate + 1] - firstColumn[aggregate]; j++)
                {
                    for (int i = 0; i < rows.Length; i++)
                    {
                        p.Indices[starts[rows[i]] + j] = firstColumn[aggregate] + j;
                        p.Entries[starts[rows[i]] + j] = blocks[aggregate][(j * rows.Length) + i];
                    }
                }
            }
        }, 64);
        return (p, firstColumn);
    }

    /// <summary>The aggregate of each coarse row.</summary>
    protected static int[] Owners(int[] firstColumn) =>
        [.. Enumerable.Range(0, firstColumn.Length - 1).SelectMany(aggregate => Enumerable.Repeat(aggregate, firstColumn[aggregate + 1] - firstColumn[aggregate]))];

    protected static int Fewer(int count, double ratio) => Math.Max(1, (int)Math.Round(count / ratio));
}
