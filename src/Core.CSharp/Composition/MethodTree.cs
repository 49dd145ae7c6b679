using System.Text;

namespace Coarsen.Core;

/// <summary>One part of a preconditioner, with its size, its setup time and the parts that it consists of.</summary>
public sealed class MethodTree
{
    private MethodTree(Part part, Dictionary<ApproximateInverse, MethodTree[]> known)
    {
        ApproximateInverse node = part.Inverse;
        (Name, Slot, SetupTime) = (node.Name, part.Slot, node.SetupTime);
        (Unknowns, NonZeros, _) = node.Matrix.Size;
        if (!known.TryGetValue(node, out MethodTree[]? children))
        {
            known[node] = children = [.. node.Parts.Select(child => new MethodTree(child, known))];
        }

        Children = children;
    }

    /// <summary>The word that made this part, such as "additive", "relax" or "scaled 0.5".</summary>
    public string Name { get; }

    /// <summary>The slot that this part fills, such as "coarseSolver"; null for the root and for a term.</summary>
    public string? Slot { get; }

    /// <summary>The rows of the matrix that this part approximately inverts.</summary>
    public long Unknowns { get; }

    /// <summary>The stored entries of that matrix; 0 if it is matrix-free.</summary>
    public long NonZeros { get; }

    /// <summary>The time that this part and its children took to build. Work that they share counts once.</summary>
    public TimeSpan SetupTime { get; }

    /// <summary>The parts that it consists of. Of a local method's subdomains, the largest stands for all.</summary>
    public IReadOnlyList<MethodTree> Children { get; }

    /// <summary>The tree, with a line to each part. The children of a part that occurs again are listed once.</summary>
    public override string ToString() => Write(new StringBuilder(), "", []).ToString().TrimEnd();

    internal static MethodTree Of(ApproximateInverse root) => new(new Part(root), []);

    private StringBuilder Write(StringBuilder text, string indent, HashSet<object> written)
    {
        text.Append(indent).Append(Slot is null ? Name : $"{Slot}: {Name}");

        // Each part has its own array of children, which it shares with its other occurrences.
        if (Children.Count > 0 && !written.Add(Children))
        {
            return text.Append(", as above\n");
        }

        string entries = NonZeros == 0 && Unknowns > 0 ? "matrix-free" : Invariant($"{NonZeros} nonzeros");
        text.Append(Invariant($", {Unknowns} unknowns, {entries}, setup {SetupTime.TotalMilliseconds:0.0} ms\n"));
        foreach (MethodTree child in Children)
        {
            child.Write(text, indent + "  ", written);
        }

        return text;
    }
}
