namespace Coarsen.Core;

/// <summary>What one streaming pass tells of a square matrix.</summary>
/// <param name="Asymmetry">A sum of hashes in which each entry cancels its mirror image: 0 if the two are the same bits.</param>
/// <param name="FirstNotPositive">The first row that has entries but no positive diagonal, or int.MaxValue.</param>
/// <param name="MayFloat">
/// Whether a row that may sum to zero has no earlier neighbour, as the first row of a floating component has.
/// </param>
internal readonly record struct MatrixSurvey(ulong Asymmetry, int FirstNotPositive, bool MayFloat)
{
    // With it, the product of two indices depends on their sum as well, which tells the pairs apart.
    private const ulong Offset = 0xD1B54A32D192ED03;

    /// <summary>All processes call it together. <see cref="FirstNotPositive"/> is of the rows held here.</summary>
    public static MatrixSurvey Of(AssembledMatrix a)
    {
        MatrixSurvey[] parts = Loop.Map(a.RowCount, (start, end) => Of(a, start, end));
        ulong own = parts.Aggregate(0UL, (sum, part) => sum + part.Asymmetry);

        // Doubles add the two halves of a hash exactly.
        Span<double> sums = [(uint)own, own >> 32, parts.Count(part => part.MayFloat)];
        a.RowSpace.CompleteSums(sums);
        int firstNotPositive = parts.Select(part => part.FirstNotPositive).DefaultIfEmpty(int.MaxValue).Min();
        return new MatrixSurvey((ulong)sums[0] + ((ulong)sums[1] << 32), firstNotPositive, sums[2] > 0);
    }

    /// <summary><see cref="MayFloat"/> alone. In breadth-first order only the first row of a component has no earlier neighbour.</summary>
    public static bool AnyMayFloat(CsrMatrix a) => Loop.Map(a.RowCount, [MethodImpl(Jit.Hot)] (start, end) =>
    {
        bool any = false;
        for (int row = start; row < end; row++)
        {
            any |= MayBeFirst(row, a.ColumnsOf(row), a.ValuesOf(row));
        }

        return any;
    }).Contains(true);

    [MethodImpl(Jit.Inline)]
    private static bool MayBeFirst(int row, ReadOnlySpan<int> columns, ReadOnlySpan<double> values) =>
        (columns.IsEmpty || columns[0] >= row) && RowSums.MayBeZero(values);

    /// <summary>Whether a row has a neighbour on an earlier process.</summary>
    private static bool ReachesBack(ReadOnlySpan<int> columns, int own, long first, long[] ghosts) =>
        columns.IndexOfAnyInRange(own, int.MaxValue) is >= 0 and int k && ghosts[columns[k] - own] < first;

    [MethodImpl(Jit.Hot)]
    private static MatrixSurvey Of(AssembledMatrix matrix, int start, int end)
    {
        (CsrMatrix a, int own, (long first, long[] ghosts)) = (matrix.Local, matrix.RowCount, matrix.GlobalIndices);
        ulong asymmetry = 0;
        int firstNotPositive = int.MaxValue;
        bool mayFloat = false;
        for (int row = start; row < end; row++)
        {
            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row);
            bool positive = columns.IsEmpty;
            for (int k = 0; k < columns.Length; k++)
            {
                // The key is the same for an entry and its mirror image, and the signed distance is opposite.
                long i = first + row, j = columns[k] < own ? first + columns[k] : ghosts[columns[k] - own];
                long distance = j - i;
                ulong key = BitConverter.DoubleToUInt64Bits(values[k]) + (((ulong)i + Offset) * ((ulong)j + Offset));
                asymmetry += (ulong)distance * SeededRandom.Hash(key);
                positive |= (distance == 0) & (values[k] > 0);
            }

            firstNotPositive = positive ? firstNotPositive : Math.Min(firstNotPositive, row);
            mayFloat |= MayBeFirst(row, columns, values) && !ReachesBack(columns, own, first, ghosts);
        }

        return new MatrixSurvey(asymmetry, firstNotPositive, mayFloat);
    }
}
