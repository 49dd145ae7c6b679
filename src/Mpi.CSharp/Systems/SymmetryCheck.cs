namespace Coarsen.Mpi;

/// <summary>Finds and names what keeps distributed rows from being symmetric positive definite.</summary>
internal static class SymmetryCheck
{
    // Relative to √(aᵢᵢaⱼⱼ), as in one process.
    private const double Tolerance = 1e-7;

    /// <summary>Whether each entry has the bits of its mirror image, by a sum of hashes in which the two cancel.</summary>
    public static bool IsExact(DistributedMatrix a)
    {
        ulong[] sums = Loop.Map(a.Rows.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            ulong sum = 0;
            for (int row = start; row < end; row++)
            {
                for (int k = a.Local.Starts[row]; k < a.Local.Starts[row + 1]; k++)
                {
                    long i = a.Rows.First + row, j = a.Columns.GlobalOf(a.Local.Indices[k]);
                    ulong place = SeededRandom.Hash(SeededRandom.Hash((ulong)Math.Min(i, j)) + (ulong)Math.Max(i, j));
                    sum += (ulong)Math.Sign(j - i) * SeededRandom.Hash(place + BitConverter.DoubleToUInt64Bits(a.Local.Entries[k]));
                }
            }

            return sum;
        });
        static ulong Total(ulong[] terms) => terms.Aggregate(0UL, (total, term) => total + term);
        return Total(World.AllGather(Total(sums))) == 0;
    }

    /// <summary>The matrix, made exactly symmetric, if no entry shows that it is not positive semidefinite.</summary>
    public static DistributedMatrix Checked(Draft draft, int firstRow)
    {
        DistributedMatrix a = IsExact(draft.Matrix) ? draft.Matrix : Symmetrized(draft, firstRow);
        long[] names = Names(draft, a.Columns, firstRow);
        double[] diagonal = Diagonals.Of(a.Local);
        bool anyPositive = World.Any(diagonal.Any(entry => entry > 0));
        if (!anyPositive && World.Any(diagonal.Any(entry => entry < 0)))
        {
            throw new CoarsenException("The matrix is not positive definite: its whole diagonal is negative. If it is negative definite, negate it and the right-hand side.");
        }

        Loop.Ranges(a.Rows.Count, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                for (int k = a.Local.Starts[row]; k < a.Local.Starts[row + 1]; k++)
                {
                    int column = a.Local.Indices[k], bad = diagonal[row] > 0 ? column : row;
                    if (!(diagonal[bad] > 0))
                    {
                        throw BadDiagonal(names[bad], firstRow, diagonal[bad], !anyPositive);
                    }

                    if (!(Math.Abs(a.Local.Entries[k]) / Math.Sqrt(diagonal[row]) / Math.Sqrt(diagonal[column]) <= 1 + 1e-9))
                    {
                        throw TooLarge(names[row], names[column], firstRow, a.Local.Entries[k]);
                    }
                }
            }
        });
        return a;
    }

    private static CoarsenException BadDiagonal(long row, int firstRow, double value, bool noneAtAll) => value == 0
        ? MatrixChecks.ZeroDiagonal(row, firstRow, noneAtAll)
        : MatrixChecks.NotPositiveDefinite(
            Invariant($"the diagonal of row {row} (counting from {firstRow}) is {value}"));

    private static CoarsenException TooLarge(long row, long column, int firstRow, double value) =>
        MatrixChecks.NotPositiveDefinite(Invariant($"entry ({row}, {column}) (counting from {firstRow}) is {value}, which outweighs the two diagonal entries"));

    private static long[] Names(Draft draft, Halo halo, int firstRow) => halo.Extend<long>([.. Enumerable.Range(0, halo.Own).Select(row => draft.KeyOf(row) + firstRow)]);

    private static DistributedMatrix Symmetrized(Draft draft, int firstRow)
    {
        DistributedMatrix a = draft.Matrix;
        Entry[] own = a.OwnEntries();
        long[] given = Names(draft, a.Columns, 0);
        bool Stores(int side) => World.Any(own.Any(entry => Math.Sign(given[entry.Row - a.Rows.First] - given[a.Columns.LocalOf(entry.Column)]) == side));
        if (Stores(1) is var lower && lower != Stores(-1))
        {
            throw Require.Error($"The matrix is not symmetric: only one triangle, the {(lower ? "lower" : "upper")}, is stored. Store both, or label the file 'symmetric' in place of 'general'.");
        }

        var mean = DistributedMatrix.Square(a.Rows, [.. own.SelectMany(entry => new Entry[] { entry with { Value = entry.Value / 2 }, new(entry.Column, entry.Row, entry.Value / 2) })]);
        double[] diagonal = Diagonals.Of(a.Local);
        foreach (Entry entry in own)
        {
            int row = (int)(entry.Row - a.Rows.First), column = a.Columns.LocalOf(entry.Column);
            double middle = mean.Columns.LocalOf(entry.Column) is >= 0 and int place ? mean.Local[row, place] : 0;
            if (2 * Math.Abs(entry.Value - middle) > Tolerance * Math.Sqrt(Math.Abs(diagonal[row])) * Math.Sqrt(Math.Abs(diagonal[column])))
            {
                long i = given[row] + firstRow, j = given[column] + firstRow;
                throw Require.Error($"The matrix is not symmetric: entry ({i}, {j}) is {entry.Value}, but entry ({j}, {i}) is {(2 * middle) - entry.Value:G12} (counting from {firstRow}).");
            }
        }

        return mean;
    }
}
