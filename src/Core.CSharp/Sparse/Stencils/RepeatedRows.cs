using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Finds how far a row repeats, one column further in each row.</summary>
/// <remarks>Each method returns the first row that differs from the given one, or else the given end.</remarks>
internal static class RepeatedRows
{
    /// <summary>A longer row is never taken to repeat, since it should be summed in parts.</summary>
    public const int Longest = PlainRows<double>.RunLength;

    /// <summary>Compares the entries' bits.</summary>
    [MethodImpl(Jit.Hot)]
    public static unsafe int Exactly(CsrMatrix matrix, int first, int end)
    {
        int[] starts = matrix.Starts;
        int start = starts[first], length = starts[first + 1] - start, row = first + 1;
        while (row < end && starts[row + 1] - starts[row] == length && length <= Longest)
        {
            row++;
        }

        int count = starts[row] - start - length, k = 0;
        if (count == 0)
        {
            return row;
        }

        fixed (int* columns = &matrix.Indices[start])
        fixed (double* entries = &matrix.Entries[start])
        {
            long* bits = (long*)entries;
            for (; k + 4 <= count; k += 4)
            {
                Prefetch.Ahead(bits + k);
                Prefetch.Ahead(columns + k);
                if (Vector256.Load(bits + k) != Vector256.Load(bits + k + length)
                    || Vector128.Load(columns + k) + Vector128<int>.One != Vector128.Load(columns + k + length))
                {
                    break;
                }
            }

            while (k < count && bits[k] == bits[k + length] && columns[k] + 1 == columns[k + length])
            {
                k++;
            }
        }

        return first + 1 + (k / length);
    }

    /// <summary>Compares the scales of rows and columns, where the entries are known to repeat up to the end.</summary>
    [MethodImpl(Jit.Hot)]
    public static int InScales(CsrMatrix matrix, double[] scale, int first, int end)
    {
        ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(scale);
        ReadOnlySpan<int> columns = matrix.ColumnsOf(first);
        int repeats = end - first - 1;
        for (int k = -1; k < columns.Length && repeats > 0; k++)
        {
            int column = k < 0 ? first : columns[k];
            ReadOnlySpan<long> next = bits.Slice(column + 1, repeats);
            repeats = next.IndexOfAnyExcept(bits[column]) is >= 0 and int change ? change : repeats;
        }

        return first + 1 + repeats;
    }

    /// <summary>Compares the entries of diag(scale) · matrix · diag(scale), rounded to floats.</summary>
    [MethodImpl(Jit.Hot)]
    [SkipLocalsInit]
    public static int InSingle(CsrMatrix matrix, double[] scale, int first, int end)
    {
        ReadOnlySpan<int> model = matrix.ColumnsOf(first);
        Span<float> weights = stackalloc float[Math.Min(model.Length, Longest)];
        for (int k = 0; k < weights.Length; k++)
        {
            weights[k] = (float)(scale[first] * matrix.ValuesOf(first)[k] * scale[model[k]]);
        }

        int row = first + 1;
        for (; row < end && matrix.ColumnsOf(row).Length == model.Length && model.Length <= Longest; row++)
        {
            ReadOnlySpan<int> columns = matrix.ColumnsOf(row)[..weights.Length];
            ReadOnlySpan<double> values = matrix.ValuesOf(row)[..weights.Length];
            double factor = scale[row];
            for (int k = 0; k < weights.Length; k++)
            {
                int column = columns[k];
                if (column != model[k] + (row - first) || (float)(factor * values[k] * scale[column]) != weights[k])
                {
                    return row;
                }
            }
        }

        return row;
    }
}
