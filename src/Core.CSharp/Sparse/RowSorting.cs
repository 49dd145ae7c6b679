using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Puts the entries of one sparse row in order.</summary>
internal static class RowSorting
{
    /// <summary>The spare room that sorting distinct columns needs behind its input.</summary>
    public const int Slack = 8;

    private const int InsertionLimit = 48;
    private const int RankingLimit = 256;

    /// <summary>Sorts as many distinct columns from the front of the scratch as the result holds.</summary>
    /// <remarks>A column's place is the number of smaller ones. Counting them with SIMD has no branch to mispredict.</remarks>
    [MethodImpl(Jit.Hot)]
    public static void SortDistinct(Span<int> scratch, Span<int> result)
    {
        int count = result.Length;
        if (count > RankingLimit)
        {
            scratch[..count].CopyTo(result);
            result.Sort();
            return;
        }

        for (int first = 0; first < count; first += Slack)
        {
            Vector256<int> places = Places(scratch, first, count);
            for (int i = first; i < Math.Min(count, first + Slack); i++)
            {
                result[places[i - first]] = scratch[i];
            }
        }
    }

    /// <summary>As the other overload, with a value to each column.</summary>
    [MethodImpl(Jit.Hot)]
    public static void SortDistinct(ReadOnlySpan<int> scratch, ReadOnlySpan<double> values, Span<int> sortedColumns, Span<double> sortedValues)
    {
        int count = sortedColumns.Length;
        if (count > RankingLimit)
        {
            scratch[..count].CopyTo(sortedColumns);
            values[..count].CopyTo(sortedValues);
            sortedColumns.Sort(sortedValues);
            return;
        }

        for (int first = 0; first < count; first += Slack)
        {
            Vector256<int> places = Places(scratch, first, count);
            for (int i = first; i < Math.Min(count, first + Slack); i++)
            {
                int place = places[i - first];
                (sortedColumns[place], sortedValues[place]) = (scratch[i], values[i]);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public static void Sort(Span<int> columns, Span<double> values)
    {
        if (columns.Length > InsertionLimit)
        {
            columns.Sort(values);
            return;
        }

        for (int i = 1; i < columns.Length; i++)
        {
            int column = columns[i], j = i;
            double value = values[i];
            for (; j > 0 && columns[j - 1] > column; j--)
            {
                columns[j] = columns[j - 1];
                values[j] = values[j - 1];
            }

            columns[j] = column;
            values[j] = value;
        }
    }

    /// <summary>Sorts, adds up repeated columns and drops zeros. Returns the new length.</summary>
    [MethodImpl(Jit.Hot)]
    public static int Canonicalize(Span<int> columns, Span<double> values)
    {
        Sort(columns, values);
        int length = 0;
        for (int i = 0, end; i < columns.Length; i = end)
        {
            for (end = i + 1; end < columns.Length && columns[end] == columns[i]; end++)
            {
            }

            // Three or more terms are added in the order of their values, so that shuffled input gives the same bits.
            if (end - i > 2)
            {
                values[i..end].Sort();
            }

            double sum = values[i];
            for (int k = i + 1; k < end; k++)
            {
                sum += values[k];
            }

            if (sum != 0)
            {
                columns[length] = columns[i];
                values[length++] = sum;
            }
        }

        return length;
    }

    [MethodImpl(Jit.Inline)]
    private static Vector256<int> Places(ReadOnlySpan<int> all, int first, int count)
    {
        var columns = Vector256.Create(all[first..]);
        Vector256<int> places = default;
        foreach (int other in all[..count])
        {
            places -= Vector256.GreaterThan(columns, Vector256.Create(other));
        }

        return places;
    }
}
