namespace Coarsen.Core;

/// <summary>Puts the entries of one sparse row in order.</summary>
internal static class RowSorting
{
    private const int InsertionLimit = 48;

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
}
