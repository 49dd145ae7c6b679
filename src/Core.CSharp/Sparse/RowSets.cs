namespace Coarsen.Core;

/// <summary>Disjoint sets of rows, such as connected components. A set may have rows on several processes.</summary>
/// <param name="members">The rows held here of each set that has any, ascending.</param>
internal class RowSets(IndexLists members)
{
    public IndexLists Members { get; } = members;

    public int Count => Members.Count;

    /// <summary>The rows of each set on all processes. The first call is made by all together.</summary>
    public double[] Sizes => field ??= Sums(set => Members[set].Length);

    /// <summary>
    /// Completes each set's sum, or its maximum, over all its rows. In one process they are complete already.
    /// </summary>
    public virtual void Complete(Span<double> values, bool largest = false)
    {
    }

    /// <summary>For each set, the sum of the terms that its processes compute.</summary>
    public double[] Sums(Func<int, double> term) => Completed(term, largest: false);

    /// <summary>For each set, the largest of the values that its processes compute.</summary>
    public double[] Maxima(Func<int, double> value) => Completed(value, largest: true);

    /// <summary>A set's part of a vector that is stored in the order of the members.</summary>
    [MethodImpl(Jit.Inline)]
    public Span<double> PartOf(double[] vector, int set) => vector.AsSpan(Members.Starts[set]..Members.Starts[set + 1]);

    /// <summary>Whether each of this many rows is in a set.</summary>
    public bool[] Mark(int rows)
    {
        bool[] marks = new bool[rows];
        Array.ForEach(Members.Items, row => marks[row] = true);
        return marks;
    }

    private double[] Completed(Func<int, double> own, bool largest)
    {
        double[] values = [.. Enumerable.Range(0, Count).Select(own)];
        Complete(values, largest);
        return values;
    }
}
