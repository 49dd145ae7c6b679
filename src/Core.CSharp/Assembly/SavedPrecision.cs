namespace Coarsen.Core;

/// <summary>The precision that a matrix was saved with, inferred from the digits of all its entries.</summary>
/// <param name="Digits">The most significant digits of an entry.</param>
/// <param name="Decimals">
/// The most decimal places of an entry, which bound the rounding of a fixed-point format.
/// </param>
/// <param name="CouplingDigits">The most significant digits of an entry off the diagonal that is not round.</param>
/// <param name="CouplingDecimals">The most decimal places of such an entry.</param>
/// <param name="IsSingle">Whether every entry may be a float32.</param>
internal readonly record struct SavedPrecision(
    int Digits, int Decimals, int CouplingDigits, int CouplingDecimals, bool IsSingle)
{
    // An entry that was assembled in single precision, and not only stored in it, has been rounded a few times.
    private const double SingleRounding = 4.0 / (1 << 24);
    private const int NoPlace = -1000;

    /// <summary>
    /// Whether the couplings have as many digits as the diagonal, as they do if one format rounded both.
    /// </summary>
    /// <remarks>Otherwise the longer diagonal holds a true shift. A last digit may happen to be 0.</remarks>
    public bool RoundsDecimals =>
        CouplingDigits >= 4 && (CouplingDigits >= Digits - 1 || CouplingDecimals >= Decimals - 1 || IsSingle);

    /// <summary>The precision as a notice names it.</summary>
    public string Name => IsSingle && Digits > 7 ? "single precision" : Invariant($"{Digits} digits");

    /// <summary>The relative rounding error of an entry that has all the digits.</summary>
    public double Relative => (IsSingle ? SingleRounding : 0) + (5 * EntryDigits.PowerOfTen(-Digits));

    /// <summary>Surveys the rows held here, and completes the survey over all rows.</summary>
    public static SavedPrecision Of(CsrMatrix rows, RowSpace all)
    {
        SavedPrecision[] parts = Loop.Map(rows.RowCount, (start, end) => Of(rows, start, end), rows.RowsPerTask);
        int Most(Func<SavedPrecision, int> figure) =>
            (int)all.CompleteMaximum(parts.Select(figure).DefaultIfEmpty(NoPlace).Max());
        return new(
            Most(part => part.Digits),
            Most(part => part.Decimals),
            Most(part => part.CouplingDigits),
            Most(part => part.CouplingDecimals),
            Most(part => part.IsSingle ? 0 : 1) <= 0);
    }

    /// <summary>The most that rounding can have changed the sum of these entries.</summary>
    [MethodImpl(Jit.Hot)]
    public double ErrorOfSum(ReadOnlySpan<double> values)
    {
        double error = 0;
        foreach (double value in values)
        {
            int lastPlace = value == 0 ? NoPlace : Math.Max(EntryDigits.ExponentOf(value) - Digits + 1, -Decimals);
            error += RoundsDecimals ? 0.5 * EntryDigits.PowerOfTen(lastPlace) : 0;
            error += IsSingle ? SingleRounding * Math.Abs(value) : 0;
        }

        return error;
    }

    [MethodImpl(Jit.Hot)]
    private static SavedPrecision Of(CsrMatrix rows, int start, int end)
    {
        (int digits, int decimals, int couplingDigits, int couplingDecimals) = (0, NoPlace, 0, NoPlace);
        bool isSingle = true;
        for (int row = start; row < end; row++)
        {
            for (int k = rows.Starts[row]; k < rows.Starts[row + 1]; k++)
            {
                double value = rows.Entries[k];
                var own = EntryDigits.Of(value);
                (digits, decimals) = (Math.Max(digits, own.Count), Math.Max(decimals, -own.LastPlace));
                isSingle &= own.FitsSingle(value);
                if (rows.Indices[k] != row && !EntryDigits.IsRound(value))
                {
                    couplingDigits = Math.Max(couplingDigits, own.Count);
                    couplingDecimals = Math.Max(couplingDecimals, -own.LastPlace);
                }
            }
        }

        return new(digits, decimals, couplingDigits, couplingDecimals, isSingle);
    }
}
