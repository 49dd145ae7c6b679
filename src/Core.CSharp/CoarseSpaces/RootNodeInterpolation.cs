using System.Runtime.InteropServices;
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
    private int[] neighbours = [], places = [];
    private float[] weights = [];

    /// <summary>The prolongator of low energy. It is not smoothed where the coarse matrix would fill in.</summary>
    public static Ellpack Prolongator(CsrMatrix a, int[] labels, int count)
    {
        void ForRows(Action<int, int, RootNodeInterpolation> body) =>
            Loop.Ranges(a.RowCount, () => new RootNodeInterpolation(a, labels, count), body, a.RowsPerTask);

        Ellpack narrow = new(a.RowCount, count), p = new(a.RowCount, count);
        using var shares = Pool.Rent<float>(a.RowCount);
        ForRows((start, end, own) => own.FirstMean(start, end, narrow, shares.Span));
        int[] roots = PinRoots(labels, count, shares.Span, narrow);
        ForRows((start, end, own) => own.SecondMean(start, end, narrow, roots, p));
        if (!FilteredJacobi.FillsIn(a.NonZeros, count, () => CoarseFill.Entries(a, p.ColumnsOf)))
        {
            EnergyMinimization.Apply(a, p, narrow.Entries);
            return p;
        }

        for (int row = 0; row < labels.Length; row++)
        {
            WriteUnit(labels, row, p);
        }

        return p;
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
        for (int row = 0; row < labels.Length; row++)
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
            (int length, float factor, double strongest) = FindNeighbours(row);
            Span<int> list = neighbours.AsSpan(0, length);
            ReadOnlySpan<float> terms = weights.AsSpan(0, length);
            int distinct = 0;
            for (int k = 0; k < list.Length; k++)
            {
                // The places that are met for the first time move to the front, without a branch.
                int place = labelOf[list[k]] + 1;
                float sum = all[place];
                (all[place], list[distinct]) = (sum + terms[k], place);
                distinct += BitConverter.SingleToInt32Bits(sum) == 0 ? 1 : 0;
            }

            shares[row] = (float)((all[labelOf[row] + 1] - OwnWeight) * strongest * scale[row] * scale[row]);
            Drain(list[..distinct], factor, 0, p, row);
        }
    }

    /// <summary>The mean of the rows of the first mean.</summary>
    [MethodImpl(Jit.Hot)]
    private void SecondMean(int start, int end, Ellpack narrow, int[] roots, Ellpack p)
    {
        ReadOnlySpan<Vector128<int>> pattern = MemoryMarshal.Cast<int, Vector128<int>>(narrow.Indices);
        ReadOnlySpan<Vector128<float>> entries = MemoryMarshal.Cast<float, Vector128<float>>(narrow.Entries);
        float[] all = sums;
        for (int row = start; row < end; row++)
        {
            if (labels[row] < 0 || roots[labels[row]] == row)
            {
                WriteUnit(labels, row, p);
                continue;
            }

            (int length, float factor, _) = FindNeighbours(row);
            ReadOnlySpan<int> rows = neighbours.AsSpan(0, length);
            ReadOnlySpan<float> rowWeights = weights.AsSpan(0, length);
            (int[] list, int distinct) = (places, 0);
            for (int k = 0; k < rows.Length; k++)
            {
                Vector128<float> terms = rowWeights[k] * entries[rows[k]];
                Vector128<int> used = ~Vector128.Equals(terms, Vector128<float>.Zero).AsInt32();
                Vector128<int> four = (pattern[rows[k]] + Vector128<int>.One) & used;
                (int q, int r, int s, int t) = (four[0], four[1], four[2], four[3]);
                var before = Vector128.Create(all[q], all[r], all[s], all[t]);
                Vector128<float> after = before + terms;
                (all[q], all[r], all[s], all[t]) = (after[0], after[1], after[2], after[3]);
                uint isNew = (Vector128.Equals(before.AsInt32(), default) & used).ExtractMostSignificantBits();
                (list[distinct], distinct) = (q, distinct + (int)(isNew & 1));
                (list[distinct], distinct) = (r, distinct + (int)((isNew >> 1) & 1));
                (list[distinct], distinct) = (s, distinct + (int)((isNew >> 2) & 1));
                (list[distinct], distinct) = (t, distinct + (int)(isNew >> 3));
            }

            Drain(list.AsSpan(0, distinct), factor, DropTolerance, p, row);
        }
    }

    /// <summary>Lists a row and its strong neighbours with their weights, which the factor turns into a mean.</summary>
    /// <remarks>A positive row sum, as at a Dirichlet boundary, counts as a neighbour with the value 0.</remarks>
    [MethodImpl(Jit.Inline)]
    private (int Length, float Factor, double Strongest) FindNeighbours(int row)
    {
        ReadOnlySpan<int> columns = a.ColumnsOf(row);
        ReadOnlySpan<double> values = a.ValuesOf(row)[..columns.Length];
        if (columns.Length >= neighbours.Length)
        {
            int room = (2 * columns.Length) + 1;
            (neighbours, weights, places) = (new int[room], new float[room], new int[Ellpack.Width * room]);
        }

        double lowest = -1e-300, sum = 0;
        foreach (double value in values)
        {
            (lowest, sum) = (double.MinNative(lowest, value), sum + value);
        }

        (int[] rows, float[] rowWeights) = (neighbours, weights);
        (rows[0], rowWeights[0]) = (row, OwnWeight);
        double inverse = 1 / lowest, cut = Strength * lowest;
        int length = 1;
        for (int k = 0; k < columns.Length; k++)
        {
            (rows[length], rowWeights[length]) = (columns[k], (float)(values[k] * inverse));
            length += values[k] < cut ? 1 : 0;
        }

        float total = 0;
        foreach (float weight in rowWeights.AsSpan(0, length))
        {
            total += weight;
        }

        return (length, (float)(1 / (total + double.MaxNative(0, -sum * inverse))), -lowest);
    }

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
