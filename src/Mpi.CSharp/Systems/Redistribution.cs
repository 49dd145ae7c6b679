namespace Coarsen.Mpi;

/// <summary>Deals out the rows of a badly ordered matrix anew, in slabs of breadth-first levels, so that few entries join two ranks.</summary>
internal static class Redistribution
{
    // The share of the entries in other ranks' columns from which another order is tried.
    private const double LargeCut = 0.05;

    // Each level is a round of messages. What a search has not reached by then keeps its order.
    private const int MostLevels = 4096;

    /// <summary>The permuted matrix and the old number of each own row, or null if the order is as good as it is.</summary>
    public static (DistributedMatrix Matrix, long[] Keys)? Improve(DistributedMatrix a, int blockSize)
    {
        long cut = World.Sum(a.Split.Border.NonZeros);
        if (cut <= LargeCut * World.Sum(a.NonZeros))
        {
            return null;
        }

        var move = new Placement(a.Rows, a.Rows.Place(a.Rows.Indices(), Search(a, blockSize)));
        DistributedMatrix moved = move.Forward(a);
        return World.Sum(moved.Split.Border.NonZeros) > 0.8 * cut ? null : (moved, move.Sources);
    }

    /// <summary>The place of each own row in a breadth-first search that all ranks make together.</summary>
    [MethodImpl(Jit.Hot)]
    private static long[] Search(DistributedMatrix a, int blockSize)
    {
        Halo halo = a.Columns;
        long[] places = Arrays.Filled(halo.Own, -1L);
        bool[] seen = new bool[halo.Size];
        List<int> front = [];
        long placed = 0;
        for (int level = 0, seed = 0; level < MostLevels; level++)
        {
            long before = placed;
            placed = Place(front, placed, places);
            front = Advance(a, front, seen, blockSize);
            if (placed == before)
            {
                while (seed < halo.Own && (seen[seed] || a.Local.ColumnsOf(seed).Length < 2))
                {
                    seed++;
                }

                int first = World.AllGather(seed < halo.Own).AsSpan().IndexOf(true);
                if (first < 0)
                {
                    break;
                }

                if (first == World.Rank)
                {
                    AddNode(seed, blockSize, front, seen);
                }
            }
        }

        Place([.. Enumerable.Range(0, halo.Own).Where(row => places[row] < 0)], placed, places);
        return places;
    }

    private static long Place(List<int> rows, long placed, long[] places)
    {
        var level = Layout.Of(rows.Count);
        for (int i = 0; i < rows.Count; i++)
        {
            places[rows[i]] = placed + level.First + i;
        }

        return placed + level.Total;
    }

    /// <summary>The rows of a node take their places together.</summary>
    private static void AddNode(int row, int blockSize, List<int> front, bool[] seen)
    {
        front.AddRange(Enumerable.Range(row - (row % blockSize), blockSize));
        seen.AsSpan(row - (row % blockSize), blockSize).Fill(true);
    }

    [MethodImpl(Jit.Hot)]
    private static List<int> Advance(DistributedMatrix a, List<int> front, bool[] seen, int blockSize)
    {
        List<int> next = [];
        List<long> foreign = [];
        void Visit(int column)
        {
            if (!seen[column] && column < a.Rows.Count)
            {
                AddNode(column, blockSize, next, seen);
            }
            else if (!seen[column])
            {
                foreign.Add(a.Columns.GlobalOf(column));
            }

            seen[column] = true;
        }

        foreach (int row in front)
        {
            foreach (int column in a.Local.ColumnsOf(row))
            {
                Visit(column);
            }
        }

        Array.ForEach(World.Route<long>([.. foreign], a.Rows.OwnerOf), row => Visit((int)(row - a.Rows.First)));
        return next;
    }
}
