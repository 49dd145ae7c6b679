namespace Coarsen.Core;

/// <summary>The vector in a file.</summary>
/// <typeparam name="T">The type of its entries.</typeparam>
public sealed class VectorFile<T>
{
    internal VectorFile(T[] values, IReadOnlyList<string> notices) => (Values, Notices) = (values, notices);

    /// <summary>The entries, in an array that belongs to the caller.</summary>
    public T[] Values { get; }

    /// <summary>What the user should know about how the file was read, and what was left out of it.</summary>
    public IReadOnlyList<string> Notices { get; }
}
