namespace Coarsen.Core;

/// <summary>A binary heap of vertices by gain. Of equal gains the latest comes first, which keeps a search in one place.</summary>
internal sealed class GainQueue(int vertexCount)
{
    // Positions count from 1, so that 0 means absent.
    private readonly int[] positions = new int[vertexCount];
    private Entry[] heap = new Entry[64];
    private uint clock;

    public int Count { get; private set; }

    public int TopGain => (int)(heap[1].Key >> 32);

    /// <summary>Inserts the vertex, or changes its gain.</summary>
    [MethodImpl(Jit.Hot)]
    public void Set(int vertex, int gain)
    {
        var entry = new Entry(((long)gain << 32) | ++clock, vertex);
        int position = positions[vertex];
        if (position == 0)
        {
            position = ++Count;
            if (position == heap.Length)
            {
                Array.Resize(ref heap, 2 * position);
            }
        }
        else if (entry.Key < heap[position].Key)
        {
            Sink(position, entry);
            return;
        }

        Entry[] entries = heap;
        for (; position > 1 && entries[position >> 1].Key < entry.Key; position >>= 1)
        {
            Put(position, entries[position >> 1]);
        }

        Put(position, entry);
    }

    [MethodImpl(Jit.Inline)]
    public int Pop()
    {
        int vertex = heap[1].Vertex;
        Sink(1, heap[Count--]);
        positions[vertex] = 0;
        return vertex;
    }

    [MethodImpl(Jit.Hot)]
    public void Clear()
    {
        foreach (Entry entry in heap.AsSpan(1, Count))
        {
            positions[entry.Vertex] = 0;
        }

        (Count, clock) = (0, 0);
    }

    [MethodImpl(Jit.Hot)]
    private void Sink(int position, Entry entry)
    {
        Entry[] entries = heap;
        for (int child = 2 * position, count = Count; child <= count; position = child, child *= 2)
        {
            if (child < count)
            {
                child += entries[child + 1].Key > entries[child].Key ? 1 : 0;
            }

            if (entries[child].Key <= entry.Key)
            {
                break;
            }

            Put(position, entries[child]);
        }

        Put(position, entry);
    }

    [MethodImpl(Jit.Inline)]
    private void Put(int position, Entry entry)
    {
        heap[position] = entry;
        positions[entry.Vertex] = position;
    }

    private readonly record struct Entry(long Key, int Vertex);
}
