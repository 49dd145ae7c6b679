namespace Coarsen.Core;

/// <summary>Divides a graph into connected parts of nearly equal size with few edges between them.</summary>
internal static class GraphPartitioner
{
    /// <summary>The part of each vertex, for 1 ≤ <paramref name="parts"/> ≤ the number of vertices. No part is empty.</summary>
    /// <remarks>
    /// The lists are symmetric and in any order; self-loops are ignored. Every part is connected unless there are more
    /// components than parts, and balance gives way to that. The result does not depend on the number of threads.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    public static int[] Partition(IndexLists adjacency, int parts)
    {
        if (parts == 1 || parts == adjacency.Count)
        {
            return parts == 1 ? new int[adjacency.Count] : Arrays.Identity(parts);
        }

        using IDisposable? step = Setup.Begin(SetupStep.Partitioning);
        var components = new ComponentOrder(adjacency);
        bool packed = components.Count > parts;
        int[] shares = packed ? SharesToFit(components, parts) : Apportion(components, parts);
        int[] labels = Divide(components, shares);
        if (packed)
        {
            ComponentPacking.Pack(components, shares, labels, parts);
        }
        else
        {
            for (int component = 1, first = shares[0]; component < components.Count; first += shares[component++])
            {
                foreach (ref int label in labels.AsSpan(components.First(component), components.Size(component)))
                {
                    label += first;
                }
            }
        }

        int[] result = components.Places;
        foreach (ref int entry in result.AsSpan())
        {
            entry = labels[entry];
        }

        return result;
    }

    /// <summary>One part to each component, and each further one to the component whose parts are then the largest.</summary>
    [MethodImpl(Jit.Hot)]
    private static int[] Apportion(ComponentOrder components, int parts)
    {
        if (components.Count == 1)
        {
            return [parts];
        }

        int[] shares = Arrays.Filled(components.Count, 1);
        var largest = new PriorityQueue<int, double>();
        for (int component = 0; component < shares.Length; component++)
        {
            largest.Enqueue(component, -components.Size(component));
        }

        for (int given = shares.Length; given < parts; given++)
        {
            int component = largest.Dequeue();
            largest.Enqueue(component, -(double)components.Size(component) / ++shares[component]);
        }

        return shares;
    }

    /// <summary>One piece for a component that fits in a part, and pieces of at most about the mean for the others.</summary>
    [MethodImpl(Jit.Hot)]
    private static int[] SharesToFit(ComponentOrder components, int parts)
    {
        int limit = MultilevelKway.Limit(components.Places.Length, parts), mean = components.Places.Length / parts;
        int[] shares = new int[components.Count];
        for (int component = 0; component < shares.Length; component++)
        {
            int size = components.Size(component);
            shares[component] = size <= limit ? 1 : Loop.Chunks(size, mean);
        }

        return shares;
    }

    /// <summary>Labels that count from 0 within each component.</summary>
    private static int[] Divide(ComponentOrder components, int[] shares)
    {
        if (components.Count == 1)
        {
            return MultilevelKway.Partition(components.Extract(0), shares[0]);
        }

        int[] labels = new int[components.Places.Length];
        void DivideOne(int component) =>
            MultilevelKway.Partition(components.Extract(component), shares[component]).CopyTo(labels, components.First(component));

        // A component that is most of the graph gets the whole team; the others get a thread each.
        List<int> others = [];
        for (int component = 0; component < shares.Length; component++)
        {
            if (shares[component] > 1 && components.Size(component) > labels.Length / 2)
            {
                DivideOne(component);
            }
            else if (shares[component] > 1)
            {
                others.Add(component);
            }
        }

        Loop.Each(others.Count, i => DivideOne(others[i]));
        return labels;
    }
}
