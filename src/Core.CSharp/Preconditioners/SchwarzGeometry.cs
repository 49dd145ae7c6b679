namespace Coarsen.Core;

/// <summary>The four lengths in Sala's bound κ ≤ C(1 + H₀/δ₀)(1 + H/δ).</summary>
/// <remarks>A set's size is the longest side of the box around its nodes, plus h, before any overlap or smoothing.</remarks>
public sealed class SchwarzGeometry
{
    internal SchwarzGeometry(Mesh mesh, Numbering numbering, Decomposition subdomains, SpaceSummary? space)
    {
        MeshSize = DiffusionElements.MeshSize(mesh);
        double Largest(int[] labels)
        {
            var sets = IndexLists.Group(numbering.ToInputLabels(labels), Labels.Count(labels));
            int components = numbering.Size / mesh.NodeCount;
            double Side(int set) =>
                Bounds.Of(mesh, [.. sets[set].ToArray().Select(row => row / components)]).LongestSide;
            return MeshSize + Enumerable.Range(0, sets.Count).Select(Side).DefaultIfEmpty().Max();
        }

        SubdomainSize = Largest(subdomains.Owners);
        SubdomainOverlap = ((2.0 * subdomains.Overlap) + 1) * MeshSize;
        AggregateSize = space?.GridSize ?? (space?.AggregateOf is { } aggregates ? Largest(aggregates) : null);
        AggregateOverlap =
            AggregateSize is null ? null : (space!.GridSize ?? MeshSize) + (2.0 * space.Reach * MeshSize);
    }

    /// <summary>h, the size of a typical element.</summary>
    public double MeshSize { get; }

    /// <summary>H, the size of the largest subdomain.</summary>
    public double SubdomainSize { get; }

    /// <summary>δ: h, and 2h more for each layer of overlap.</summary>
    public double SubdomainOverlap { get; }

    /// <summary>H₀, the size of the largest aggregate or of the coarse grid; null for a one-level method.</summary>
    public double? AggregateSize { get; }

    /// <summary>δ₀: h (for a coarse grid, H₀), and 2h more for each degree of smoothing.</summary>
    public double? AggregateOverlap { get; }

    /// <summary>(1 + H₀/δ₀)(1 + H/δ); null for a one-level method.</summary>
    public double? BoundFactor => (1 + (AggregateSize / AggregateOverlap)) * (1 + (SubdomainSize / SubdomainOverlap));

    /// <inheritdoc/>
    public override string ToString() => Invariant($"H = {SubdomainSize:G4}, δ = {SubdomainOverlap:G4}")
        + (AggregateSize is null ? "" : Invariant($", H₀ = {AggregateSize:G4}, δ₀ = {AggregateOverlap:G4}, (1 + H₀/δ₀)(1 + H/δ) = {BoundFactor:G4}"));
}
