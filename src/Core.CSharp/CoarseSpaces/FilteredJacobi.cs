using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>One damped Jacobi step on a tentative prolongator, without its small entries: the smoother for small aggregates.</summary>
/// <remarks>Dropping keeps anisotropic and 3D coarse matrices sparse. Where they would fill in all the same, as around hubs, nothing is smoothed.</remarks>
internal static class FilteredJacobi
{
    // The usual 4/3 assumes λmax(D⁻¹A) = 1. Beyond the five-point stencil, most of the spectrum lies well below that.
    public const double Omega = 1.6;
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
    /// <remarks>Without a Galerkin product nothing can fill in.</remarks>
    public static Ellpack SmoothConstants(CsrMatrix a, int[] labels, int count, bool isGalerkin = true)
    {
        var p = new Ellpack(a.RowCount, count);
        Loop.Ranges(
            a.RowCount,
            () => new JacobiRows(a, labels, lumps: true),
            (start, end, step) => WriteSmoothed(a, labels, start, end, step, p),
            a.RowsPerTask);
        if (isGalerkin && FillsIn(a, p.ColumnsOf, count, 1))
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

    /// <summary>Rows of (I − ωD⁻¹A)P̃.</summary>
    [MethodImpl(Jit.Hot)]
    private static void WriteSmoothed(CsrMatrix a, int[] labels, int start, int end, JacobiRows step, Ellpack p)
    {
        Span<int> rows = stackalloc int[JacobiRows.Lanes];
        for (int first = start; first < end; first += rows.Length)
        {
            Vector256.CreateSequence(first, 1).CopyTo(rows);
            step.Form(rows[..Math.Min(rows.Length, end - first)]);
            ReadOnlySpan<int> aggregates = step.Aggregates;
            ReadOnlySpan<float> entries = step.Entries;
            for (int lane = 0, row = first; lane < rows.Length && row < end; lane++, row++)
            {
                InterpolationTruncation largest = default;
                double total = 0;
                for (int k = lane; k < entries.Length; k += JacobiRows.Lanes)
                {
                    largest.Offer(aggregates[k], entries[k]);
                    total += entries[k];
                }

                if (labels[row] >= 0)
                {
                    // The row's sum decides whether constants are kept, so it is taken from A in double precision.
                    largest.Offer(labels[row], 1 + step.Inside[lane]);
                    total = 1 + (step.Factors[lane] * step.RowSums[lane]);
                }

                double drop = DropPerEntry * (a.Starts[row + 1] - a.Starts[row]);
                largest.Write(total, double.ClampNative(drop, DropTolerance, LargestDrop), p, row);
            }
        }
    }
}
