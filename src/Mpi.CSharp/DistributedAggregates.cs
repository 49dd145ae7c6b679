namespace Coarsen.Mpi;

/// <summary>Disjoint sets of a distributed system's unknowns. Boxes and the user's sets may span ranks; all others are decoupled, each inside one rank.</summary>
public sealed class DistributedAggregates
{
    private readonly Lazy<Timed<(int[] Labels, long[]? Names)>> sets;

    private DistributedAggregates(DistributedSystem system, long wanted, Func<(int[], long[]?)> label)
    {
        (System, Wanted) = (system, wanted);
        sets = Timed.Later(() =>
        {
            using IDisposable? step = Setup.Begin(SetupStep.Partitioning);
            return label();
        });
    }

    /// <summary>The system whose unknowns are aggregated.</summary>
    public DistributedSystem System { get; }

    internal long Wanted { get; }

    /// <summary>The rule that made the aggregates from the matrix's entries; null for a partition.</summary>
    internal Aggregation? Aggregation { get; private init; }

    /// <summary>Whether the aggregates are the partitioner's parts of all of a rank's rows, so that its elements may be partitioned in their place.</summary>
    internal bool IsFree { get; private init; }

    /// <summary>The aggregate of each own unknown, counted on this rank; and its name, if it may span ranks.</summary>
    internal Timed<(int[] Labels, long[]? Names)> Sets => sets.Value;

    /// <summary>χ^d aggregates inside each subdomain, or in all if the system has no number of subdomains. Without geometry, d = 2.</summary>
    public static DistributedAggregates Within(DistributedSystem system, int perSide)
    {
        int each = Aggregates.PerSubdomain(perSide, Require.NotNull(system).Draft.Dimension);
        long wanted = (long)each * system.WantedSubdomains;
        return system.BoxesPerSide > 0 ? OfBoxes(system, wanted, system.BoxesPerSide, perSide)
            : system.WantedSubdomains <= 1 ? Into(system, each)
            : new(system, wanted, () => (Decoupled.Partition(system.Pinned, system.SubdomainOf.Value, each), null));
    }

    /// <summary>This many aggregates: boxes where the mesh and the count allow, otherwise each rank's share, and at least one to a rank.</summary>
    public static DistributedAggregates Into(DistributedSystem system, int count)
    {
        DistributedMatrix a = Require.NotNull(system).Pinned;
        int side = system.Draft.BoxesPerSide(Require.AtLeast(count, 1, "The number of aggregates"));
        return side > 0 ? OfBoxes(system, count, side, 1)
            : new(system, count, () => (Decoupled.Partition(a, null, a.Rows.ShareOf(count)), null)) { IsFree = true };
    }

    /// <summary>Small aggregates along the couplings that reach this fraction of their rows' strongest.</summary>
    public static DistributedAggregates ByStrength(DistributedSystem system, double threshold) =>
        By(system, Aggregation.ByStrength(threshold));

    /// <summary>Small aggregates that a rule makes from the entries of each rank's own rows.</summary>
    public static DistributedAggregates By(DistributedSystem system, Aggregation aggregation) =>
        new(Require.NotNull(system), 0, () => (Decoupled.By(system.Pinned, aggregation), null))
        {
            Aggregation = Require.NotNull(aggregation),
        };

    /// <summary>The user's own aggregates: a number for each row, or for each element. A negative number means none.</summary>
    public static DistributedAggregates FromParts(DistributedSystem system, int[] parts)
    {
        Draft draft = Require.NotNull(system).Draft;
        int[] labels = Ranks.Together(() => draft.ToLabels(Require.NotNull(parts), "The array of aggregates"));
        return new(system, 0, () => Named([.. labels]));
    }

    private static DistributedAggregates OfBoxes(DistributedSystem system, long wanted, int strips, int substrips) =>
        new(system, wanted, () => Named(system.Draft.Lattice!.Label(system.Draft, strips, substrips)));

    private static (int[], long[]?) Named(long[] names) => (Labels.Compacted(names), names);
}
