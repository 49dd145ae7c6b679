namespace Coarsen.Core;

/// <summary>Refuses factors that are far too large, from a sample that costs a fraction of an ordering.</summary>
/// <remarks>
/// A connected piece of a matrix has fewer entries to a row in its factor than the whole has, as it lacks the large
/// separators. The estimate takes the least of that figure over a few disjoint pieces from all over the matrices, so
/// one dense region cannot decide it. What passes here is counted exactly, by <see cref="Supernodes"/>.
/// </remarks>
internal static class FactorSample
{
    private const int Pieces = 6;
    private const int FewestRows = 1 << 16;

    // Pieces grow fourfold, from one in so many of the rows to one in so many. That bounds the cost of the sample.
    private const int FirstShare = 256;
    private const int LastShare = 16;

    // What such a step does to the entries of a row in a volume. The whole is at least two steps beyond any piece.
    private const double MostGrowth = 2;

    // The ordering is a heuristic, and may do a little better on the whole than on a piece.
    private const double Margin = 0.9;

    /// <summary>Throws if the factors of these matrices, held all at once, clearly outgrow the memory.</summary>
    public static void RequireRoom(CsrMatrix[] matrices, string what, string remedy)
    {
        long rows = matrices.Sum(matrix => (long)matrix.RowCount);
        if (rows < FewestRows)
        {
            return;
        }

        // The limit on an array's length holds for each factor apart, so the sum is counted in larger units.
        int unit = (int)Math.Min(1 << 20, rows / matrices.Max(matrix => matrix.RowCount));
        if (Excess(matrices, entries => Arrays.HasRoom(entries / unit, unit * sizeof(double))) is { } excess)
        {
            Arrays.RequireRoom(excess, sizeof(double), what, remedy);
        }
    }

    /// <summary>A low estimate of the factors' entries that does not fit, or null if the sample gives none.</summary>
    public static double? Excess(CsrMatrix[] matrices, Func<double, bool> fits)
    {
        long rows = matrices.Sum(matrix => (long)matrix.RowCount);
        double before = double.PositiveInfinity;
        for (int share = FirstShare; share >= LastShare; share /= 4)
        {
            int size = (int)Math.Max(1, rows / share);
            Piece first = Cut(matrices, rows, size, 1)[0];
            double perRow = first.EntriesPerRow(), growth = Math.Clamp(perRow / before, 1, MostGrowth);

            // The next step is counted in as far as the graph goes on widening, which a beam or a small block does not.
            double Estimate(Piece piece, double ofRow) =>
                Margin * rows * ofRow * Math.Clamp(Math.Pow(piece.Widening(), 0.75), 1, growth);

            if (!fits(rows * perRow * growth) && Estimate(first, perRow) is var own && !fits(own))
            {
                Piece[] others = Cut(matrices, rows, size, Pieces)[1..];
                double[] perRows = Loop.Map(others.Length, (index, _) => others[index].EntriesPerRow(), 1);
                double least = others.Zip(perRows, Estimate).Min();
                if (!fits(least))
                {
                    return Math.Min(own, least);
                }
            }

            // The larger pieces are not worth their time if even the growth of a volume would leave them room.
            if (first.Rows.Length < size || fits(rows * perRow * MostGrowth * Math.Sqrt((double)share / LastShare)))
            {
                break;
            }

            before = perRow;
        }

        return null;
    }

    /// <summary>Disjoint pieces of up to this size, around the first few of some evenly spaced rows.</summary>
    private static Piece[] Cut(CsrMatrix[] matrices, long rows, int size, int count)
    {
        Dictionary<int, bool[]> taken = [];
        var pieces = new Piece[count];
        for (int piece = 0; piece < count; piece++)
        {
            long seed = ((2 * piece) + 1) * rows / (2 * Pieces);
            int index = 0;
            for (; seed >= matrices[index].RowCount; index++)
            {
                seed -= matrices[index].RowCount;
            }

            CsrMatrix a = matrices[index];
            taken[index] = taken.GetValueOrDefault(index) ?? new bool[a.RowCount];
            int free = Array.IndexOf(taken[index], false, (int)seed);
            pieces[piece] = new Piece(a, Around(a, free, size, taken[index]).Rows);
        }

        return pieces;
    }

    /// <summary>Takes the free rows nearest to the seed, and counts those on the search's front.</summary>
    [MethodImpl(Jit.Hot)]
    private static (int[] Rows, int Front) Around(CsrMatrix a, int seed, int size, bool[] taken)
    {
        if (seed < 0)
        {
            return ([], 0);
        }

        List<int> rows = [seed];
        taken[seed] = true;
        int next = 0;
        for (; next < rows.Count && rows.Count < size; next++)
        {
            foreach (int row in a.ColumnsOf(rows[next]))
            {
                if (!taken[row] && rows.Count < size)
                {
                    taken[row] = true;
                    rows.Add(row);
                }
            }
        }

        return ([.. rows], rows.Count - next);
    }

    /// <summary>Connected rows of a matrix, beginning with the one that they were grown from.</summary>
    private sealed record Piece(CsrMatrix Whole, int[] Rows)
    {
        public double EntriesPerRow() => Rows.Length == 0
            ? 0
            : (double)new Supernodes(Submatrices.Principal(Whole, [.. Rows.Order()])).Entries / Rows.Length;

        /// <summary>How much the front widens with four times the rows: 2.5 in a volume, 1 in a beam.</summary>
        public double Widening()
        {
            int Front(int size) => Around(Whole, Rows[0], size, new bool[Whole.RowCount]).Front;
            return Rows.Length == 0 ? 0 : Front(4 * Rows.Length) / Math.Max(1.0, Front(Rows.Length));
        }
    }
}
