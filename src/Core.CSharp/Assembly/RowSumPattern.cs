namespace Coarsen.Core;

/// <summary>What the slight sums of some rows look like, which tells rounding errors from a true shift.</summary>
/// <param name="Positive">The rows that sum to more than zero.</param>
/// <param name="Negative">The rows that sum to less than zero.</param>
/// <param name="Kinds">About how many different diagonal entries the rows have.</param>
/// <param name="IsUniform">Whether all the rows have the same positive sum, as after adding a multiple of I.</param>
/// <param name="HasTie">Whether a sum equals a coupling of its row, as beside an eliminated Dirichlet node.</param>
internal readonly record struct RowSumPattern(double Positive, double Negative, int Kinds, bool IsUniform, bool HasTie)
{
    // Rounding errors have both signs, unless the rows are of so few kinds that all may happen to round up.
    private const int MostKindsOfOneSign = 12;
    private const int Buckets = 64;

    /// <summary>Surveys the marked rows held here, and completes the survey over all rows.</summary>
    [MethodImpl(Jit.Hot)]
    public static RowSumPattern Of(CsrMatrix a, bool[] marked, RowSpace all)
    {
        Span<double> counts = stackalloc double[3 + Buckets], buckets = counts[3..];
        (double lowest, double highest) = (double.MaxValue, 0);
        for (int row = 0; row < marked.Length; row++)
        {
            if (marked[row] && Diagonals.PlaceOf(a, row) is >= 0 and int place)
            {
                (double sum, double rounding) = RowSums.Of(a.ValuesOf(row));
                counts[0] += sum > rounding ? 1 : 0;
                counts[1] += sum < -rounding ? 1 : 0;
                foreach (double value in a.ValuesOf(row))
                {
                    counts[2] += sum > rounding && Math.Abs(value + sum) < 0.01 * sum ? 1 : 0;
                }

                buckets[(int)(SeededRandom.Hash(BitConverter.DoubleToUInt64Bits(a.Entries[place])) % Buckets)]++;
                (lowest, highest) = (Math.Min(lowest, sum), Math.Max(highest, sum));
            }
        }

        all.CompleteSums(counts);
        bool isUniform = -all.CompleteMaximum(-lowest) > 0.9 * all.CompleteMaximum(highest);
        return new(counts[0], counts[1], Buckets - buckets.Count(0.0), isUniform, HasTie: counts[2] > 0);
    }

    /// <summary>Whether rounding to this precision explains the sums better than a true shift does.</summary>
    /// <remarks>
    /// No shift is negative. Sums of one sign count only if the digits of the entries speak for rounding.
    /// </remarks>
    public bool LooksRounded(SavedPrecision precision)
    {
        bool areIntegers = precision is { Decimals: 0, Digits: <= 7 };
        if (Negative > 0 || Positive == 0 || Kinds > MostKindsOfOneSign || HasTie || areIntegers)
        {
            return Negative > 0;
        }

        // Couplings lose trailing zeros: a float32 of 1.1 prints as 1.1, and C's %f leaves 0.003333.
        bool mayHaveLostZeros = precision is { IsSingle: true, Digits: >= 8 }
            or { RoundsDecimals: true, CouplingDigits: 5, Digits: >= 6 }
            or { RoundsDecimals: true, CouplingDecimals: 6, Decimals: 6 };
        return precision is { RoundsDecimals: true, CouplingDigits: >= 6 }
            || (mayHaveLostZeros && !IsUniform && Positive > 1);
    }
}
