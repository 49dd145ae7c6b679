namespace Coarsen.Core;

/// <summary>A coarser graph, and the vertex of it that holds each vertex of <paramref name="Fine"/>.</summary>
/// <remarks>Every coarse vertex is a connected set, so a connected part stays connected when it is projected.</remarks>
internal sealed record GraphContraction(WeightedGraph Fine, WeightedGraph Coarse, int[] Clusters)
{
    private const int ClustersPerTask = 1024;

    /// <summary>Contracts until about <paramref name="count"/> vertices are left or the graph stops shrinking. The coarsest step is on top.</summary>
    public static Stack<GraphContraction> Hierarchy(WeightedGraph graph, int count, ulong seed, out WeightedGraph coarsest)
    {
        var steps = new Stack<GraphContraction>();
        int heaviest = (int)Math.Min(int.MaxValue, Math.Max(2, 2L * graph.TotalWeight / count));
        while (graph.Count > count && Step(graph, heaviest, seed) is { } step)
        {
            Setup.ThrowIfCancelled();
            steps.Push(step);
            graph = step.Coarse;
        }

        coarsest = graph;
        return steps;
    }

    /// <summary>Gives each fine vertex the label of its cluster.</summary>
    [MethodImpl(Jit.Hot)]
    public int[] Project(int[] labels)
    {
        int[] clusters = Clusters, projected = Arrays.Uninitialized<int>(clusters.Length);
        for (int v = 0; v < clusters.Length; v++)
        {
            projected[v] = labels[clusters[v]];
        }

        return projected;
    }

    [MethodImpl(Jit.Hot)]
    private static GraphContraction? Step(WeightedGraph graph, int heaviest, ulong seed)
    {
        int n = graph.Count;
        int[] clusters = Arrays.Uninitialized<int>(n);
        using Rented<int> scratch = Pool.Rent<int>(3 * n);

        // The members of each cluster form a linked list: first the heads, then the links, then the clusters' weights.
        int count = Match(graph, heaviest, seed, clusters, scratch.Span[..n], scratch.Span.Slice(n, n), scratch.Span[(2 * n)..]);
        if (count > 0.9 * n)
        {
            return null;
        }

        int[] weights = Arrays.Uninitialized<int>(count);
        scratch.Span.Slice(2 * n, count).CopyTo(weights);
        return new GraphContraction(graph, Contract(graph, clusters, scratch, weights), clusters);
    }

    /// <summary>
    /// Pairs each vertex with the free neighbour of the greatest edge weight per vertex weight. One without a free
    /// neighbour joins a cluster, which is what shrinks the surroundings of a hub. Returns the number of clusters.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static int Match(WeightedGraph graph, int heaviest, ulong seed, int[] clusters, Span<int> heads, Span<int> links, Span<int> totals)
    {
        int[] weights = graph.Weights;
        int count = 0, n = clusters.Length;
        Array.Fill(clusters, -1);
        for (int i = 0, v = seed == 0 ? 0 : new SeededRandom(seed).Next(n); i < n; i++, v = v + 1 == n ? 0 : v + 1)
        {
            if (clusters[v] >= 0)
            {
                continue;
            }

            int room = heaviest - weights[v], mate = -1;
            long bestEdge = 0, bestWeight = 1;
            ReadOnlySpan<Arc> arcs = graph[v];
            foreach (Arc arc in arcs)
            {
                if (clusters[arc.Target] < 0)
                {
                    int weight = weights[arc.Target];
                    if (arc.Weight * bestWeight > bestEdge * weight && weight <= room)
                    {
                        (mate, bestEdge, bestWeight) = (arc.Target, arc.Weight, weight);
                    }
                }
            }

            if (mate >= 0)
            {
                clusters[v] = clusters[mate] = count;
                (heads[count], links[v], links[mate]) = (v, mate, -1);
                totals[count++] = weights[v] + (int)bestWeight;
                continue;
            }

            int host = -1;
            foreach (Arc arc in arcs)
            {
                int cluster = clusters[arc.Target];
                if (cluster >= 0 && arc.Weight * bestWeight > bestEdge * totals[cluster] && totals[cluster] <= room)
                {
                    (host, bestEdge, bestWeight) = (cluster, arc.Weight, totals[cluster]);
                }
            }

            if (host < 0)
            {
                host = count++;
                (heads[host], totals[host]) = (-1, 0);
            }

            (clusters[v], links[v], heads[host]) = (host, heads[host], v);
            totals[host] += weights[v];
        }

        return count;
    }

    private static WeightedGraph Contract(WeightedGraph graph, int[] clusters, Rented<int> members, int[] weights)
    {
        int count = weights.Length, tasks = Loop.Chunks(count, ClustersPerTask);
        int[] starts = Arrays.Uninitialized<int>(count + 1), offsets = new int[tasks + 1];
        var merged = new Arc[tasks][];
        Loop.Each(tasks, () => new Merger(count), (task, merger) =>
        {
            int first = task * ClustersPerTask;
            merged[task] = merger.Merge(graph, clusters, members.Span, first, starts.AsSpan(first + 1, Math.Min(ClustersPerTask, count - first)));
            offsets[task + 1] = merged[task].Length;
        });

        Arrays.CountsToStarts(starts);
        Arc[] arcs = merged[0];
        if (tasks > 1)
        {
            arcs = Arrays.Uninitialized<Arc>(Arrays.CountsToStarts(offsets));
            Loop.Each(tasks, task => merged[task].CopyTo(arcs, offsets[task]));
        }

        return new WeightedGraph(starts, arcs, weights, graph.TotalWeight);
    }

    /// <summary>Adds up the arcs of clusters. Slots count all the arcs that the thread has written, so stale ones need no clearing.</summary>
    private sealed class Merger(int clusterCount)
    {
        private readonly int[] slots = new int[clusterCount];
        private Arc[] buffer = new Arc[Math.Min(clusterCount, ClustersPerTask) * 8];
        private int written = 1;

        [MethodImpl(Jit.Hot)]
        public Arc[] Merge(WeightedGraph graph, int[] clusters, ReadOnlySpan<int> members, int first, Span<int> degrees)
        {
            ReadOnlySpan<int> links = members[graph.Count..];
            int[] slots = this.slots;
            Arc[] buffer = this.buffer;
            int end = 0, origin = written;
            for (int i = 0; i < degrees.Length; i++)
            {
                int cluster = first + i, start = end;
                for (int v = members[cluster]; v >= 0; v = links[v])
                {
                    ReadOnlySpan<Arc> arcs = graph[v];
                    if (end + arcs.Length > buffer.Length)
                    {
                        Array.Resize(ref this.buffer, 2 * (end + arcs.Length));
                        buffer = this.buffer;
                    }

                    foreach (Arc arc in arcs)
                    {
                        int target = clusters[arc.Target], slot = slots[target] - origin;
                        if (slot >= start)
                        {
                            buffer[slot] = new Arc(target, buffer[slot].Weight + arc.Weight);
                        }
                        else if (target != cluster)
                        {
                            slots[target] = origin + end;
                            buffer[end++] = new Arc(target, arc.Weight);
                        }
                    }
                }

                degrees[i] = end - start;
            }

            written += end;
            return buffer[..end];
        }
    }
}
