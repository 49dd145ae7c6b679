namespace Coarsen.Core;

/// <summary>Decides by a bounded search whether a part stays connected when a vertex leaves it.</summary>
/// <remarks>It does if the vertex's neighbours in the part still reach each other. A search that runs out says no.</remarks>
internal sealed class ConnectivityGuard(int capacity)
{
    private readonly int[] marks = new int[capacity];
    private readonly int[] queue = new int[capacity];
    private readonly int[] branch = new int[capacity];
    private int clock;

    /// <summary>The arcs that all searches have followed.</summary>
    public long Work { get; private set; }

    /// <summary>Whether the vertex can leave by itself, judged within about <paramref name="budget"/> arcs.</summary>
    [MethodImpl(Jit.Inline)]
    public bool CanLeave(KwayPartition partition, int v, int budget) => !Branch(partition, v, budget, alone: true).IsEmpty;

    /// <summary>The vertex and whatever hangs on the part by it alone, which must leave with it; empty if that is unknown.</summary>
    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<int> Branch(KwayPartition partition, int v, int budget, bool alone = false)
    {
        WeightedGraph graph = partition.Graph;
        int[] labels = partition.Labels, marks = this.marks, queue = this.queue;
        ReadOnlySpan<Arc> arcs = graph[v];
        if (clock > int.MaxValue - arcs.Length - 2)
        {
            Array.Clear(marks);
            clock = 0;
        }

        // Marks: below `wanted` unseen, `wanted` a neighbour not yet reached, above it the search that came by.
        int part = labels[v], wanted = ++clock, missing = 0, size = 1;
        foreach (Arc arc in arcs)
        {
            if (labels[arc.Target] == part && marks[arc.Target] != wanted)
            {
                marks[arc.Target] = wanted;
                missing++;
            }
        }

        Work += arcs.Length;
        branch[0] = v;
        bool hasTrunk = false;
        foreach (Arc start in arcs)
        {
            if (marks[start.Target] != wanted)
            {
                continue;
            }

            int search = marks[start.Target] = ++clock, next = 0, end = 1, left = budget;
            bool joined = false;
            queue[0] = start.Target;
            missing--;
            while (next < end && left > 0 && !joined && (missing > 0 || hasTrunk))
            {
                ReadOnlySpan<Arc> onward = graph[queue[next++]];
                left -= onward.Length;
                foreach (Arc arc in left >= 0 ? onward : onward[..(onward.Length + left)])
                {
                    int u = arc.Target, mark = marks[u];
                    if (mark != search && labels[u] == part && u != v)
                    {
                        if (mark > wanted)
                        {
                            joined = true;
                            break;
                        }

                        missing -= mark == wanted ? 1 : 0;
                        (marks[u], queue[end++]) = (search, u);
                    }
                }
            }

            Work += budget - Math.Max(left, 0);
            if (missing == 0 && !hasTrunk)
            {
                return branch.AsSpan(0, size);
            }

            if (joined)
            {
                continue;
            }

            bool hangs = next == end && left >= 0;
            if (hangs ? alone : hasTrunk)
            {
                return [];
            }

            if (hangs)
            {
                queue.AsSpan(0, end).CopyTo(branch.AsSpan(size));
                size += end;
            }

            hasTrunk |= !hangs;
        }

        return hasTrunk ? branch.AsSpan(0, size) : [];
    }
}
