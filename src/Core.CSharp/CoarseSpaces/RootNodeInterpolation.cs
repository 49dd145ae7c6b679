using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>One thread's part of a prolongator that interpolates between roots, one to an aggregate.</summary>
/// <remarks>
/// A root takes its aggregate's value. Every other row is twice replaced by a mean over its strong neighbours, of which
/// it keeps four entries. That gives the pattern and the first values for <see cref="EnergyMinimization"/>.
/// </remarks>
internal sealed class RootNodeInterpolation(CsrMatrix a, int[] labels, int count)
{
    // A neighbour counts in the mean if its coupling reaches this share of the row's strongest.
    private const double Strength = 0.15;

    // The weight of the row itself, where the strongest neighbour has 1. It keeps the mean from oscillating.
    private const float OwnWeight = 0.5f;
    private const double DropTolerance = 0.05;

    // The sum for each aggregate, which is zero between rows. Place 0 collects what belongs to none.
    private readonly float[] sums = new float[count + 1];
    private int[] places = [];

    /// <summary>The prolongator of low energy. It is not smoothed where the coarse matrix would fill in.</summary>
    /// <remarks>The rows beyond this process's own keep the constants of their aggregates.</remarks>
    public static Ellpack Prolongator(CsrMatrix a, int ownRows, int[] labels, int count)
    {
        void ForRows(Action<int, int, RootNodeInterpolation> body) =>
            Loop.Ranges(ownRows, () => new RootNodeInterpolation(a, labels, count), body, a.RowsPerTask);

        Ellpack narrow = new(a.RowCount, count), p = new(a.RowCount, count);
        WriteUnits(labels, ownRows, narrow);
        WriteUnits(labels, ownRows, p);
        using var shares = Pool.Rent<float>(ownRows);
        ForRows((start, end, own) => own.FirstMean(start, end, narrow, shares.Span));
        int[] roots = PinRoots(labels, count, shares.Span, narrow);
        ForRows((start, end, own) => own.SecondMean(start, end, narrow, roots, p));
        if (FilteredJacobi.FillsIn(a.NonZeros, count, () => CoarseFill.Entries(a, p.ColumnsOf)))
        {
            WriteUnits(labels, 0, p);
        }
        else
        {
            EnergyMinimization.Apply(a, p, narrow.Entries);
        }

        return p;
    }

    [MethodImpl(Jit.Hot)]
    private static void WriteUnits(int[] labels, int firstRow, Ellpack p)
    {
        for (int row = firstRow; row < p.Rows; row++)
        {
            WriteUnit(labels, row, p);
        }
    }

    /// <summary>A single 1 for the row's aggregate, if it has one.</summary>
    [MethodImpl(Jit.Inline)]
    private static void WriteUnit(int[] labels, int row, Ellpack p)
    {
        Vector128.CreateScalar(Math.Max(0, labels[row])).CopyTo(p.Indices, Ellpack.Width * row);
        Vector128.CreateScalar(labels[row] < 0 ? 0f : 1f).CopyTo(p.Entries, Ellpack.Width * row);
    }

    /// <summary>Finds the row of each aggregate that is tied to it most, and gives that row a single 1.</summary>
    [MethodImpl(Jit.Hot)]
    private static int[] PinRoots(int[] labels, int count, ReadOnlySpan<float> shares, Ellpack p)
    {
        int[] roots = Arrays.Filled(count, -1);
        float[] toBeat = Arrays.Filled(count, -1f);
        for (int row = 0; row < shares.Length; row++)
        {
            int label = labels[row];
            if (label >= 0 && shares[row] > toBeat[label])
            {
                // With this margin, rounding does not spoil a regular pattern.
                (roots[label], toBeat[label]) = (row, 1.001f * shares[row]);
            }
        }

        foreach (int row in roots)
        {
            if (row >= 0)
            {
                WriteUnit(labels, row, p);
            }
        }

        return roots;
    }

