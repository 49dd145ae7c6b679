namespace Coarsen.Core;

/// <summary>A list that grows with what a file really holds, and hands over its array without a copy when it is full.</summary>
internal sealed class Growable<T>
    where T : unmanaged
{
    private T[] items = [];

    public int Count { get; private set; }

    public Span<T> Span => items.AsSpan(0, Count);

    [MethodImpl(Jit.Inline)]
    public void Add(T item)
    {
        if (Count == items.Length)
        {
            Reserve(1);
        }

        items[Count++] = item;
    }

    /// <summary>Adds items with arbitrary contents, for the caller to fill.</summary>
    [MethodImpl(Jit.Inline)]
    public Span<T> Append(int count)
    {
        if (count > items.Length - Count)
        {
            Reserve(count);
        }

        Count += count;
        return items.AsSpan(Count - count, count);
    }

    /// <summary>Makes room for this many more items.</summary>
    public void Reserve(long more)
    {
        long needed = Count + more;
        if (needed > items.Length)
        {
            long capacity = Math.Max(needed, Math.Min(2L * items.Length, Array.MaxLength));
            Arrays.RequireRoom(capacity, Unsafe.SizeOf<T>(), "Reading the file", "Use a smaller problem or a larger machine.");
            T[] larger = Arrays.Uninitialized<T>((int)capacity);
            Span.CopyTo(larger);
            items = larger;
        }
    }

    /// <summary>The items, in an array that the list may share.</summary>
    public T[] ToArray() => Count == items.Length ? items : Arrays.Copy<T>(Span);
}
