namespace Coarsen.Core;

/// <summary>The diagonal matrices that scale a smoother.</summary>
internal static class Diagonals
{
    public static double[] Of(CsrMatrix a)
    {
        double[] diagonal = Arrays.Uninitialized<double>(a.RowCount);
        Loop.Ranges(a.RowCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                int place = PlaceOf(a, row);
                diagonal[row] = place < 0 ? 0 : a.Entries[place];
            }
        });
        return diagonal;
    }

    /// <summary>Where a row's diagonal entry is stored, or −1.</summary>
    [MethodImpl(Jit.Inline)]
    public static int PlaceOf(CsrMatrix a, int row)
    {
        int place = a.Starts[row], end = a.Starts[row + 1];
        while (place < end && a.Indices[place] < row)
        {
            place++;
        }

        return place < end && a.Indices[place] == row ? place : -1;
    }

    /// <summary>A copy of <see cref="RowScales.WeightedL1"/>.</summary>
    public static double[] WeightedL1(CsrMatrix a) => Arrays.Copy<double>(a.Scales.WeightedL1);

    /// <summary>Replaces each positive entry by its reciprocal, and the others by 0.</summary>
    public static double[] Invert(double[] diagonal)
    {
        Loop.Ranges(diagonal.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            foreach (ref double entry in diagonal.AsSpan(start..end))
            {
                entry = entry > 0 ? 1 / entry : 0;
            }
        });
        return diagonal;
    }

    /// <summary>Replaces each positive entry by its reciprocal square root, and the others by 0.</summary>
    public static double[] InverseRoots(double[] diagonal)
    {
        Loop.Ranges(diagonal.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            foreach (ref double entry in diagonal.AsSpan(start..end))
            {
                entry = entry > 0 ? 1 / Math.Sqrt(entry) : 0;
            }
        });
        return diagonal;
    }

    /// <summary>The largest magnitude in each column.</summary>
    [MethodImpl(Jit.Hot)]
    public static double[] ColumnPeaks(CsrMatrix a)
    {
        double[] peaks = new double[a.ColumnCount];
        for (int k = 0; k < a.NonZeros; k++)
        {
            peaks[a.Indices[k]] = Math.Max(peaks[a.Indices[k]], Math.Abs(a.Entries[k]));
        }

        return peaks;
    }

    /// <summary>The matrix with the largest magnitude in each column scaled to 1.</summary>
    public static CsrMatrix WithUnitPeaks(CsrMatrix a) => Scaled(a, null, Invert(ColumnPeaks(a)));

    /// <summary>diag(left) · A · diag(right), where null is the identity. Equal scalings keep symmetry exactly.</summary>
    [MethodImpl(Jit.Hot)]
    public static CsrMatrix Scaled(CsrMatrix a, double[]? left, double[] right)
    {
        double[] entries = Arrays.Uninitialized<double>(a.NonZeros);
        for (int row = 0; row < a.RowCount; row++)
        {
            for (int k = a.Starts[row]; k < a.Starts[row + 1]; k++)
            {
                entries[k] = a.Entries[k] * ((left is null ? 1 : left[row]) * right[a.Indices[k]]);
            }
        }

        return new CsrMatrix(a.ColumnCount, a.Starts, a.Indices, entries);
    }

    /// <summary>The square matrix with these entries on its diagonal.</summary>
    public static CsrMatrix ToMatrix(double[] diagonal) =>
        new(diagonal.Length, Arrays.Identity(diagonal.Length + 1), Arrays.Identity(diagonal.Length), diagonal);
}
