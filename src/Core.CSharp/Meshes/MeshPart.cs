namespace Coarsen.Core;

/// <summary>What a part of a mesh must know of the whole, so that equations mean the same on it.</summary>
/// <param name="Outer">Its faces that lie on the whole mesh's boundary.</param>
/// <param name="Box">The box around the whole mesh.</param>
/// <param name="Counts">The elements of the whole mesh: first before any refinement, and last as it is.</param>
/// <param name="Origin">For each element, the one of the unrefined mesh that it lies in.</param>
/// <param name="Number">Each element's number in the whole mesh.</param>
internal sealed record MeshPart(IndexLists Outer, Bounds Box, long[] Counts, Func<int, long> Origin, Func<int, long> Number);
