namespace Coarsen.Core;

/// <summary>One direction of an edge. Its weight counts the input's edges that it stands for.</summary>
internal readonly record struct Arc(int Target, int Weight);

/// <summary>A level of the partitioner: symmetric, without self-loops, each vertex weighing the input's vertices in it.</summary>
internal sealed class WeightedGraph(int[] starts, Arc[] arcs, int[] weights, int totalWeight)
{
    public int Count => Weights.Length;

    public int ArcCount => Starts[Count];

    public int[] Starts { get; } = starts;

    /// <summary>The arcs of each vertex in turn. The array may be longer than <see cref="ArcCount"/>.</summary>
    public Arc[] Arcs { get; } = arcs;

    public int[] Weights { get; } = weights;

    public int TotalWeight { get; } = totalWeight;

    public int MeanWeight => TotalWeight / Count;

    public ReadOnlySpan<Arc> this[int vertex]
    {
        [MethodImpl(Jit.Inline)]
        get => new(Arcs, Starts[vertex], Degree(vertex));
    }

    [MethodImpl(Jit.Inline)]
    public int Degree(int vertex) => Starts[vertex + 1] - Starts[vertex];

    /// <summary>The subgraph induced by each label's vertices, numbered in their order.</summary>
    [MethodImpl(Jit.Hot)]
    public (WeightedGraph Graph, int[] Vertices)[] Split(int[] labels, int labelCount)
    {
        int[] places = Arrays.Uninitialized<int>(Count), counts = new int[labelCount], degrees = new int[labelCount], totals = new int[labelCount];
        for (int v = 0; v < places.Length; v++)
        {
            places[v] = counts[labels[v]]++;
            degrees[labels[v]] += Degree(v);
            totals[labels[v]] += Weights[v];
        }

        var pieces = new (WeightedGraph Graph, int[] Vertices)[labelCount];
        for (int label = 0; label < labelCount; label++)
        {
            int count = counts[label];
            pieces[label] = (new(new int[count + 1], Arrays.Uninitialized<Arc>(degrees[label]), new int[count], totals[label]), new int[count]);
        }

        for (int v = 0; v < places.Length; v++)
        {
            int label = labels[v], place = places[v];
            (WeightedGraph piece, int[] vertices) = pieces[label];
            int end = piece.Starts[place];
            foreach (Arc arc in this[v])
            {
                if (labels[arc.Target] == label)
                {
                    piece.Arcs[end++] = new Arc(places[arc.Target], arc.Weight);
                }
            }

            piece.Starts[place + 1] = end;
            piece.Weights[place] = Weights[v];
            vertices[place] = v;
        }

        return pieces;
    }
}
