namespace Coarsen.Core;

/// <summary>One damped Jacobi step on a tentative prolongator, without its small entries: the smoother for small aggregates.</summary>
/// <remarks>Dropping keeps anisotropic and 3D coarse matrices sparse. Where they would fill in all the same, as around hubs, nothing is smoothed.</remarks>
internal static class FilteredJacobi
{
    private const double Omega = 4.0 / 3;
    private const double DropTolerance = 0.1;

    // The coarse matrix may have this many times the entries of the fine one.
    private const double MostGrowth = 1.5;

    public static Recurrence Step { get; } = Recurrence.Power(1, Omega);

    /// <summary>Smooths a prolongator, which is the tentative one if null.</summary>
    public static CsrMatrix Smooth(CsrMatrix a, Tentative tentative, CsrMatrix? prolongator, RowFilter? filter)
    {
        CsrMatrix smoothed;
        if (prolongator is null && filter is null && tentative is { CoarseModes: null, AggregateOf: { } labels })
        {
            smoothed = RowBuilder.Build(
                a.RowCount,
                tentative.Size,
                a.RowsPerTask,
                () => new RowAccumulator(tentative.Size + 1),
                (start, end, sums, buffer, lengths) => SmoothConstants(a, labels, start, end, sums, buffer, lengths));
        }
        else
        {
            // Rows that must hold several modes have little to drop.
            filter ??= tentative.CoarseModes?.Count > 1 ? null : RowFilter.For(tentative, DropTolerance);
            smoothed = StoredSmoothing.Apply(prolongator ?? tentative.Prolongator, [new(a, Diagonals.Invert(Diagonals.WeightedL1(a)), [Step])], filter);
        }

        return FillsIn(a, smoothed, tentative.CoarseModes?.Count ?? 1) ? prolongator ?? tentative.Prolongator : smoothed;
    }

    private static bool FillsIn(CsrMatrix a, CsrMatrix p, int modes) => a.NonZeros > 20_000 && CoarseFill.Entries(a, p) > MostGrowth * modes * a.NonZeros;

    /// <summary>Rows of (I − ωD⁻¹A)P̃ for a P̃ of 0s and 1s, straight from the labels. Column 0 of the sums collects the rows in no aggregate.</summary>
    [MethodImpl(Jit.Hot)]
    private static void SmoothConstants(CsrMatrix a, int[] labels, int start, int end, RowAccumulator sums, RowBuffer buffer, int[] lengths)
    {
        double[] l1 = a.Scales.WeightedL1;
        for (int row = start; row < end; row++)
        {
            sums.AddByLabel(a.ColumnsOf(row), a.ValuesOf(row), l1[row] > 0 ? -Omega / l1[row] : 0, labels);
            sums.Add(labels[row] + 1, 1);
            buffer.Reserve(row, sums.Count, out Span<int> columns, out Span<double> values);
            sums.Drain(columns, values);
            int first = columns[0] == 0 ? 1 : 0, length = 0;
            double total = 0, largest = 0, kept = 0;
            foreach (double value in values[first..])
            {
                total += value;
                largest = double.MaxNative(largest, Math.Abs(value));
            }

            for (int k = first; k < columns.Length; k++)
            {
                double value = values[k];
                int keeps = Math.Abs(value) > DropTolerance * largest ? 1 : 0;
                (columns[length], values[length]) = (columns[k] - 1, value);
                kept += keeps * Math.Abs(value);
                length += keeps;
                total -= keeps * value;
            }

            // What was dropped is shared out by size, so that constants are interpolated as before.
            double share = total / kept;
            foreach (ref double value in values[..length])
            {
                value += share * Math.Abs(value);
            }

            buffer.Commit(lengths[row + 1] = length);
        }
    }
}
