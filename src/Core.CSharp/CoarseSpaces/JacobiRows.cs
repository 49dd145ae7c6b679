using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>One thread's rows of −ωD⁻¹AP̃, eight at a time, where P̃ holds the 0s and 1s of aggregates.</summary>
/// <remarks>
/// Each row has a SIMD lane. One pass over the lanes sums the terms of every row's highest aggregate and finds its next
/// lower one, so nothing is scattered. A row's result does not depend on the rows beside it.
/// </remarks>
/// <param name="a">The matrix.</param>
/// <param name="labels">The aggregate of each column, or −1.</param>
/// <param name="lumps">Whether small positive couplings count to the row's own aggregate.</param>
internal sealed class JacobiRows(CsrMatrix a, int[] labels, bool lumps)
{
    public const int Lanes = 8;

    // The passes cost the square of a row's length, so longer rows are sorted.
    private const int LongestUnsorted = 256;

    private readonly RowScales scales = a.Scales;
    private readonly int[] own = new int[Lanes];
    private readonly float[] floors = new float[Lanes];
    private int[] termLabels = [], aggregates = [];
    private float[] terms = [], sums = [];
    private int depth;

    /// <summary>The entry of −ωD⁻¹ for each row.</summary>
    public double[] Factors { get; } = new double[Lanes];

    /// <summary>For the rows in an aggregate, their sums in A over the columns that are in one too.</summary>
    public double[] RowSums { get; } = new double[Lanes];

    /// <summary>Each row's entry for its own aggregate.</summary>
    public float[] Inside { get; } = new float[Lanes];

    /// <summary>The other aggregates of the rows, interleaved. Those of a row descend, and −1 pads them.</summary>
    public ReadOnlySpan<int> Aggregates => aggregates.AsSpan(0, Lanes * depth);

    /// <summary>The entries for <see cref="Aggregates"/>; 0 in the padding.</summary>
    public Span<float> Entries => sums.AsSpan(0, Lanes * depth);

    /// <summary>Forms up to eight rows.</summary>
    [MethodImpl(Jit.Hot)]
    public void Form(ReadOnlySpan<int> rows)
    {
        int width = 0;
        foreach (int row in rows)
        {
            width = Math.Max(width, a.Starts[row + 1] - a.Starts[row]);
        }

        int length = checked(Lanes * width);
        if (length > terms.Length)
        {
            int room = checked(length + (length / 2));
            (termLabels, aggregates, terms, sums) = (new int[room], new int[room], new float[room], new float[room]);
        }

        Interleave(rows, length);
        Vector256<int> highest = SetOwnApart(length);
        depth = width <= LongestUnsorted ? SumByPasses(highest, length) : SumBySorting(length);
    }

    /// <summary>The invariant of the matrix and the length of the labels keep every access in range.</summary>
    [MethodImpl(Jit.Hot)]
    private unsafe void Interleave(ReadOnlySpan<int> rows, int length)
    {
        Require.Length(labels.Length, a.ColumnCount, "The labels");
        double[] unit = scales.Equilibration, roots = scales.InverseRoots;
        float[] strongest = scales.Strongest;
        fixed (int* indices = a.Indices, labelOf = labels, firstLabel = termLabels)
        fixed (double* entries = a.Entries)
        fixed (float* firstTerm = terms)
        {
            for (int k = 0; k < length; k += Lanes)
            {
                Vector256<int>.AllBitsSet.Store(firstLabel + k);
                Vector256<float>.Zero.Store(firstTerm + k);
            }

            for (int lane = 0; lane < rows.Length; lane++)
            {
                // A step beyond 1/aᵢᵢ would overshoot the value that the row's neighbours give it.
                int row = rows[lane];
                double damped = FilteredJacobi.Omega * unit[row] * unit[row];
                double factor = -double.MinNative(damped, roots[row] * roots[row]), sum = 0;
                for (nint k = a.Starts[row], end = a.Starts[row + 1], place = lane; k < end; k++, place += Lanes)
                {
                    (int label, double value) = (labelOf[(uint)indices[k]], entries[k]);
                    firstLabel[place] = label;
                    firstTerm[place] = (float)(factor * value);
                    sum += value;
                }

                // Large positive couplings cancel negative ones, and must stay where they are.
                floors[lane] = lumps && strongest[row] > 0 ? 0 : float.NegativeInfinity;
                (Factors[lane], RowSums[lane], own[lane]) = (factor, sum, labels[row]);
            }
        }
    }

