namespace Coarsen.Core;

/// <summary>The first partition of the coarsest graph. No part is empty, but a part may be in several fragments.</summary>
internal static class RecursiveBisection
{
    // Up to this many vertices, each bisection is the better of two. Above it, they would be most of the total time.
    private const int ThoroughCount = 20_000;

    public static int[] Partition(WeightedGraph graph, int parts, ulong seed)
    {
        // Breadth first until there is work for many threads, then depth first, which keeps each piece in cache.
        const int enoughPieces = 32;
        int[] labels = new int[graph.Count];
        Piece[] pieces = [new(graph, Arrays.Identity(graph.Count), 0, parts)];
        while (pieces.Length > 0)
        {
            var halves = new Piece[pieces.Length][];
            Loop.Each(pieces.Length, i =>
            {
                var bisector = new GraphBisector(pieces[i].Graph.Count);
                halves[i] = Divide(pieces[i], bisector, labels, seed, toTheEnd: pieces.Length >= enoughPieces);
            });
            pieces = [.. halves.SelectMany(pair => pair)];
        }

        return labels;
    }

    /// <summary>Labels the piece's vertices, or returns the halves that are still to be divided.</summary>
    [MethodImpl(Jit.Hot)]
    private static Piece[] Divide(Piece piece, GraphBisector bisector, int[] labels, ulong seed, bool toTheEnd)
    {
        Setup.ThrowIfCancelled();
        (WeightedGraph graph, int[] vertices, int first, int parts) = piece;
        if (parts == 1 || parts == graph.Count)
        {
            for (int v = 0; v < vertices.Length; v++)
            {
                labels[vertices[v]] = parts == 1 ? first : first + v;
            }

            return [];
        }

        int share = parts / 2, target = (int)((((long)graph.TotalWeight * share) + (parts / 2)) / parts);
        seed = SeededRandom.Hash(seed + ((ulong)first << 32) + (ulong)parts);
        (int[] sides, long cost) = bisector.Bisect(graph, target, seed);
        if (labels.Length <= ThoroughCount && bisector.Bisect(graph, target, seed + 1) is var second && second.Cost < cost)
        {
            sides = second.Sides;
        }

        if (parts == 2)
        {
            for (int v = 0; v < vertices.Length; v++)
            {
                labels[vertices[v]] = first + sides[v];
            }

            return [];
        }

        (WeightedGraph Graph, int[] Vertices)[] split = graph.Split(sides, 2);
        foreach ((_, int[] members) in split)
        {
            foreach (ref int member in members.AsSpan())
            {
                member = vertices[member];
            }
        }

        // The shares follow the weights that were reached, and give no side more parts than it has vertices.
        share = (int)Math.Round((double)parts * split[0].Graph.TotalWeight / graph.TotalWeight);
        share = Math.Clamp(share, Math.Max(1, parts - split[1].Graph.Count), Math.Min(parts - 1, split[0].Graph.Count));
        Piece left = new(split[0].Graph, split[0].Vertices, first, share), right = new(split[1].Graph, split[1].Vertices, first + share, parts - share);
        if (!toTheEnd)
        {
            return [left, right];
        }

        Divide(left, bisector, labels, seed, toTheEnd);
        return Divide(right, bisector, labels, seed, toTheEnd);
    }

    private sealed record Piece(WeightedGraph Graph, int[] Vertices, int FirstPart, int Parts);
}
