namespace Coarsen.Core;

/// <summary>One damped Jacobi step on a tentative prolongator, without its small entries: the smoother for small aggregates.</summary>
/// <remarks>Dropping keeps anisotropic and 3D coarse matrices sparse. Where they would fill in all the same, as around hubs, nothing is smoothed.</remarks>
internal static class FilteredJacobi
{
    // The usual 4/3 assumes λmax(D⁻¹A) = 1. Beyond the five-point stencil, most of the spectrum lies well below that.
    private const double Omega = 1.6;
    private const double DropTolerance = 0.03;

    // A long row of A reaches many aggregates slightly, and each entry of P costs that row in the Galerkin product.
    // So the tolerance grows with the row's length, by this much to an entry and up to the largest.
    private const double DropPerEntry = 0.006;
    private const double LargestDrop = 0.18;

    // The coarse matrix may have this many times the entries of the fine one, or a third of that if its rows are long.
    private const double MostGrowth = 1.5;
    private const double LongRow = 150;
    private const int FewEntries = 20_000;

    public static Recurrence Step { get; } = Recurrence.Power(1, Omega);

    /// <summary>Smooths the 0s and 1s of aggregates straight from their labels, and keeps at most four entries to a row.</summary>
    public static Ellpack SmoothConstants(CsrMatrix a, int[] labels, int count)
    {
        var p = new Ellpack(a.RowCount, count);
        Loop.Ranges(a.RowCount, () => new double[count + 1], (start, end, sums) => WriteSmoothed(a, labels, start, end, sums, p), a.RowsPerTask);
        if (FillsIn(a, p.ColumnsOf, count, 1))
        {
            Loop.Ranges(a.RowCount, (start, end) => WriteUnsmoothed(labels, start, end, p));
        }

        return p;
    }

    /// <summary>Smooths any prolongator.</summary>
    public static CsrMatrix Smooth(CsrMatrix a, Tentative tentative, CsrMatrix prolongator, RowFilter? filter)
    {
        // Rows that must hold several modes have little to drop.
        int modes = tentative.CoarseNearNullspace?.Count ?? 1;
        filter ??= modes > 1 ? null : RowFilter.For(tentative, DropTolerance);
        CsrMatrix smoothed = StoredSmoothing.Apply(prolongator, [new(a, Diagonals.Invert(Diagonals.WeightedL1(a)), [Step])], filter);
        return FillsIn(a, smoothed.ColumnsOf, tentative.Size, modes) ? prolongator : smoothed;
    }

    /// <summary>
    /// Whether a coarse matrix of this size fills in, given an estimate of its entries for each mode.
    /// </summary>
    public static bool FillsIn(long fineEntries, int size, Func<double> estimate)
    {
        if (fineEntries <= FewEntries || (double)size * size <= MostGrowth * fineEntries)
        {
            return false;
        }

        double entries = estimate();
        return entries > (entries > LongRow * size ? MostGrowth / 3 : MostGrowth) * fineEntries;
    }

    private static bool FillsIn(CsrMatrix a, Func<int, ReadOnlySpan<int>> p, int size, int modes) =>
        FillsIn(a.NonZeros, size, () => CoarseFill.Entries(a, p) / modes);

    [MethodImpl(Jit.Hot)]
    private static void WriteUnsmoothed(int[] labels, int start, int end, Ellpack p)
    {
        p.Indices.AsSpan((Ellpack.Width * start)..(Ellpack.Width * end)).Clear();
        p.Entries.AsSpan((Ellpack.Width * start)..(Ellpack.Width * end)).Clear();
        for (int row = start; row < end; row++)
        {
            (p.Indices[Ellpack.Width * row], p.Entries[Ellpack.Width * row]) = labels[row] < 0 ? (0, 0f) : (labels[row], 1f);
        }
    }

    /// <summary>Rows of (I − ωD⁻¹A)P̃. The sums are zero before and after; their place 0 collects the rows in no aggregate.</summary>
    [MethodImpl(Jit.Hot)]
    private static void WriteSmoothed(CsrMatrix a, int[] labels, int start, int end, double[] sums, Ellpack p)
    {
        // The labels of all columns first: one loop whose cache misses overlap.
        int offset = a.Starts[start];
        ReadOnlySpan<int> columns = a.Indices.AsSpan(offset..a.Starts[end]);
        using var rented = Pool.Rent<int>(columns.Length);
        Span<int> allPlaces = rented.Span[..columns.Length];
        for (int k = 0; k < columns.Length; k++)
        {
            allPlaces[k] = labels[columns[k]] + 1;
        }

        double[] unit = a.Scales.Equilibration, roots = a.Scales.InverseRoots;
        float[] strongest = a.Scales.Strongest;
        for (int row = start; row < end; row++)
        {
            ReadOnlySpan<double> values = a.ValuesOf(row);
            Span<int> places = allPlaces.Slice(a.Starts[row] - offset, values.Length);

            // A step beyond 1/aᵢᵢ would overshoot the value that the row's neighbours give it.
            double factor = -double.MinNative(Omega * unit[row] * unit[row], roots[row] * roots[row]), total = 1;
            int own = labels[row] + 1;
            sums[own] = 1;

            // Small positive couplings are lumped on the diagonal. Large ones cancel negative ones, and must stay.
            double ceiling = strongest[row] > 0 ? 0 : double.PositiveInfinity;
            int distinct = 0;
            for (int k = 0; k < places.Length; k++)
            {
                int lumped = -(values[k] > ceiling ? 1 : 0), place = (own & lumped) | (places[k] & ~lumped);
                double term = factor * values[k], sum = sums[place];
                (sums[place], total) = (sum + term, total + term);

                // The places that are met for the first time move to the front, without a branch.
                places[distinct] = place;
                distinct += BitConverter.DoubleToInt64Bits(sum) == 0 ? 1 : 0;
            }

            total -= sums[0];
            sums[0] = 0;
            InterpolationTruncation largest = default;
            foreach (int place in places[..distinct])
            {
                largest.Offer(place - 1, sums[place]);
                sums[place] = 0;
            }

            // The sum of the row's own aggregate did not start at zero, so it is not among those places.
            largest.Offer(labels[row], sums[own]);
            sums[own] = 0;
            largest.Write(total, Math.Clamp(DropPerEntry * places.Length, DropTolerance, LargestDrop), p, row);
        }
    }
}