    /// <summary>Leaves only the terms of other aggregates, and returns the highest of those in each lane.</summary>
    [MethodImpl(Jit.Hot)]
    private Vector256<int> SetOwnApart(int length)
    {
        Vector256<int> ownLabel = Vector256.Create<int>(own), highest = Vector256<int>.AllBitsSet;
        Vector256<float> floor = Vector256.Create<float>(floors), inside = default, lost = default;
        for (int k = 0; k < length; k += Lanes)
        {
            var label = Vector256.Create(termLabels, k);
            var term = Vector256.Create(terms, k);
            Vector256<int> isOwn = Vector256.Equals(label, ownLabel) | Vector256.LessThan(term, floor).AsInt32();
            inside += term & isOwn.AsSingle();
            lost += term & Vector256.AndNot(label >> 31, isOwn).AsSingle();
            label |= isOwn;
            highest = Vector256.Max(highest, label);
            label.CopyTo(termLabels, k);
            Vector256.AndNot(term, (label >> 31).AsSingle()).CopyTo(terms, k);
        }

        inside.CopyTo(Inside);
        for (int lane = lost == default ? Lanes : 0; lane < Lanes; lane++)
        {
            RowSums[lane] -= lost[lane] == 0 ? 0 : lost[lane] / Factors[lane];
        }

        return highest;
    }

    [MethodImpl(Jit.Hot)]
    private unsafe int SumByPasses(Vector256<int> current, int length)
    {
        int found = 0;
        fixed (int* label = termLabels)
        fixed (float* term = terms)
        {
            for (; current != Vector256<int>.AllBitsSet; found++)
            {
                Vector256<int> next = Vector256<int>.AllBitsSet, below = current + Vector256<int>.AllBitsSet;
                Vector256<float> sum = default;
                for (nint k = 0; k < length; k += Lanes)
                {
                    var some = Vector256.Load(label + k);
                    sum += Vector256.Load(term + k) & Vector256.Equals(some, current).AsSingle();
                    next = Vector256.Max(next, some | Vector256.GreaterThan(some, below));
                }

                current.CopyTo(aggregates, Lanes * found);
                sum.CopyTo(sums, Lanes * found);
                current = next;
            }
        }

        return found;
    }

    [MethodImpl(Jit.Hot)]
    private int SumBySorting(int length)
    {
        aggregates.AsSpan(0, length).Fill(-1);
        sums.AsSpan(0, length).Clear();
        using var rented = Pool.Rent<long>(length / Lanes);
        int most = 0;
        for (int lane = 0; lane < Lanes; lane++)
        {
            int count = 0, found = 0;
            for (int k = lane; k < length; k += Lanes)
            {
                rented.Span[count] = ((long)~termLabels[k] << 32) | (uint)k;
                count += termLabels[k] >= 0 ? 1 : 0;
            }

            Span<long> keys = rented.Span[..count];
            keys.Sort();
            for (int i = 0; i < keys.Length; i++)
            {
                found += i == 0 || keys[i] >> 32 != keys[i - 1] >> 32 ? 1 : 0;
                int place = (Lanes * (found - 1)) + lane, k = (int)keys[i];
                aggregates[place] = termLabels[k];
                sums[place] += terms[k];
            }

            most = Math.Max(most, found);
        }

        return most;
    }
}
