namespace Coarsen.Core;

/// <summary>Fills the parts of a graph that has more components than parts: the largest piece goes to the lightest part.</summary>
internal static class ComponentPacking
{
    /// <summary>Turns labels that count the <paramref name="shares"/> pieces of each component into parts.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Pack(ComponentOrder components, int[] shares, int[] labels, int parts)
    {
        var pending = new PriorityQueue<Piece, long>();
        int added = 0, limit = MultilevelKway.Limit(labels.Length, parts);
        void Add(Piece piece) => pending.Enqueue(piece, ((long)-piece.Vertices.Length << 32) + added++);

        for (int component = 0; component < components.Count; component++)
        {
            int first = components.First(component), size = components.Size(component);
            if (size > 1)
            {
                int[] vertices = [.. Enumerable.Range(first, size)];
                foreach (Piece piece in Split(new Piece(components.Extract(component), vertices), labels[first..(first + size)], shares[component]))
                {
                    Add(piece);
                }
            }
        }

        var lightest = new GainQueue(parts);
        for (int part = parts - 1; part >= 0; part--)
        {
            lightest.Set(part, 0);
        }

        GraphBisector? bisector = null;
        while (pending.TryDequeue(out Piece piece, out _))
        {
            int load = -lightest.TopGain, size = piece.Vertices.Length;
            if (load == 0 || load + size <= limit)
            {
                Place(piece.Vertices);
                continue;
            }

            // Not even the lightest part has room: cut off what brings that part up to the mean.
            bisector ??= new GraphBisector(size);
            int target = Math.Max(1, (labels.Length / parts) - load);
            foreach (Piece half in Split(piece, bisector.Bisect(piece.Graph, target, seed: 0).Sides, 2))
            {
                Add(half);
            }
        }

        for (int component = 0; component < components.Count; component++)
        {
            if (components.Size(component) == 1)
            {
                Place([components.First(component)]);
            }
        }

        [MethodImpl(Jit.Hot)]
        void Place(ReadOnlySpan<int> vertices)
        {
            int gain = lightest.TopGain - vertices.Length, part = lightest.Pop();
            lightest.Set(part, gain);
            foreach (int v in vertices)
            {
                labels[v] = part;
            }
        }
    }

    private static Piece[] Split(Piece piece, int[] labels, int count) => count == 1
        ? [piece]
        : Array.ConvertAll(piece.Graph.Split(labels, count), part => new Piece(part.Graph, Array.ConvertAll(part.Vertices, v => piece.Vertices[v])));

    private readonly record struct Piece(WeightedGraph Graph, int[] Vertices);
}