    /// <summary>The mean of the aggregates' 0s and 1s, and the share of aᵢᵢ that ties row i to its aggregate.</summary>
    [MethodImpl(Jit.Hot)]
    private void FirstMean(int start, int end, Ellpack p, Span<float> shares)
    {
        (int[] labelOf, float[] all, double[] scale) = (labels, sums, a.Scales.InverseRoots);
        for (int row = start; row < end; row++)
        {
            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row)[..columns.Length];
            (double lowest, double excess) = Survey(values);
            (int[] list, int distinct, int own) = (Places(columns.Length), 1, labelOf[row] + 1);
            (all[own], list[0]) = (OwnWeight, own);
            double inverse = 1 / lowest, cut = Strength * lowest;
            float total = OwnWeight;
            for (int k = 0; k < columns.Length; k++)
            {
                if (values[k] < cut)
                {
                    float weight = (float)(values[k] * inverse);
                    total += weight;
                    Add(all, list, ref distinct, labelOf[columns[k]] + 1, weight);
                }
            }

            shares[row] = (float)((OwnWeight - all[own]) * lowest * scale[row] * scale[row]);
            Drain(list.AsSpan(0, distinct), (float)(1 / (total - (excess * inverse))), 0, p, row);
        }
    }

    /// <summary>The mean of the rows of the first mean.</summary>
    [MethodImpl(Jit.Hot)]
    private void SecondMean(int start, int end, Ellpack narrow, int[] roots, Ellpack p)
    {
        (int[] pattern, float[] entries, float[] all) = (narrow.Indices, narrow.Entries, sums);
        for (int row = start; row < end; row++)
        {
            if (labels[row] < 0 || roots[labels[row]] == row)
            {
                WriteUnit(labels, row, p);
                continue;
            }

            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row)[..columns.Length];
            (double lowest, double excess) = Survey(values);
            (int[] list, int distinct) = (Places(columns.Length), 0);
            double inverse = 1 / lowest, cut = Strength * lowest;
            float total = 0;
            for (int k = 0; k < columns.Length; k++)
            {
                if (values[k] < cut || columns[k] == row)
                {
                    float weight = columns[k] == row ? OwnWeight : (float)(values[k] * inverse);
                    total += weight;
                    for (int m = Ellpack.Width * columns[k], last = m + Ellpack.Width; m < last && entries[m] != 0; m++)
                    {
                        Add(all, list, ref distinct, pattern[m] + 1, weight * entries[m]);
                    }
                }
            }

            Drain(list.AsSpan(0, distinct), (float)(1 / (total - (excess * inverse))), DropTolerance, p, row);
        }
    }

    /// <summary>A row's most negative entry, and its sum if that is positive, as at a Dirichlet boundary.</summary>
    /// <remarks>In a mean, that sum counts as a coupling to the value 0.</remarks>
    [MethodImpl(Jit.Inline)]
    private static (double Lowest, double Excess) Survey(ReadOnlySpan<double> values)
    {
        double lowest = -1e-300, sum = 0;
        foreach (double value in values)
        {
            (lowest, sum) = (double.MinNative(lowest, value), sum + value);
        }

        return (lowest, double.MaxNative(0, sum));
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(float[] sums, int[] list, ref int distinct, int place, float term)
    {
        float sum = sums[place];
        if (BitConverter.SingleToInt32Bits(sum) == 0)
        {
            list[distinct++] = place;
        }

        sums[place] = sum + term;
    }

    /// <summary>Room for the places of a row of this length.</summary>
    [MethodImpl(Jit.Inline)]
    private int[] Places(int length) =>
        places.Length > Ellpack.Width * length ? places : places = new int[(2 * Ellpack.Width * length) + 1];

    /// <summary>Writes the largest of the sums at these places as a row, and clears them.</summary>
    [MethodImpl(Jit.Inline)]
    private void Drain(ReadOnlySpan<int> distinct, float factor, double dropTolerance, Ellpack p, int row)
    {
        float[] all = sums;
        all[0] = 0;
        InterpolationTruncation largest = default;
        float total = 0;
        foreach (int place in distinct)
        {
            float value = factor * all[place];
            (all[place], total) = (0, total + value);
            largest.Offer(place - 1, value);
        }

        largest.Write(total, dropTolerance, p, row);
    }
}
