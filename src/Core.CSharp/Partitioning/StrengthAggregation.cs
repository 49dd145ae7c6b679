namespace Coarsen.Core;

/// <content>Aggregation by strength.</content>
public sealed partial class Aggregation
{
    /// <summary>Aggregates along the couplings that reach this fraction θ of their rows' strongest.</summary>
    /// <remarks>Coarse levels take 2θ, up to 1/2: smoothing gives them many couplings of middling strength.</remarks>
    public static Aggregation ByStrength(double threshold) => threshold is >= 0 and < 1
        ? ByStrength(threshold, ByStrength(Math.Max(threshold, Math.Min(0.5, 2 * threshold)), null))
        : throw Require.Error($"The strength threshold θ must lie in [0, 1), but is {threshold}.");

    private static Aggregation ByStrength(double threshold, Aggregation? onCoarseLevels) =>
        new((a, modes) => StrengthAggregation.Label(a, modes, threshold), onCoarseLevels) { Threshold = threshold };
}

/// <summary>Small aggregates that follow the strong couplings: Vaněk, Mandel and Brezina's greedy method, in parallel.</summary>
/// <remarks>
/// A coupling −aᵢⱼ/√(aᵢᵢaⱼⱼ) is strong if it reaches θ times the strongest of both its rows. A row whose strong
/// neighbours are all free founds an aggregate with them; the other rows then join their strongest neighbour's.
/// Blocks of rows found aggregates at once, the even ones and then the odd ones, and reach at most halfway into the
/// blocks beside them. The blocks depend on the matrix alone, and so does the result.
/// </remarks>
internal sealed class StrengthAggregation
{
    private const int Free = -1;
    private const int MostBlocks = 32;
    private const int SmallestBlock = 1 << 15;

    // A row whose couplings add up to less than about this share of its diagonal is left to the smoother.
    private const double Dominance = 0.2;

    private readonly CsrMatrix a;
    private readonly RowScales scales;
    private readonly float threshold, waryThreshold;

    /// <summary>For each row, the row that founded its aggregate.</summary>
    private readonly int[] root;

    private StrengthAggregation(CsrMatrix a, double threshold)
    {
        (this.a, scales, this.threshold) = (a, a.Scales, (float)threshold);
        waryThreshold = threshold == 0 ? 0 : (float)Math.Max(threshold, 0.4);
        root = Arrays.Filled(a.RowCount, Free);
    }

    /// <summary>The aggregate of each row, or −1. The rows of a node stay together.</summary>
    /// <remarks>Where too few couplings are strong to halve the level, all of them count.</remarks>
    public static int[] Label(CsrMatrix a, NearNullspace? modes, double threshold)
    {
        CsrMatrix nodes = modes?.NodeOf is null ? a : OfNodes(a, modes.NodeOf);
        int[] labels = new StrengthAggregation(nodes, threshold).Run();
        if (threshold > 0 && 2L * Labels.Count(labels) * (modes?.Count ?? 1) > a.RowCount)
        {
            labels = new StrengthAggregation(nodes, 0).Run();
        }

        return modes?.NodeOf is null ? labels : Arrays.Gather(labels, modes.NodeOf);
    }

