namespace Coarsen.Core;

/// <summary>
/// The near-nullspace on each aggregate as QR. Q is the tentative prolongator, and R the coarse modes.
/// </summary>
internal sealed class AggregateBases
{
    private const double RankTolerance = 1e-10;
    private readonly int[] labels;

    public AggregateBases(int[] labels, int count, NearNullspace modes)
    {
        this.labels = labels;
        Width = modes.Count <= NodeLayout.LargestSize ? NodeLayout.Padded(modes.Count) : modes.Count;
        Q = Arrays.Filled(checked((labels.Length + NodeLayout.LargestSize) * Width), 0.0);
        FirstColumn = new int[count + 1];
        var aggregates = IndexLists.Group(labels, count);
        int area = modes.Count * modes.Count;
        double[] r = Arrays.Uninitialized<double>(checked(count * area));
        Loop.Ranges(count, (start, end) => Factor(modes, aggregates, start, end, r), 64);

        // An aggregate on which the modes are dependent has fewer rows of R, so the later ones move up.
        int size = Arrays.CountsToStarts(FirstColumn);
        for (int aggregate = 0; size < count * modes.Count && aggregate < count; aggregate++)
        {
            r.AsSpan(aggregate * area, RankOf(aggregate) * modes.Count).CopyTo(
                r.AsSpan(FirstColumn[aggregate] * modes.Count));
        }

        for (int aggregate = 0; aggregate < count; aggregate++)
        {
            HasEmptyAggregate |= RankOf(aggregate) == 0;
        }

        int[] owners = new NodeLayout(FirstColumn, Width).NodeOfRows();
        Coarse = new(modes.Count, size * modes.Count == r.Length ? r : r[..(size * modes.Count)], owners);
    }

    /// <summary>The bases of a tentative prolongator that is given with its coarse modes and their nodes.</summary>
    [MethodImpl(Jit.Hot)]
    public AggregateBases(CsrMatrix q, NearNullspace coarse)
    {
        (Coarse, Width, labels) = (coarse, NodeLayout.Padded(coarse.Count), new int[q.RowCount]);
        FirstColumn = IndexLists.Group(coarse.NodeOf, Labels.Count(coarse.NodeOf)).Starts;
        Q = new double[checked((labels.Length + NodeLayout.LargestSize) * Width)];
        for (int row = 0; row < labels.Length; row++)
        {
            labels[row] = q.ColumnsOf(row) is [int first, ..] ? coarse.NodeOf![first] : -1;
            q.ValuesOf(row).CopyTo(Q.AsSpan(row * Width));
        }
    }

    /// <summary>The aggregate of each row, or −1.</summary>
    public int[] AggregateOf => labels;

    /// <summary>
    /// The entries of each row of Q in its aggregate's columns, padded with zeros, and some rows of zeros.
    /// </summary>
    public double[] Q { get; }

    /// <summary>The padded length of a row of Q.</summary>
    public int Width { get; }

    /// <summary>The first column of each aggregate, and last their number.</summary>
    public int[] FirstColumn { get; }

    public NearNullspace Coarse { get; }

    /// <summary>Whether all the modes vanish on some aggregate, which then has no column.</summary>
    public bool HasEmptyAggregate { get; }

    [MethodImpl(Jit.Inline)]
    public int RankOf(int aggregate) => aggregate < 0 ? 0 : FirstColumn[aggregate + 1] - FirstColumn[aggregate];

    [MethodImpl(Jit.Hot)]
    public CsrMatrix ToCsr()
    {
        int[] starts = new int[labels.Length + 1];
        for (int row = 0; row < labels.Length; row++)
        {
            starts[row + 1] = RankOf(labels[row]);
        }

        int total = Arrays.CountsToStarts(starts);
        var p = new CsrMatrix(
            FirstColumn[^1], starts, Arrays.Uninitialized<int>(total), Arrays.Uninitialized<double>(total));
        Loop.Ranges(labels.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                for (int j = 0, place = starts[row]; place < starts[row + 1]; j++, place++)
                {
                    (p.Indices[place], p.Entries[place]) = (FirstColumn[labels[row]] + j, Q[(row * Width) + j]);
                }
            }
        });
        return p;
    }

    [MethodImpl(Jit.Hot)]
    private void Factor(NearNullspace modes, IndexLists aggregates, int start, int end, double[] r)
    {
        int count = modes.Count, longest = 0;
        for (int aggregate = start; aggregate < end; aggregate++)
        {
            longest = Math.Max(longest, aggregates[aggregate].Length);
        }

        using var rented = Pool.Rent<double>(checked(longest * count));
        Span<double> block = rented.Span;
        for (int aggregate = start; aggregate < end; aggregate++)
        {
            ReadOnlySpan<int> rows = aggregates[aggregate];
            for (int i = 0; i < rows.Length; i++)
            {
                for (int j = 0; j < count; j++)
                {
                    block[(j * rows.Length) + i] = modes.Values[(rows[i] * count) + j];
                }
            }

            Span<double> own = r.AsSpan(aggregate * count * count);
            int rank =
                FirstColumn[aggregate + 1] = DenseBlocks.Orthonormalize(block, rows.Length, count, own, RankTolerance);
            for (int i = 0; i < rows.Length; i++)
            {
                for (int j = 0; j < rank; j++)
                {
                    Q[(rows[i] * Width) + j] = block[(j * rows.Length) + i];
                }
            }
        }
    }
}
