namespace Coarsen.Core;

/// <summary>Lowers the cut by short Fiduccia–Mattheyses searches, each started from one boundary vertex.</summary>
/// <remarks>A search may climb, and is undone back to its best state. Parts stay connected and within their bounds.</remarks>
internal sealed class KwayRefiner(int capacity, ConnectivityGuard guard)
{
    private const int Patience = 12;
    private const int Rounds = 4;
    private const int Seed = 34;
    private const int Drop = 60;
    private const int GuardBudget = 100;

    // A hub would be weighed again after each move of a neighbour, which is quadratic.
    private const int HubDegree = 128;

    private readonly GainQueue queue = new(capacity);
    private readonly int[] movedIn = new int[capacity];
    private readonly int[] changedIn = new int[capacity];
    private readonly List<(int Vertex, int From)> moves = [];
    private int round;

    [MethodImpl(Jit.Hot)]
    public void Refine(KwayPartition partition, int floor, int limit)
    {
        int[] external = partition.External, degrees = partition.Degrees;
        for (int pass = 0; pass < Rounds; pass++)
        {
            round++;
            int gained = 0;
            for (int v = 0; v < external.Length; v++)
            {
                // After the first pass, only the surroundings of kept moves have anything new to offer.
                if (external[v] > 0 && (pass == 0 || changedIn[v] >= round - 1) && movedIn[v] != round && 100L * external[v] >= Seed * (long)degrees[v] - degrees[v])
                {
                    gained += Search(partition, v, floor, limit);
                }
            }

            if (gained == 0)
            {
                break;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private int Search(KwayPartition partition, int seed, int floor, int limit)
    {
        WeightedGraph graph = partition.Graph;
        int[] labels = partition.Labels, loads = partition.Loads;
        int total = 0, best = 0, kept = 0, deepest = (int)((long)partition.Degrees[seed] * Drop / 100);
        long skew = 0, bestSkew = 0; // The change in half the sum of the squared loads.
        queue.Set(seed, partition.GainBound(seed));
        while (queue.Count > 0 && moves.Count - kept < Patience && total + queue.TopGain >= best - deepest)
        {
            int promised = queue.TopGain, v = queue.Pop(), from = labels[v], weight = graph.Weights[v];
            if (loads[from] - weight < floor)
            {
                continue;
            }

            int to = partition.BestTarget(v, new AtMost(loads, limit - weight), out int gain);
            if (to < 0 || total + gain < best - deepest)
            {
                continue;
            }

            if (gain < promised && queue.Count > 0 && gain < queue.TopGain)
            {
                queue.Set(v, gain);
                continue;
            }

            movedIn[v] = round;
            if (!guard.CanLeave(partition, v, GuardBudget + (4 * graph.Degree(v))))
            {
                continue;
            }

            total += gain;
            skew += (long)weight * (loads[to] + weight - loads[from]);
            partition.Move(v, to);
            moves.Add((v, from));
            if (total > best || (total == best && skew <= bestSkew))
            {
                (best, bestSkew, kept) = (total, skew, moves.Count);
            }

            foreach (Arc arc in graph[v])
            {
                int u = arc.Target;
                if (labels[u] != to && movedIn[u] != round && total + partition.GainBound(u) >= best - deepest && graph.Degree(u) < HubDegree)
                {
                    queue.Set(u, partition.GainBound(u));
                }
            }
        }

        for (int i = moves.Count - 1; i >= kept; i--)
        {
            partition.Move(moves[i].Vertex, moves[i].From);
        }

        for (int i = 0; i < kept; i++)
        {
            foreach (Arc arc in graph[moves[i].Vertex])
            {
                changedIn[arc.Target] = round;
            }
        }

        moves.Clear();
        queue.Clear();
        return best;
    }

    private readonly struct AtMost(int[] loads, int load) : IPartFilter
    {
        [MethodImpl(Jit.Inline)]
        public bool IsOpen(int part) => loads[part] <= load;
    }
}
