namespace Coarsen.Core;

/// <summary>Arrays that give each row the number of its part, or a negative number for none.</summary>
internal static class Labels
{
    public static int Count(ReadOnlySpan<int> labels) => labels.IsEmpty ? 0 : Math.Max(0, System.Numerics.Tensors.TensorPrimitives.Max(labels) + 1);

    /// <summary>Renumbers in place to 0, 1, … without gaps, keeping the order of the labels. Returns their count.</summary>
    [MethodImpl(Jit.Hot)]
    public static int Compact(int[] labels)
    {
        var seen = new HashSet<int>();
        for (int i = 0; i < labels.Length; i++)
        {
            if (labels[i] >= 0 && (i == 0 || labels[i] != labels[i - 1]))
            {
                seen.Add(labels[i]);
            }
        }

        int[] distinct = [.. seen.Order()];
        bool gaps = distinct.Length > 0 && distinct[^1] >= distinct.Length;
        foreach (ref int label in labels.AsSpan())
        {
            label = label < 0 ? -1 : gaps ? Array.BinarySearch(distinct, label) : label;
        }

        return distinct.Length;
    }

    /// <summary>Renumbers labels that are all at least 0, in place, in the order in which they first appear.</summary>
    [MethodImpl(Jit.Hot)]
    public static int[] InOrderOfAppearance(int[] labels)
    {
        int[] renamed = Arrays.Filled(Count(labels), -1);
        int count = 0;
        foreach (ref int label in labels.AsSpan())
        {
            label = renamed[label] >= 0 ? renamed[label] : renamed[label] = count++;
        }

        return labels;
    }

    /// <summary>Rows × parts, with a 1 where a row lies in a part.</summary>
    [MethodImpl(Jit.Hot)]
    public static CsrMatrix Indicator(int[] labels, int count)
    {
        int[] starts = Arrays.Uninitialized<int>(labels.Length + 1);
        int[] columns = Arrays.Uninitialized<int>(labels.Length - labels.AsSpan().Count(-1));
        starts[0] = 0;
        for (int row = 0, used = 0; row < labels.Length; starts[++row] = used)
        {
            if (labels[row] >= 0)
            {
                columns[used++] = labels[row];
            }
        }

        return new CsrMatrix(count, starts, columns, Arrays.Filled(columns.Length, 1.0));
    }
}
