namespace Coarsen.Core;

/// <summary>Disjoint sets of unknowns, each of which gives the coarse space a few basis functions.</summary>
/// <remarks>
/// A plain coarse space partitions the unknowns, and a spectral one the elements. Each partition is made when it is
/// first needed.
/// </remarks>
public sealed class Aggregates
{
    private readonly Lazy<Timed<int[]>> rows;
    private readonly Lazy<Timed<int[]>>? elements;
    private readonly long wanted;

    private Aggregates(LinearSystem system, long wanted, Func<int[]> rowLabels, Func<int[]>? elementLabels)
    {
        (System, this.wanted) = (system.HasEntries ? system : throw MatrixFree.NeedsEntries(), wanted);
        rows = Timed.Later(() =>
        {
            using IDisposable? step = Setup.Begin(SetupStep.Partitioning);
            int[] labels = rowLabels();
            if (Aggregation is null)
            {
                Labels.Compact(labels);
            }

            return labels;
        });
        elements = system.Elements is not { } set ? null : Timed.Later(() =>
        {
            using IDisposable? step = Setup.Begin(SetupStep.Partitioning);
            return elementLabels?.Invoke() ?? Agglomeration.ElementLabels(set, system.Numbering, rows.Value.Value);
        });
    }

    /// <summary>The system whose unknowns are aggregated.</summary>
    public LinearSystem System { get; }

    /// <summary>The aggregate of each unknown, or −1.</summary>
    internal Timed<int[]> OfRows => rows.Value;

    /// <summary>The agglomerate of each element, or −1; null without elements.</summary>
    internal Timed<int[]>? OfElements => elements?.Value;

    /// <summary>The rule that made the aggregates from the matrix's entries; null for a partition.</summary>
    internal Aggregation? Aggregation { get; private init; }

    /// <summary>Whether the user gave the agglomerate of each element.</summary>
    internal bool HasUsersElements { get; private init; }

    /// <summary>The number by which the user knows an aggregate.</summary>
    internal Func<int, int> NumberOf { get; private init; } = aggregate => aggregate;

    /// <summary>Small aggregates along the couplings that reach this fraction of their rows' strongest. They ignore subdomains.</summary>
    public static Aggregates ByStrength(LinearSystem system, double threshold) =>
        By(system, Aggregation.ByStrength(threshold));

    /// <summary>Small aggregates that a rule makes from the matrix's entries. They ignore subdomains.</summary>
    public static Aggregates By(LinearSystem system, Aggregation aggregation) =>
        new(Require.NotNull(system), 0, () => aggregation.Label(WholeMatrix.Of(system.Level)), null)
        {
            Aggregation = Require.NotNull(aggregation),
        };

    /// <summary>χ^d aggregates inside each subdomain, built in parallel. Without geometry, d = 2.</summary>
    public static Aggregates Within(Subdomains subdomains, int perSide)
    {
        LinearSystem system = Require.NotNull(subdomains).System;
        int each = PerSubdomain(perSide, system.Mesh?.Dimension ?? 2);
        return subdomains.BoxesPerSide > 0 ? new(system, (long)each * subdomains.Count, () => Boxes.Label(system, subdomains.BoxesPerSide, perSide), null)
            : subdomains.Count <= 1 ? Partitioned(system, each)
            : new(system, (long)each * subdomains.Count, () => GraphOf(system).Split(subdomains.Owners, each, leaveOutIsolated: true), null);
    }

    /// <summary>This many aggregates over the whole system: boxes where the mesh and the count allow, otherwise the partitioner's parts.</summary>
    public static Aggregates Into(LinearSystem system, int count) =>
        Boxes.PerSide(Require.NotNull(system), Require.AtLeast(count, 1, "The number of aggregates")) is > 0 and int side
            ? new(system, count, () => Boxes.Label(system, side, 1), null)
            : Partitioned(system, count);

    /// <summary>The user's own aggregates: a number for each row, or for each element. A negative number means none.</summary>
    /// <remarks>A node between elements joins the lowest number, but see <see cref="SpectralOptions.StiffestOwner"/>. An array that could be either is taken as one to a row.</remarks>
    public static Aggregates FromParts(LinearSystem system, int[] parts)
    {
        const string name = "The array of aggregates";
        (int[] rowLabels, int[]? elementLabels) = Agglomeration.OfUser(Require.NotNull(system), parts, name);
        int[] given = elementLabels is null ? system.Numbering.ToUnknowns(system.PartsByRow(parts), name) : [.. parts];
        Lazy<int[]> numbers = new(() => [.. given.Where(number => number >= 0).Distinct().Order()]);
        return new(system, 0, () => rowLabels, elementLabels is null ? null : () => elementLabels)
        {
            HasUsersElements = elementLabels is not null,
            NumberOf = aggregate => numbers.Value[aggregate],
        };
    }

    /// <summary>χ^d.</summary>
    internal static int PerSubdomain(int perSide, int dimension) => (int)Math.Min(
        int.MaxValue, Math.Pow(Require.AtLeast(perSide, 1, "χ, the number of aggregates a side,"), dimension));

    /// <summary>What to tell the user when fewer aggregates were made than were asked for.</summary>
    internal string[] NoticesFor(int made) => made < wanted
        ? [Invariant($"{wanted} aggregates were asked for; the count is capped at {made}, as there are {System.Unknowns} unknowns and uncoupled ones need none.")]
        : [];

    private static NodeGraph GraphOf(LinearSystem system) => NodeGraph.Of(system.Pinned, system.NearNullspace?.NodeOf);

    private static Aggregates Partitioned(LinearSystem system, int count) => new(
        system,
        count,
        () => GraphOf(system).Split(null, count, leaveOutIsolated: true),
        () => system.Elements!.Count == 0 ? [] : GraphPartitioner.Partition(system.Elements.Adjacency(), Math.Clamp(system.Unknowns, 1, Math.Min(count, system.Elements.Count))));
}
