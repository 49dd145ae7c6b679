namespace Coarsen.Core;

/// <summary>Multilevel bisection: regions grown greedily on the coarsest graph, and Fiduccia–Mattheyses passes on every level.</summary>
/// <remarks>The sides need not be connected. An instance holds one thread's scratch, for graphs of up to a given size.</remarks>
internal sealed class GraphBisector(int capacity)
{
    private const int CoarsestCount = 40;
    private const int Trials = 2;
    private const int MostPasses = 4;
    private const int LeastPatience = 12;
    private const int MostPatience = 100;
    private const double Tolerance = 0.005;

    private readonly GainQueue[] queues = [new(capacity), new(capacity)];
    private readonly int[] gains = new int[capacity];
    private readonly int[] degrees = new int[capacity];
    private readonly int[] moves = new int[capacity];
    private readonly bool[] locked = new bool[capacity];
    private WeightedGraph graph = null!;
    private int[] sides = [];
    private int tolerance;
    private int cut;
    private int surplus; // The weight of side 0 less its target.

    /// <summary>Lower is better: first the imbalance beyond the tolerance, then the cut.</summary>
    private long Cost => ((long)Math.Max(0, Math.Abs(surplus) - tolerance) << 32) + cut;

    /// <summary>The side of each vertex, side 0 weighing about <paramref name="target"/>. Neither is empty, given two vertices.</summary>
    [MethodImpl(Jit.Hot)]
    public (int[] Sides, long Cost) Bisect(WeightedGraph whole, int target, ulong seed)
    {
        var random = new SeededRandom(seed);
        Stack<GraphContraction> steps = GraphContraction.Hierarchy(whole, CoarsestCount, seed, out WeightedGraph coarsest);
        int[] best = new int[coarsest.Count], trial = new int[coarsest.Count];
        long bestCost = long.MaxValue;
        for (int i = 0; i < Trials; i++)
        {
            Array.Fill(trial, 1);
            Load(coarsest, trial, target);
            Grow(random.Next(coarsest.Count));
            Refine();
            if (Cost < bestCost)
            {
                (bestCost, best, trial) = (Cost, trial, best);
            }
        }

        while (steps.TryPop(out GraphContraction? step))
        {
            best = step.Project(best);
            Load(step.Fine, best, target);
            Refine();
            bestCost = Cost;
        }

        if (!best.AsSpan().Contains(1 - best[0]))
        {
            best[0] ^= 1;
        }

        return (best, bestCost);
    }

    [MethodImpl(Jit.Hot)]
    private void Load(WeightedGraph level, int[] labels, int target)
    {
        (graph, sides) = (level, labels);
        int crossing = 0, first = 0;
        for (int v = 0; v < labels.Length; v++)
        {
            int side = labels[v], degree = 0, external = 0;
            foreach (Arc arc in level[v])
            {
                degree += arc.Weight;
                external += (labels[arc.Target] ^ side) * arc.Weight;
            }

            (degrees[v], gains[v]) = (degree, external - (degree - external));
            crossing += external;
            first += (1 - side) * level.Weights[v];
        }

        (cut, surplus) = (crossing / 2, first - target);
        tolerance = Math.Max((int)(Tolerance * level.TotalWeight), level.TotalWeight == level.Count ? 0 : level.MeanWeight);
    }

    /// <summary>Grows side 0 by the best gain, going on from the next free vertex whenever a component is used up.</summary>
    [MethodImpl(Jit.Hot)]
    private void Grow(int seed)
    {
        GainQueue queue = queues[1];
        while (surplus < 0)
        {
            while (queue.Count == 0 && sides[seed] == 0)
            {
                seed = (seed + 1) % sides.Length;
            }

            int v = queue.Count > 0 ? queue.Pop() : seed;
            locked[v] = true;
            Flip(v, enqueue: true);
        }

        queue.Clear();
        locked.AsSpan(0, sides.Length).Clear();
    }

    [MethodImpl(Jit.Hot)]
    private void Refine()
    {
        for (int pass = 0; pass < MostPasses && Pass(); pass++)
        {
        }
    }

    /// <summary>Moves vertices off the heavier side, each once, and keeps the best state met. Returns whether that is a new one.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Pass()
    {
        int[] sides = this.sides;
        for (int v = 0; v < sides.Length; v++)
        {
            if (gains[v] > -degrees[v] || degrees[v] == 0)
            {
                queues[sides[v]].Set(v, gains[v]);
            }
        }

        int patience = Math.Min(Math.Clamp((queues[0].Count + queues[1].Count) / 2, LeastPatience, MostPatience), (sides.Length / 3) + 1);
        int count = 0, kept = 0, keptSurplus = Math.Abs(surplus);
        long start = Cost, best = start;
        while (count - kept < patience)
        {
            int side = surplus > 0 ? 0 : 1;
            if (Math.Abs(surplus) < tolerance && queues[1 - side].Count > 0 && queues[1 - side].TopGain > queues[side].TopGain)
            {
                side = 1 - side;
            }

            if (queues[side].Count == 0)
            {
                break;
            }

            int v = moves[count++] = queues[side].Pop();
            locked[v] = true;
            Flip(v, enqueue: true);
            if (Cost < best || (Cost == best && Math.Abs(surplus) < keptSurplus))
            {
                (best, kept, keptSurplus) = (Cost, count, Math.Abs(surplus));
            }
        }

        while (count-- > 0)
        {
            locked[moves[count]] = false;
            if (count >= kept)
            {
                Flip(moves[count], enqueue: false);
            }
        }

        queues[0].Clear();
        queues[1].Clear();
        return best < start;
    }

    [MethodImpl(Jit.Inline)]
    private void Flip(int v, bool enqueue)
    {
        int[] sides = this.sides, gains = this.gains;
        int side = sides[v] ^= 1;
        surplus += (1 - (2 * side)) * graph.Weights[v];
        cut -= gains[v];
        gains[v] = -gains[v];
        foreach (Arc arc in graph[v])
        {
            int u = arc.Target, gain = gains[u] += ((4 * (sides[u] ^ side)) - 2) * arc.Weight;
            if (enqueue && !locked[u])
            {
                queues[sides[u]].Set(u, gain);
            }
        }
    }
}
