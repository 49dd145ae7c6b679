namespace Coarsen.Core;

/// <summary>One thread's sets of indices, stored end to end. The last one is open.</summary>
internal sealed class IndexSet(int itemCount)
{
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
        foreach (int index in indices)
        {
            int item = list[count] = labels[index];
            count += seen[item] != mark ? 1 : 0;
            seen[item] = mark;
        }

        end = count;
    }

    /// <summary>Closes the open set, returns its size, and opens another.</summary>
    [MethodImpl(Jit.Hot)]
    public int Close(bool sorted)
    {
        int size = end - first;
        items.AsSpan(first, sorted ? size : 0).Sort();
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
