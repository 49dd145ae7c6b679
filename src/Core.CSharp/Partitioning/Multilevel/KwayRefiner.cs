using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>Lowers the cut by short Fiduccia–Mattheyses searches, each started from one boundary vertex.</summary>
/// <remarks>A search may climb, and is undone back to its best state. Parts stay connected and within their bounds.</remarks>
internal sealed class KwayRefiner(int capacity, ConnectivityGuard guard)
{
    private const int MostPasses = 4;
    private const int Patience = 20;
    private const int GuardBudget = 200;

    // A search gives up once it has lost this share of the weight of its seed's edges.
    private const double DeepestLoss = 0.4;

    // Searches turn cautious when the guard has stopped more than about one in nine.
    private const int RefusalWeight = 8;
    private const int MostRefusals = 64;

    // A hub would be weighed again after each move of a neighbour, which is quadratic.
    private const int HubDegree = 128;

    private readonly GainQueue queue = new(capacity);
    private readonly int[] triedIn = new int[capacity];
    private readonly int[] changedIn = new int[capacity];
    private readonly bool[] locked = new bool[capacity];
    private readonly List<Step> steps = [];
    private int round;
    private long followed;
    private int refusals;

    private long Work => followed + guard.Work;

    /// <summary>Refines within a few times the work of one sweep over the arcs, however much of the graph is boundary.</summary>
    [MethodImpl(Jit.Hot)]
    public void Refine(KwayPartition partition, int floor, int limit)
    {
        int[] external = partition.External, degrees = partition.Degrees;
        long sweep = partition.Graph.ArcCount, lastPass = Work + (2 * sweep), lastSearch = Work + (4 * sweep) + 100_000;
        bool changed = true;
        refusals = 0;
        for (int pass = 0; pass < MostPasses && changed && Work < lastPass; pass++)
        {
            Setup.ThrowIfCancelled();
            round++;
            changed = false;
            for (int v = 0; v < external.Length; v++)
            {
                // After the first pass, only the surroundings of kept moves have anything new to offer.
                if (3L * external[v] >= degrees[v] && (pass == 0 || changedIn[v] >= round - 1) && triedIn[v] != round && Work < lastSearch)
                {
                    changed |= Search(partition, v, floor, limit);
                }
            }
        }
    }

    /// <summary>Moves vertices by the best gain, outwards from the seed. Returns whether any move is kept.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Search(KwayPartition partition, int seed, int floor, int limit)
    {
        WeightedGraph graph = partition.Graph;
        int[] labels = partition.Labels, loads = partition.Loads;
        int kept = 0, loss = 0, mostLoss = (int)(DeepestLoss * partition.Degrees[seed]);

        // On a mesh the guard seldom objects, and is asked afterwards. Where it often does, it is asked at each step.
        bool cautious = refusals > MostRefusals;
        long skew = 0; // The change in half the sum of the squared loads since the best state.
        queue.Set(seed, partition.GainBound(seed));
        while (queue.Count > 0 && steps.Count - kept < Patience && loss - queue.TopGain <= mostLoss)
        {
            int v = queue.Pop(), from = labels[v], weight = graph.Weights[v];
            if (loads[from] - weight < floor)
            {
                continue;
            }

            followed += graph.Degree(v);
            int to = partition.BestTarget(v, new AtMost(loads, limit - weight), out int gain);
            if (to < 0 || loss - gain > mostLoss)
            {
                continue;
            }

            if (queue.Count > 0 && gain < queue.TopGain)
            {
                queue.Set(v, gain);
                continue;
            }

            triedIn[v] = round;
            if (cautious && !guard.CanLeave(partition, v, GuardBudget))
            {
                continue;
            }

            loss -= gain;
            skew += (long)weight * (loads[to] + weight - loads[from]);
            bool isBest = loss < 0 || (loss == 0 && (skew <= 0 || !cautious));
            steps.Add(new Step(v, from, to, isBest));
            if (isBest)
            {
                (loss, skew, kept) = (0, 0, steps.Count);
            }

            locked[v] = true;
            partition.Move(v, to);
            foreach (Arc arc in graph[v])
            {
                int u = arc.Target;
                if (labels[u] != to && loss - partition.GainBound(u) <= mostLoss && (cautious ? triedIn[u] != round : !locked[u]) && graph.Degree(u) < HubDegree)
                {
                    queue.Set(u, partition.GainBound(u));
                }
            }
        }

        queue.Clear();
        return Conclude(partition, kept, guarded: cautious);
    }

    /// <summary>Keeps the steps to the last best state before any that breaks up a part. Returns whether there are any.</summary>
    /// <remarks>Most steps are undone anyway, so unless they are guarded already the guard is asked only now, on a replay of the labels.</remarks>
    [MethodImpl(Jit.Hot)]
    private bool Conclude(KwayPartition partition, int wanted, bool guarded)
    {
        ReadOnlySpan<Step> taken = CollectionsMarshal.AsSpan(steps);
        int[] labels = partition.Labels;
        foreach (Step step in taken)
        {
            (labels[step.Vertex], locked[step.Vertex]) = (step.From, false);
        }

        int kept = 0;
        for (int i = 0; i < taken.Length; i++)
        {
            Step step = taken[i];
            if (i < wanted && !guarded && !guard.CanLeave(partition, step.Vertex, GuardBudget))
            {
                wanted = i;
                refusals += RefusalWeight;
            }

            kept = i < wanted && step.IsBest ? i + 1 : kept;
            labels[step.Vertex] = step.To;
        }

        for (int i = taken.Length - 1; i >= kept; i--)
        {
            partition.Move(taken[i].Vertex, taken[i].From);
        }

        foreach (Step step in taken[..kept])
        {
            foreach (Arc arc in partition.Graph[step.Vertex])
            {
                changedIn[arc.Target] = round;
            }
        }

        refusals = guarded || kept == 0 ? refusals : Math.Max(0, refusals - 1);
        steps.Clear();
        return kept > 0;
    }

    private readonly record struct Step(int Vertex, int From, int To, bool IsBest);

    private readonly struct AtMost(int[] loads, int load) : IPartFilter
    {
        [MethodImpl(Jit.Inline)]
        public bool IsOpen(int part) => loads[part] <= load;
    }
}
