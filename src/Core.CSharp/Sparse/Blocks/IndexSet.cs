namespace Coarsen.Core;

/// <summary>One thread's sets of indices, stored end to end. The last one is open.</summary>
internal sealed class IndexSet(int itemCount)
{
    private const int LongestInsertionSort = 48;
    private readonly int[] seenIn = new int[itemCount];
    private int[] items = new int[itemCount + 1];
    private int first, end, stamp = 1;

    /// <summary>Adds items without a branch, since whether one is new cannot be predicted.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(ReadOnlySpan<int> more)
    {
        (int[] seen, int[] list, int count, int mark) = (seenIn, items, end, stamp);
        foreach (int item in more)
        {
            list[count] = item;
            count += seen[item] != mark ? 1 : 0;
            seen[item] = mark;
        }

        end = count;
    }

    /// <summary>Adds the label of each index.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(ReadOnlySpan<int> indices, int[] labels)
    {
        (int[] seen, int[] list, int count, int mark) = (seenIn, items, end, stamp);
        int last = -1;
        foreach (int index in indices)
        {
            int item = labels[index];
            if (item != last && seen[item] != mark)
            {
                list[count++] = item;
                seen[item] = mark;
            }

            last = item;
        }

        end = count;
    }

    /// <summary>Sorts a list that is usually short or nearly sorted.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Sort(Span<int> list)
    {
        if (list.Length > LongestInsertionSort)
        {
            list.Sort();
            return;
        }

        for (int i = 1; i < list.Length; i++)
        {
            int item = list[i], place = i;
            for (; place > 0 && list[place - 1] > item; place--)
            {
                list[place] = list[place - 1];
            }

            list[place] = item;
        }
    }

    /// <summary>Closes the open set, returns its size, and opens another.</summary>
    [MethodImpl(Jit.Hot)]
    public int Close(bool sorted)
    {
        int size = end - first;
        if (sorted)
        {
            Sort(items.AsSpan(first, size));
        }

        (first, stamp) = (end, stamp + 1);
        if (items.Length - end <= seenIn.Length)
        {
            Array.Resize(ref items, checked((2 * end) + seenIn.Length + 1));
        }

        return size;
    }

    /// <summary>Takes out the closed sets.</summary>
    public int[] Drain()
    {
        int[] closed = items[..end];
        first = end = 0;
        return closed;
    }
}
