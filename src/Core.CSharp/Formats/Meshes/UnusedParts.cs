namespace Coarsen.Core;

/// <summary>
/// Finds what a mesh file holds apart from its elements: loose nodes, and free-standing lines or faces.
/// </summary>
internal sealed class UnusedParts
{
    private readonly bool[] used;
    private readonly List<string> freeStanding = [];

    /// <summary>Marks the nodes of the elements, those of higher order included.</summary>
    public UnusedParts(int nodeCount, IndexLists elements, IEnumerable<Growable<int>> higherOrderNodes)
    {
        used = new bool[nodeCount];
        Mark(elements.Items);
        foreach (Growable<int> nodes in higherOrderNodes)
        {
            Mark(nodes.Span);
        }
    }

    /// <summary>Counts the cells of a lower dimension that have a corner in no element.</summary>
    [MethodImpl(Jit.Hot)]
    public void Inspect(IndexLists cells, int dimension)
    {
        int count = 0;
        for (int cell = 0; dimension > 0 && cell < cells.Count; cell++)
        {
            bool attached = true;
            foreach (int node in cells[cell])
            {
                attached &= used[node];
            }

            count += attached ? 0 : 1;
        }

        if (count > 0)
        {
            freeStanding.Add(Phrases.Count(count, dimension == 2 ? "surface element" : "line"));
        }
    }

    /// <param name="dimension">The dimension of the elements.</param>
    /// <param name="cause">The usual reason, in this format, for many nodes in no element.</param>
    public IEnumerable<string> Notices(int dimension, string cause)
    {
        int loose = used.AsSpan().Count(false);
        if (loose > 0)
        {
            yield return Invariant($"{loose} of the {used.Length} nodes {(loose == 1 ? "is" : "are")} in no element. ")
                + "Such nodes are not unknowns, and get 0 unless a condition gives them a value."
                + (10L * loose > used.Length ? cause : "");
        }

        if (freeStanding.Count > 0)
        {
            string kind = dimension == 3 ? "volume" : "surface";
            yield return $"Free-standing parts of a lower dimension are not used: {Phrases.List(freeStanding)}. "
                + $"The equation is solved on the {kind} elements only.";
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Mark(ReadOnlySpan<int> nodes)
    {
        bool[] marks = used;
        foreach (int node in nodes)
        {
            marks[node] = true;
        }
    }
}
