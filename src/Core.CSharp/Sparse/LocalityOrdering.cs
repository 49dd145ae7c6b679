namespace Coarsen.Core;

/// <summary>Renumbers unknowns so that a product finds the vector's entries in cache.</summary>
internal static class LocalityOrdering
{
    // Below this a vector fits in the first levels of the cache whatever the order.
    private const int SmallestWorthOrdering = 4096;
    private const int Ahead = 8;

    /// <summary>The old number of each new row, or null where the matrix is as well ordered as it is.</summary>
    public static int[]? For(IndexLists pattern) => Pays(pattern) ? BreadthFirst(pattern) : null;

    /// <summary>Whether the matrix is large and badly ordered.</summary>
    public static bool Pays(IndexLists pattern) => pattern.Count >= SmallestWorthOrdering && !IsLocal(pattern);

    /// <summary>Cuthill and McKee's order without the sort by degree: level sets, each component from a vertex of low degree.</summary>
    [MethodImpl(Jit.Hot)]
    public static unsafe int[] BreadthFirst(IndexLists pattern)
    {
        int count = pattern.Count;
        int[] starts = pattern.Starts, neighbours = pattern.Items;
        int[] queue = Arrays.Uninitialized<int>(count);
        using var rented = Pool.Rent<byte>(count);
        Span<byte> unseen = rented.Span;
        unseen.Fill(1);
        int head = 0, tail = 0;
        fixed (int* start = starts, neighbour = neighbours)
        {
            for (int seed = LowestDegree(starts), scan = 0; tail < count; seed = scan++)
            {
                queue[tail] = seed;
                tail += unseen[seed];
                unseen[seed] = 0;
                for (; head < tail; head++)
                {
                    if (head + (2 * Ahead) < tail)
                    {
                        Prefetch.At(start + queue[head + (2 * Ahead)]);
                        Prefetch.At(neighbour + start[queue[head + Ahead]]);
                        Prefetch.At(neighbour + start[queue[head + Ahead] + 1] - 1);
                    }

                    foreach (int next in pattern[queue[head]])
                    {
                        if (unseen[next] != 0)
                        {
                            unseen[next] = 0;
                            queue[tail++] = next;
                        }
                    }
                }
            }
        }

        return queue;
    }

    /// <summary>Whether, in a sample of rows, nearly all columns lie close to a column of the row before.</summary>
    [MethodImpl(Jit.Hot)]
    private static bool IsLocal(IndexLists pattern)
    {
        const int samples = 2048, close = 16, mostColumns = 64;
        var random = new SeededRandom(1);
        int near = 0, all = 0;
        for (int sample = 0; sample < samples; sample++)
        {
            int row = 1 + random.Next(pattern.Count - 1);
            ReadOnlySpan<int> before = pattern[row - 1], columns = pattern[row];
            foreach (int column in columns[..Math.Min(columns.Length, mostColumns)])
            {
                int place = before.BinarySearch(column - close);
                place = place < 0 ? ~place : place;
                near += place < before.Length && before[place] <= column + close ? 1 : 0;
                all++;
            }
        }

        return near >= 0.9 * all;
    }

    [MethodImpl(Jit.Hot)]
    private static int LowestDegree(int[] starts)
    {
        int best = 0, lowest = int.MaxValue;
        for (int vertex = 0; vertex + 1 < starts.Length; vertex++)
        {
            int degree = starts[vertex + 1] - starts[vertex];
            if (degree > 1 && degree < lowest)
            {
                (best, lowest) = (vertex, degree);
            }
        }

        return best;
    }
}