    /// <summary>The Frobenius norms of the blocks of the matrix with a unit diagonal, negative off the diagonal.</summary>
    public static CsrMatrix OfNodes(CsrMatrix a, int[] nodeOf)
    {
        var rows = IndexLists.Group(nodeOf, Labels.Count(nodeOf));
        double[] scale = a.Scales.InverseRoots;
        CsrMatrix nodes = RowBuilder.Accumulate(rows.Count, rows.Count, () => [MethodImpl(Jit.Hot)] (node, sums) =>
        {
            foreach (int row in rows[node])
            {
                for (int k = a.Starts[row]; k < a.Starts[row + 1]; k++)
                {
                    double scaled = a.Entries[k] * scale[row] * scale[a.Indices[k]];
                    sums.Add(nodeOf[a.Indices[k]], scaled * scaled);
                }
            }
        });
        Loop.Ranges(rows.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int node = start; node < end; node++)
            {
                for (int k = nodes.Starts[node]; k < nodes.Starts[node + 1]; k++)
                {
                    nodes.Entries[k] = (nodes.Indices[k] == node ? 1 : -1) * Math.Sqrt(nodes.Entries[k]);
                }
            }
        });
        return nodes;
    }

    private int[] Run()
    {
        int n = a.RowCount, size = Math.Max(SmallestBlock, Loop.Chunks(n, MostBlocks)), blocks = Loop.Chunks(n, size);
        bool[] unfinished = new bool[blocks];
        for (int parity = 0; parity < 2; parity++)
        {
            Loop.Each((blocks + 1 - parity) / 2, task =>
            {
                int block = (2 * task) + parity, start = block * size, end = Math.Min(n, start + size);
                unfinished[block] = !Found(start, end, start - (size / 2), end + (size / 2));
            });
        }

        for (int block = 0; block < blocks; block++)
        {
            _ = unfinished[block] && Found(block * size, Math.Min(n, (block + 1) * size), 0, n);
        }

        using var joined = Pool.Rent<int>(n);
        Loop.Ranges(n, (start, end) => Join(root, joined.Span, start, end, last: false), a.RowsPerTask);
        Loop.Ranges(n, (start, end) => Join(joined.Span, root, start, end, last: true), a.RowsPerTask);
        return Number(joined);
    }

    [MethodImpl(Jit.Inline)]
    private bool NeedsAggregate(int row) =>
        scales.Strongest[row] != 0 && (scales.InverseRoots[row] > (1 + (Dominance / 2)) * scales.Equilibration[row] || FollowsItsNeighbours(row));

    /// <summary>Among far stiffer rows, a row's scaled couplings are slight even if it sums to zero. A constant must still reach it.</summary>
    [MethodImpl(Jit.Hot)]
    private bool FollowsItsNeighbours(int row)
    {
        double sum = 0;
        foreach (double value in a.ValuesOf(row))
        {
            sum += value;
        }

        return sum * scales.InverseRoots[row] * scales.InverseRoots[row] < 1 - Dominance;
    }

    [MethodImpl(Jit.Inline)]
    private bool IsStrong(int row, int column, double value) =>
        -value * scales.InverseRoots[row] * scales.InverseRoots[column] >= float.MaxNative(Weakest(row), Weakest(column));

    /// <summary>A large positive coupling cancels negative ones, which then look stronger than they are, as at the corners of a stretched bilinear element.</summary>
    [MethodImpl(Jit.Inline)]
    private float Weakest(int row) => float.MaxNative(threshold * scales.Strongest[row], -waryThreshold * scales.Strongest[row]);

    /// <summary>Founds aggregates at the rows whose columns lie within the limits. Returns whether no row was passed over.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Found(int start, int end, int lowest, int highest)
    {
        bool complete = true;
        for (int row = start; row < end; row++)
        {
            if (root[row] != Free || !NeedsAggregate(row))
            {
                continue;
            }

            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row);
            if (columns[0] < lowest || columns[^1] >= highest)
            {
                complete = false;
                continue;
            }

            int k = 0;
            while (k < columns.Length && (root[columns[k]] == Free || !IsStrong(row, columns[k], values[k])))
            {
                k++;
            }

            for (int member = k < columns.Length ? columns.Length : 0; member < columns.Length; member++)
            {
                if (IsStrong(row, columns[member], values[member]))
                {
                    root[row] = root[columns[member]] = row;
                }
            }
        }

        return complete;
    }

    /// <summary>A free row joins the neighbour that pulls it most, unless that pull is slight. In the last round it otherwise stays alone.</summary>
    [MethodImpl(Jit.Hot)]
    private void Join(ReadOnlySpan<int> before, Span<int> after, int start, int end, bool last)
    {
        for (int row = start; row < end; row++)
        {
            int chosen = before[row];
            if (chosen == Free && NeedsAggregate(row))
            {
                ReadOnlySpan<int> columns = a.ColumnsOf(row);
                ReadOnlySpan<double> values = a.ValuesOf(row);
                double best = 0, strongest = 0;
                for (int k = 0; k < columns.Length; k++)
                {
                    strongest = double.MaxNative(strongest, -values[k]);
                    if (-values[k] > best && before[columns[k]] != Free)
                    {
                        (best, chosen) = (-values[k], before[columns[k]]);
                    }
                }

                chosen = best > 0 && best >= threshold * strongest ? chosen : last ? row : Free;
            }

            after[row] = chosen;
        }
    }

    /// <summary>Numbers the aggregates in the order of their founders, which keeps the coarse matrix banded like the fine one.</summary>
    private int[] Number(Rented<int> numbers)
    {
        int[] firsts = [0, .. Loop.Map(root.Length, (start, end) => NumberFounders(start, end, numbers.Span))];
        Arrays.CountsToStarts(firsts);
        Loop.Ranges(root.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            ReadOnlySpan<int> numberOf = numbers.Span;
            foreach (ref int label in root.AsSpan(start..end))
            {
                label = label == Free ? Free : firsts[label / Loop.Grain] + numberOf[label];
            }
        });
        return root;
    }

    [MethodImpl(Jit.Hot)]
    private int NumberFounders(int start, int end, Span<int> numberOf)
    {
        int count = 0;
        for (int row = start; row < end; row++)
        {
            numberOf[row] = count;
            count += root[row] == row ? 1 : 0;
        }

        return count;
    }
}
