namespace Coarsen.Core;

/// <summary>Drops the small entries of a prolongator's rows, and corrects the rest so that P maps the coarse modes as before.</summary>
/// <param name="tolerance">An entry is dropped below this fraction of its row's largest.</param>
/// <param name="weights">What puts the columns on one scale.</param>
/// <param name="modes">The coarse near-nullspace.</param>
internal sealed class RowFilter(double tolerance, double[] weights, NearNullspace modes)
{
    public static RowFilter For(Tentative tentative, double tolerance) =>
        new(tolerance, Diagonals.Invert(Diagonals.ColumnPeaks(tentative.Prolongator)), tentative.CoarseNearNullspace ?? NearNullspace.Constant(tentative.Size));

    /// <summary>Filters a row in place and returns its new length. A row whose large entries cannot hold the modes keeps more.</summary>
    [MethodImpl(Jit.Hot)]
    public int Apply(Span<int> columns, Span<double> values)
    {
        double largest = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            largest = Math.Max(largest, Math.Abs(values[k]) * weights[columns[k]]);
        }

        Span<double> scratch = stackalloc double[512];
        long needed = (long)modes.Count * (columns.Length + modes.Count + 3);
        scratch = needed <= scratch.Length ? scratch : new double[needed];
        for (double floor = tolerance * largest; floor > 1e-3 * tolerance * largest; floor /= 8)
        {
            if (TryDrop(columns, values, floor, scratch) is >= 0 and int length)
            {
                return length;
            }
        }

        return columns.Length;
    }

    /// <summary>The smallest weighted change δ of the kept entries with Cᵀδ = defect, where C holds their modes; −1 if there is none.</summary>
    [MethodImpl(Jit.Hot)]
    private int TryDrop(Span<int> columns, Span<double> values, double floor, Span<double> scratch)
    {
        int count = modes.Count, kept = 0;
        Span<double> defect = scratch[..count], size = scratch.Slice(count, count), y = scratch.Slice(2 * count, count);
        Span<double> r = scratch.Slice(3 * count, count * count), block = scratch[((3 + count) * count)..];
        scratch[..(2 * count)].Clear();
        for (int k = 0; k < columns.Length; k++)
        {
            bool keeps = Keeps(columns[k], values[k], floor);
            kept += keeps ? 1 : 0;
            for (int mode = 0; mode < count; mode++)
            {
                defect[mode] += keeps ? 0 : values[k] * modes[columns[k]][mode];
                size[mode] += Math.Abs(values[k] * modes[columns[k]][mode]);
            }
        }

        if (kept == columns.Length)
        {
            return kept;
        }

        // Weighting by the entries makes each change relative to its own entry.
        for (int k = 0, i = 0; k < columns.Length; k++)
        {
            for (int mode = 0; mode < count && Keeps(columns[k], values[k], floor); mode++)
            {
                block[(mode * kept) + i] = Math.Abs(values[k]) * modes[columns[k]][mode];
            }

            i += Keeps(columns[k], values[k], floor) ? 1 : 0;
        }

        int rank = DenseBlocks.Orthonormalize(block, kept, count, r, 1e-8);
        for (int mode = 0, solved = 0; mode < count; mode++)
        {
            double rest = defect[mode];
            for (int j = 0; j < solved; j++)
            {
                rest -= r[(j * count) + mode] * y[j];
            }

            if (solved < rank && r[(solved * count) + mode] != 0)
            {
                y[solved] = rest / r[(solved++ * count) + mode];
            }
            else if (Math.Abs(rest) > 1e-10 * size[mode])
            {
                return -1;
            }
        }

        // A correction many times the entries themselves would add more energy than the dropping saves.
        if (DenseVectors.Norm(y[..rank]) > 4 * Math.Sqrt(kept))
        {
            return -1;
        }

        for (int k = 0, i = 0; k < columns.Length; k++)
        {
            if (Keeps(columns[k], values[k], floor))
            {
                double change = 0;
                for (int j = 0; j < rank; j++)
                {
                    change += block[(j * kept) + i] * y[j];
                }

                (columns[i], values[i++]) = (columns[k], values[k] + (Math.Abs(values[k]) * change));
            }
        }

        return kept;
    }

    [MethodImpl(Jit.Inline)]
    private bool Keeps(int column, double value, double floor) => Math.Abs(value) * weights[column] >= floor;
}
