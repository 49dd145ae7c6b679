namespace Coarsen.Mpi;

/// <summary>The messages between ranks, typed and counted. Every rank must make the collective calls in the same order.</summary>
internal static unsafe class World
{
    private const int DataTag = 0;

    // MPI counts in 32 bits.
    private const int LongestMessage = 1 << 30;

    private static long messages, bytes, reductions;

    public static int Rank => Library.Rank;

    public static int Size => Library.Size;

    public static Traffic Traffic => new(messages, bytes, reductions);

    private static Session Session => Session.Current;

    private static MpiLibrary Library => Session.Library;

    /// <summary>Starts to send a buffer that is pinned and stays unchanged until <see cref="Wait"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public static nint Send<T>(Span<T> data, int rank)
        where T : unmanaged
    {
        messages++;
        bytes += data.Length * (long)sizeof(T);
        return Library.Send(Unsafe.AsPointer(ref data[0]), checked(data.Length * sizeof(T)), rank, DataTag);
    }

    /// <summary>Starts to receive into a buffer that is pinned until <see cref="Wait"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public static nint Receive<T>(Span<T> data, int rank)
        where T : unmanaged =>
        Library.Receive(Unsafe.AsPointer(ref data[0]), checked(data.Length * sizeof(T)), rank, DataTag);

    [MethodImpl(Jit.Hot)]
    public static void Wait(ReadOnlySpan<nint> requests)
    {
        foreach (nint request in requests)
        {
            Session.Wait(request);
        }
    }

    /// <summary>Replaces each value by its sum, or its maximum, over the ranks.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Reduce(Span<double> values, bool largest = false)
    {
        reductions++;

        // One more value carries this rank's request to stop.
        int length = values.Length + 1;
        using var buffer = Pool.Rent<double>(2 * length);
        values.CopyTo(buffer.Span);
        buffer.Span[values.Length] = DeferredStop.IsRequested ? 1 : 0;
        fixed (double* own = buffer.Span)
        {
            Session.Wait(Library.Reduce(own, own + length, length, largest));
        }

        buffer.Span.Slice(length, values.Length).CopyTo(values);
        if (buffer.Span[^1] > 0)
        {
            throw DeferredStop.Exception();
        }
    }

    public static double Max(double value)
    {
        Reduce(new Span<double>(ref value), largest: true);
        return value;
    }

    public static long Sum(long value) => AllGather(value).Sum();

    public static bool Any(bool value) => Max(value ? 1 : 0) > 0;

    public static void Barrier() => Max(0);

    /// <summary>Each rank's value.</summary>
    public static T[] AllGather<T>(T value)
        where T : unmanaged => Gather([value], apart: false);

    /// <summary>On every rank, the vector of this length whose entries the ranks give with their places.</summary>
    public static double[] Whole((long Place, double Value)[] own, long length)
    {
        double[] whole = new double[length];
        foreach ((long place, double value) in Exchange(own, [.. Enumerable.Repeat(0..own.Length, Size)]).Items)
        {
            whole[place] = value;
        }

        return whole;
    }

    /// <summary>Sends each item to a rank. What arrives is in the order of the senders, and of their items.</summary>
    public static T[] Route<T>(T[] items, Converter<T, int> rankOf)
        where T : unmanaged
    {
        var order = IndexLists.Group(Array.ConvertAll(items, rankOf), Size);
        return Exchange(Arrays.Gather(items, order.Items), Ranges(order.Starts)).Items;
    }

    /// <summary>Sends each question to a rank, and returns the answers in the order of the questions.</summary>
    /// <remarks>A rank answers all that it was asked at once, and may communicate to do so.</remarks>
    public static TAnswer[] Ask<TQuestion, TAnswer>(TQuestion[] questions, int[] ranks, Func<TQuestion[], TAnswer[]> answer)
        where TQuestion : unmanaged
        where TAnswer : unmanaged
    {
        var order = IndexLists.Group(ranks, Size);
        Delivery<TQuestion> asked = Exchange(Arrays.Gather(questions, order.Items), Ranges(order.Starts));
        TAnswer[] answers = Exchange(answer(asked.Items), Ranges(asked.Starts)).Items;
        return Arrays.Gather(answers, Submatrices.Positions(order.Items, questions.Length));
    }

    /// <summary>Sends each rank its range of the items.</summary>
    public static Delivery<T> Exchange<T>(T[] items, Range[] ranges)
        where T : unmanaged
    {
        int[] starts = [0, .. Gather<int>([.. ranges.Select(range => range.GetOffsetAndLength(items.Length).Length)], apart: true)];
        T[] received = Arrays.Uninitialized<T>(Arrays.CountsToStarts(starts));
        items.AsSpan(ranges[Rank]).CopyTo(received.AsSpan(starts[Rank]));
        List<nint> requests = [];
        fixed (T* pinned = items, alsoPinned = received)
        {
            for (int step = 1, most = LongestMessage / sizeof(T); step < Size; step++)
            {
                int from = (Rank + Size - step) % Size, to = (Rank + step) % Size;
                for (Span<T> rest = received.AsSpan(starts[from]..starts[from + 1]); !rest.IsEmpty; rest = rest[Math.Min(most, rest.Length)..])
                {
                    requests.Add(Receive(rest[..Math.Min(most, rest.Length)], from));
                }

                for (Span<T> rest = items.AsSpan(ranges[to]); !rest.IsEmpty; rest = rest[Math.Min(most, rest.Length)..])
                {
                    requests.Add(Send(rest[..Math.Min(most, rest.Length)], to));
                }
            }

            Wait([.. requests]);
        }

        return new Delivery<T>(received, starts);
    }

    /// <summary>The range of each rank, from where each begins.</summary>
    public static Range[] Ranges(int[] starts) => [.. Enumerable.Range(0, Size).Select(rank => starts[rank]..starts[rank + 1])];

    private static T[] Gather<T>(T[] own, bool apart)
        where T : unmanaged
    {
        var all = new T[Size];
        fixed (T* from = own, to = all)
        {
            Session.Wait(Library.Gather(from, to, sizeof(T), apart));
        }

        return all;
    }
}

/// <summary>Items from all ranks, and where those of each rank begin.</summary>
internal sealed record Delivery<T>(T[] Items, int[] Starts);
