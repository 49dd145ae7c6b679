namespace Coarsen.Core;

/// <summary>Connected components, by union and find.</summary>
internal static class Components
{
    /// <summary>The component of each vertex of a symmetric pattern, numbered in the order of their first vertices.</summary>
    [MethodImpl(Jit.Hot)]
    public static (int[] Labels, int Count) Of(IndexLists adjacency)
    {
        int[] parent = Arrays.Identity(adjacency.Count);
        for (int vertex = 0; vertex < parent.Length; vertex++)
        {
            int root = vertex;
            foreach (int neighbour in adjacency[vertex])
            {
                if (neighbour < vertex && parent[neighbour] != root)
                {
                    int other = Find(parent, neighbour);
                    parent[Math.Max(root, other)] = Math.Min(root, other);
                    root = Math.Min(root, other);
                }
            }

            parent[vertex] = root;
        }

        // A parent comes before its children, so it already holds its label.
        int count = 0;
        for (int vertex = 0; vertex < parent.Length; vertex++)
        {
            parent[vertex] = parent[vertex] == vertex ? count++ : parent[parent[vertex]];
        }

        return (parent, count);
    }

    /// <summary>The root of a vertex's tree, halving the path to it.</summary>
    [MethodImpl(Jit.Inline)]
    public static int Find(int[] parent, int vertex)
    {
        while (parent[vertex] != vertex)
        {
            vertex = parent[vertex] = parent[parent[vertex]];
        }

        return vertex;
    }
}
