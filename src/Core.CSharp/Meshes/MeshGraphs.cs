using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>The graphs of a set of elements: symmetric, without self-loops or repeats, the lists in no particular order.</summary>
internal static class MeshGraphs
{
    private const int RowsPerTask = 2048;

    // The most elements around a node that count as ordinary: for cells more than a mesh has, for a graph's edges few.
    private const int MostCells = 128;
    private const int MostEdges = 8;

    /// <summary>Nodes are adjacent when they share an element.</summary>
    public static IndexLists Nodes(IndexLists elements, int nodeCount)
    {
        IndexLists around = elements.Transpose(nodeCount);
        return Build(nodeCount, [MethodImpl(Jit.Hot)] (node, row) =>
        {
            foreach (int element in around[node])
            {
                row.Count(elements[element]);
            }

            row.Finish(node, 1);
        });
    }

    /// <summary>Elements are adjacent when they share at least <paramref name="sharedNodes"/> nodes.</summary>
    /// <remarks>
    /// Where one node suffices, the elements around a hub would form a clique of quadratic size. They form a ring with
    /// chords instead: a set that is connected in the result is still connected through its nodes.
    /// </remarks>
    public static IndexLists Dual(IndexLists elements, int nodeCount, int sharedNodes)
    {
        IndexLists around = elements.Transpose(nodeCount);
        int ordinary = elements.Starts[^1] <= 2L * elements.Count ? MostEdges : MostCells;
        return sharedNodes == 1
            ? Build(elements.Count, (element, row) => ThroughOneNode(elements, around, ordinary, element, row))
            : Build(elements.Count, (element, row) => ThroughSeveralNodes(elements, around, sharedNodes, element, row));
    }

    [MethodImpl(Jit.Hot)]
    private static void ThroughOneNode(IndexLists elements, IndexLists around, int ordinary, int element, Row row)
    {
        foreach (int node in elements[element])
        {
            ReadOnlySpan<int> ring = around[node];
            if (ring.Length <= ordinary)
            {
                row.Count(ring);
                continue;
            }

            // An element that names the node twice has two places on the ring.
            int place = ring.BinarySearch(element), n = ring.Length, chord = (int)Math.Sqrt(n);
            while (place > 0 && ring[place - 1] == element)
            {
                place--;
            }

            for (; place < n && ring[place] == element; place++)
            {
                row.Count([ring[(place + 1) % n], ring[(place + n - 1) % n], ring[(place + chord) % n], ring[(place + n - chord) % n]]);
            }
        }

        row.Finish(element, 1);
    }

    [MethodImpl(Jit.Hot)]
    private static void ThroughSeveralNodes(IndexLists elements, IndexLists around, int sharedNodes, int element, Row row)
    {
        // A neighbour also shares a node other than the busiest, so the list of a hub (the centre of a fan) is never walked.
        ReadOnlySpan<int> nodes = elements[element];
        int hub = -1, most = MostCells;
        foreach (int node in nodes)
        {
            if (around[node].Length > most)
            {
                (hub, most) = (node, around[node].Length);
            }
        }

        for (int i = 0; i < nodes.Length; i++)
        {
            if (nodes[i] != hub && !nodes[..i].Contains(nodes[i]))
            {
                row.Count(around[nodes[i]]);
            }
        }

        foreach (int other in hub < 0 ? [] : row.Candidates)
        {
            if (elements[other].Contains(hub))
            {
                row.Count([other]);
            }
        }

        row.Finish(element, sharedNodes);
    }

    private static IndexLists Build(int count, Action<int, Row> fill)
    {
        int[] starts = Arrays.Uninitialized<int>(count + 1);
        int[][] chunks = new int[Loop.Chunks(count, RowsPerTask)][];
        Loop.Ranges(count, () => new Row(count), [MethodImpl(Jit.Hot)] (start, end, row) =>
        {
            row.Output.Clear();
            for (int i = start; i < end; i++)
            {
                int before = row.Output.Count;
                fill(i, row);
                starts[i + 1] = row.Output.Count - before;
            }

            chunks[start / RowsPerTask] = CollectionsMarshal.AsSpan(row.Output).ToArray();
        }, RowsPerTask);

        int[] items = Arrays.Uninitialized<int>(Arrays.CountsToStarts(starts));
        Loop.Each(chunks.Length, chunk => chunks[chunk].CopyTo(items, starts[chunk * RowsPerTask]));
        return new IndexLists(starts, items);
    }

    /// <summary>One thread's tally of the lists in which each candidate for a row appears.</summary>
    private sealed class Row(int count)
    {
        private readonly int[] tallies = new int[count];
        private readonly int[] candidates = Arrays.Uninitialized<int>(count + 1);
        private int found;

        /// <summary>The finished rows, end to end.</summary>
        public List<int> Output { get; } = [];

        public ReadOnlySpan<int> Candidates => candidates.AsSpan(0, found);

        /// <summary>Counts a list. Repeats next to each other, which come from collapsed elements, count once.</summary>
        [MethodImpl(Jit.Inline)]
        public void Count(ReadOnlySpan<int> list)
        {
            int end = found, previous = -1;
            foreach (int item in list)
            {
                int tally = tallies[item];
                tallies[item] = tally + (item != previous ? 1 : 0);
                candidates[end] = previous = item;
                end += tally == 0 ? 1 : 0;
            }

            found = end;
        }

        [MethodImpl(Jit.Hot)]
        public void Finish(int self, int leastTally)
        {
            foreach (int item in Candidates)
            {
                if (tallies[item] >= leastTally && item != self)
                {
                    Output.Add(item);
                }

                tallies[item] = 0;
            }

            found = 0;
        }
    }
}
