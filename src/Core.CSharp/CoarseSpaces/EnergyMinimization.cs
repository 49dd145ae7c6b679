using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Lowers the energy Σₖ pₖᵀApₖ of a prolongator. It keeps the pattern and the sum of each row.</summary>
/// <remarks>
/// A sweep is Gauss–Seidel on AP = 0, with each row's step projected on those two constraints. Fixed blocks of rows are
/// swept at once, and see each other's values from before the sweep.
/// </remarks>
internal static class EnergyMinimization
{
    private const int BlockRows = 1 << 13;

    /// <summary>Two sweeps, in place. A row with one entry, such as a root's, cannot change.</summary>
    /// <param name="a">The matrix A.</param>
    /// <param name="p">The prolongator.</param>
    /// <param name="scratch">Room for the prolongator's entries.</param>
    public static void Apply(CsrMatrix a, Ellpack p, float[] scratch)
    {
        Loop.Ranges(a.RowCount, (start, end) => Sweep(a, p.Indices, p.Entries, scratch, start, end), BlockRows);
        Loop.Ranges(a.RowCount, (start, end) => Sweep(a, p.Indices, scratch, p.Entries, start, end), BlockRows);
    }

    [MethodImpl(Jit.Hot)]
    private static void Sweep(CsrMatrix a, int[] indices, float[] source, float[] target, int start, int end)
    {
        ReadOnlySpan<Vector128<int>> pattern = MemoryMarshal.Cast<int, Vector128<int>>(indices);
        ReadOnlySpan<Vector128<float>> before = MemoryMarshal.Cast<float, Vector128<float>>(source);
        Span<Vector128<float>> after = MemoryMarshal.Cast<float, Vector128<float>>(target.AsSpan());
        double[] scale = a.Scales.InverseRoots;
        for (int row = start; row < end; row++)
        {
            Vector128<float> own = before[row];
            if (own[1] == 0)
            {
                after[row] = own;
                continue;
            }

            // The row's columns in all four rotations meet each neighbour's, so every pair is compared once.
            Vector256<int> twice = Vector256.Create(pattern[row]);
            Vector256<int> first = Vector256.Shuffle(twice, Vector256.Create(0, 1, 2, 3, 5, 6, 7, 4));
            Vector256<int> second = Vector256.Shuffle(twice, Vector256.Create(2, 3, 0, 1, 7, 4, 5, 6));
            Vector256<float> firstSum = default, secondSum = default;
            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row)[..columns.Length];
            double inverse = scale[row] * scale[row];
            for (int k = 0; k < columns.Length; k++)
            {
                int j = columns[k];
                Vector256<int> theirs = Vector256.Create(pattern[j]);
                Vector128<float> entries = (uint)(j - start) < (uint)(row - start) ? after[j] : before[j];
                Vector256<float> terms = Vector256.Create(entries) * (float)(inverse * values[k]);
                firstSum += terms & Vector256.Equals(theirs, first).AsSingle();
                secondSum += terms & Vector256.Equals(theirs, second).AsSingle();
            }

            Vector256<float> halves = Vector256.Shuffle(firstSum, Vector256.Create(0, 1, 2, 3, 7, 4, 5, 6))
                + Vector256.Shuffle(secondSum, Vector256.Create(2, 3, 0, 1, 5, 6, 7, 4));
            Vector128<float> used = ~Vector128.Equals(own, Vector128<float>.Zero);
            Vector128<float> step = (halves.GetLower() + halves.GetUpper()) & used;
            float mean = Vector128.Sum(step) / Vector128.Sum(used & Vector128<float>.One);

            // An entry that became zero would end its row early.
            Vector128<float> next = own - step + Vector128.Create(mean);
            after[row] = (next | (Vector128.Equals(next, Vector128<float>.Zero) & Vector128.Create(1e-10f))) & used;
        }
    }
}
