namespace Coarsen.Core;

/// <summary>Passes the excess of heavy parts from neighbour to neighbour, towards the nearest parts with room.</summary>
/// <remarks>Parts stay connected, and the heaviest never gains.</remarks>
internal sealed class LoadDiffusion
{
    private const int Unreached = int.MaxValue;
    private const int GuardBudget = 400;
    private const int MostStalledRounds = 12;

    // The arcs that the searches may follow before the last round starts.
    private const int WorkPerArc = 8;
    private const int WorkForAnyGraph = 1 << 23;

    // A hub would be weighed again after each move of a neighbour, which is quadratic.
    private const int HubDegree = 32;

    private readonly KwayPartition partition;
    private readonly ConnectivityGuard guard;
    private readonly int limit;
    private readonly GainQueue queue;
    private readonly int[] distances;
    private readonly int[] order;
    private readonly int[] refusedIn;
    private readonly int[] boundaryLabels;
    private int round;
    private long followed;

    private LoadDiffusion(KwayPartition partition, ConnectivityGuard guard, int limit)
    {
        (this.partition, this.guard, this.limit) = (partition, guard, limit);
        int count = partition.Graph.Count, parts = partition.Loads.Length;
        (queue, refusedIn, boundaryLabels) = (new GainQueue(count), new int[count], new int[count]);
        (distances, order) = (new int[parts], new int[parts]);
    }

    private long Work => followed + guard.Work;

    /// <summary>Brings every part down to the limit, as far as a near-linear amount of work can.</summary>
    public static void Balance(KwayPartition partition, ConnectivityGuard guard, int limit, int rounds)
    {
        if (partition.Heaviest > limit)
        {
            new LoadDiffusion(partition, guard, limit).Run(rounds);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Run(int rounds)
    {
        long mostWork = Work + ((long)WorkPerArc * partition.Graph.ArcCount) + WorkForAnyGraph, least = long.MaxValue;
        for (int stalled = 0; round < rounds && stalled < MostStalledRounds && Work < mostWork; stalled++)
        {
            Setup.ThrowIfCancelled();
            round++;
            long excess = 0;
            int heavy = 0;
            foreach (int load in partition.Loads)
            {
                long over = Math.Max(0, load - limit);
                excess += over * over;
                heavy += over > 0 ? 1 : 0;
            }

            if (heavy == 0)
            {
                return;
            }

            if (excess < least)
            {
                (least, stalled) = (excess, 0);
            }

            for (int v = 0; v < boundaryLabels.Length; v++)
            {
                boundaryLabels[v] = partition.External[v] > 0 ? partition.Labels[v] : -1;
            }

            IndexLists boundaries = IndexLists.Group(boundaryLabels, distances.Length);
            for (int i = FindDistances(boundaries, heavy) - 1; i >= 0 && distances[order[i]] > 0; i--)
            {
                if (partition.Loads[order[i]] > limit)
                {
                    Shed(order[i], boundaries[order[i]]);
                }
            }
        }
    }

    /// <summary>Searches breadth first from the parts with room, across borders that a vertex can cross. Returns the parts reached.</summary>
    [MethodImpl(Jit.Hot)]
    private int FindDistances(IndexLists boundaries, int heavy)
    {
        int[] loads = partition.Loads;
        int end = 0, roomy = limit - partition.Graph.MeanWeight;
        var random = new SeededRandom((ulong)round);
        for (int part = 0; part < loads.Length; part++)
        {
            distances[part] = loads[part] <= roomy ? 0 : Unreached;
            if (distances[part] == 0)
            {
                // Shuffled, so that a route that led nowhere is not taken in every round.
                int place = random.Next(end + 1);
                order[end++] = order[place];
                order[place] = part;
            }
        }

        for (int next = 0; next < end && heavy > 0; next++)
        {
            int to = order[next];
            foreach (int border in boundaries[to])
            {
                followed += partition.Graph.Degree(border);
                foreach (Arc arc in partition.Graph[border])
                {
                    int v = arc.Target, from = partition.Labels[v];
                    if (distances[from] != Unreached || refusedIn[v] == round)
                    {
                        continue;
                    }

                    int load = Math.Max(loads[from], limit + partition.Graph.MeanWeight);
                    if (Leavers(v, to, load, load).IsEmpty)
                    {
                        refusedIn[v] = round;
                        continue;
                    }

                    (distances[from], order[end++]) = (distances[to] + 1, from);
                    heavy -= loads[from] > limit ? 1 : 0;
                }
            }
        }

        return end;
    }

    /// <summary>Moves the part's excess to parts nearer to room, at the least cost in cut.</summary>
    [MethodImpl(Jit.Hot)]
    private void Shed(int from, ReadOnlySpan<int> boundary)
    {
        WeightedGraph graph = partition.Graph;
        int[] loads = partition.Loads, labels = partition.Labels;
        int start = loads[from];
        foreach (int v in boundary)
        {
            queue.Set(v, partition.GainBound(v));
        }

        while (loads[from] > limit && queue.Count > 0)
        {
            int promised = queue.TopGain, v = queue.Pop();
            if (labels[v] != from || refusedIn[v] == round)
            {
                continue;
            }

            int to = partition.BestTarget(v, new Downhill(this, from, start, graph.Weights[v]), out int gain);
            if (to >= 0 && gain < promised)
            {
                queue.Set(v, gain);
                continue;
            }

            ReadOnlySpan<int> leavers = to < 0 ? [] : Leavers(v, to, loads[from], start);
            if (leavers.IsEmpty && graph.Degree(v) > HubDegree)
            {
                refusedIn[v] = round;
            }

            foreach (int leaver in leavers)
            {
                partition.Move(leaver, to);
            }

            foreach (Arc arc in leavers.IsEmpty ? [] : graph[v])
            {
                if (labels[arc.Target] == from)
                {
                    queue.Set(arc.Target, partition.GainBound(arc.Target));
                }
            }
        }

        queue.Clear();
    }

    /// <summary>The vertices that would move with <paramref name="v"/>; none if they cannot leave or do not fit.</summary>
    [MethodImpl(Jit.Hot)]
    private ReadOnlySpan<int> Leavers(int v, int to, int load, int startLoad)
    {
        ReadOnlySpan<int> branch = guard.Branch(partition, v, GuardBudget);
        int weight = 0;
        foreach (int leaver in branch)
        {
            weight += partition.Graph.Weights[leaver];
        }

        return Fits(to, weight, load, startLoad) ? branch : [];
    }

    /// <summary>A part with room must end below the giver. One on the way, which passes the weight on, may reach the giver's first load.</summary>
    [MethodImpl(Jit.Inline)]
    private bool Fits(int to, int weight, int load, int startLoad) =>
        partition.Loads[to] + weight <= (distances[to] == 0 ? load - 1 : startLoad);

    private readonly struct Downhill(LoadDiffusion owner, int from, int startLoad, int weight) : IPartFilter
    {
        [MethodImpl(Jit.Inline)]
        public bool IsOpen(int part) =>
            owner.distances[part] < owner.distances[from] && owner.Fits(part, weight, owner.partition.Loads[from], startLoad);
    }
}
