namespace Coarsen.Core;

/// <summary>
/// A singular matrix that was saved as float32 or with few digits, with its row sums put back to zero.
/// </summary>
/// <remarks>
/// As saved it is slightly indefinite or slightly definite, and its solution would hold an arbitrary constant. A
/// component is taken as singular if each of its rows sums to zero within the rounding of its entries, and if those
/// sums look like rounding errors rather than like a small true shift.
/// </remarks>
/// <param name="Rows">The symmetric matrix with the new diagonal.</param>
/// <param name="Precision">The relative rounding error of an entry.</param>
/// <param name="Notice">What the user should know.</param>
internal sealed record RoundedLaplacian(CsrMatrix Rows, double Precision, string Notice)
{
    /// <summary>The restored matrix, or null if no component needs that. All processes call it together.</summary>
    /// <param name="given">The rows held here, as the user gave them.</param>
    /// <param name="symmetric">The matrix, made exactly symmetric. Its ghosts' rows are left alone.</param>
    public static RoundedLaplacian? Restore(CsrMatrix given, AssembledMatrix symmetric)
    {
        RowSpace all = symmetric.RowSpace;
        if (all.CompleteMaximum(AnyMayBeRounded(given) ? 1 : 0) == 0)
        {
            return null;
        }

        // Short couplings such as 0.1 are exact in decimal, but single precision may have rounded their sums.
        var precision = SavedPrecision.Of(given, all);
        if (!precision.RoundsDecimals && !(precision is { IsSingle: true, Digits: >= 7, CouplingDigits: > 0 }))
        {
            return null;
        }

        bool[] floats = symmetric.ComponentsWhere(row =>
        {
            (double sum, double rounding) = RowSums.Of(given.ValuesOf(row));
            return Math.Abs(sum) <= rounding + precision.ErrorOfSum(given.ValuesOf(row))
                && RowSums.MayBeZero(given.ValuesOf(row));
        }).Mark(given.RowCount);
        if (!RowSumPattern.Of(given, floats, all).LooksRounded(precision))
        {
            return null;
        }

        double rows = all.CompleteSum(floats.AsSpan().Count(true));
        string notice =
            $"The matrix is taken as singular: its entries have been rounded to {precision.Name}, and "
            + Invariant($"{rows} rows that nothing fixes sum to zero within that rounding. ")
            + "Their diagonal is reset to make the sums zero, and the solution has zero mean there. "
            + "If the small sums are meant, declare the entries exact (exactEntries in a pipeline).";
        return new(WithZeroSums(symmetric.Local, floats), precision.Relative, notice);
    }

    private static bool AnyMayBeRounded(CsrMatrix a) => Loop.Map(a.RowCount, [MethodImpl(Jit.Hot)] (start, end) =>
    {
        int row = start;
        while (row < end && !RowSums.MayBeRounded(a.ValuesOf(row)))
        {
            row++;
        }

        return row < end;
    }).Contains(true);

    [MethodImpl(Jit.Hot)]
    private static CsrMatrix WithZeroSums(CsrMatrix a, bool[] floats)
    {
        double[] entries = Arrays.Copy<double>(a.Entries);
        for (int row = 0; row < floats.Length; row++)
        {
            if (floats[row] && Diagonals.PlaceOf(a, row) is >= 0 and int place)
            {
                entries[place] = 0;
                entries[place] = -RowSums.Of(entries.AsSpan(a.Starts[row]..a.Starts[row + 1])).Sum;
            }
        }

        return new CsrMatrix(a.ColumnCount, a.Starts, a.Indices, entries);
    }
}
