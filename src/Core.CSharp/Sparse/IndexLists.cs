namespace Coarsen.Core;

/// <summary>Lists of indices stored end to end: the nodes of elements, the neighbours of vertices, the rows of parts.</summary>
internal sealed class IndexLists(int[] starts, int[] items)
{
    /// <summary>Where each list begins in <see cref="Items"/>, and last the total.</summary>
    public int[] Starts { get; } = starts;

    public int[] Items { get; } = items;

    public int Count => Starts.Length - 1;

    public ReadOnlySpan<int> this[int list]
    {
        [MethodImpl(Jit.Inline)]
        get => Items.AsSpan(Starts[list], Starts[list + 1] - Starts[list]);
    }

    /// <summary>Lists that all have the same length.</summary>
    [MethodImpl(Jit.Hot)]
    public static IndexLists Uniform(int[] items, int length)
    {
        int[] starts = Arrays.Uninitialized<int>((items.Length / length) + 1);
        for (int i = 0; i < starts.Length; i++)
        {
            starts[i] = i * length;
        }

        return new IndexLists(starts, items);
    }

    public static IndexLists Join(IReadOnlyList<int[]> lists)
    {
        int[] starts = [0, .. lists.Select(list => list.Length)];
        int[] items = Arrays.Uninitialized<int>(Arrays.CountsToStarts(starts));
        for (int i = 0; i < lists.Count; i++)
        {
            lists[i].CopyTo(items, starts[i]);
        }

        return new IndexLists(starts, items);
    }

    /// <summary>For each label, the positions that carry it, ascending. Negative labels belong to no list.</summary>
    [MethodImpl(Jit.Hot)]
    public static IndexLists Group(ReadOnlySpan<int> labels, int labelCount)
    {
        int[] starts = new int[labelCount + 1];
        foreach (int label in labels)
        {
            if (label >= 0)
            {
                starts[label + 1]++;
            }
        }

        int[] items = Arrays.Uninitialized<int>(Arrays.CountsToStarts(starts));
        using var rented = Pool.Rent<int>(labelCount);
        Span<int> next = rented.Span;
        starts.AsSpan(0, labelCount).CopyTo(next);
        for (int i = 0; i < labels.Length; i++)
        {
            if (labels[i] >= 0)
            {
                items[next[labels[i]]++] = i;
            }
        }

        return new IndexLists(starts, items);
    }

    public bool SameAs(IndexLists other) => Starts.AsSpan().SequenceEqual(other.Starts) && Items.AsSpan(0, Starts[^1]).SequenceEqual(other.Items.AsSpan(0, Starts[^1]));

    /// <summary>For each item, the lists that hold it, ascending.</summary>
    public IndexLists Transpose(int itemCount) => Transposition.Of(this, itemCount, null).Lists;
}
