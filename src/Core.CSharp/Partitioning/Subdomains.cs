namespace Coarsen.Core;

/// <summary>The unknowns in disjoint blocks, each widened by layers of neighbours for a Schwarz method's local problems.</summary>
public sealed class Subdomains
{
    private Subdomains(LinearSystem system, Timed<int[]> owners, int boxesPerSide, int overlap, IReadOnlyList<string> notices)
    {
        (System, (Owners, SetupTime), BoxesPerSide, Notices) = (system, owners, boxesPerSide, notices);
        Overlap = Require.AtLeast(overlap, 0, "The layers of overlap");
        Count = Labels.Count(Owners);
    }

    /// <summary>The system that is cut.</summary>
    public LinearSystem System { get; }

    /// <summary>The number of subdomains.</summary>
    public int Count { get; }

    /// <summary>The layers added to each block. With none, the supports overlap by one element: δ = h.</summary>
    public int Overlap { get; }

    /// <summary>What the user should know, such as a count that was capped.</summary>
    public IReadOnlyList<string> Notices { get; }

    /// <summary>The subdomain of each unknown, before the overlap.</summary>
    internal int[] Owners { get; }

    /// <summary>1/H where the subdomains are boxes, and otherwise 0.</summary>
    internal int BoxesPerSide { get; }

    internal TimeSpan SetupTime { get; }

    /// <summary>Boxes where the mesh is structured and the count is a square (in 3D a cube); otherwise the partitioner's parts.</summary>
    public static Subdomains Create(LinearSystem system, int count, int overlap = 0)
    {
        int side = Boxes.PerSide(Require.NotNull(system), Require.AtLeast(count, 1, "The number of subdomains"));
        Timed<int[]> owners = Timed.Run(() =>
        {
            using IDisposable? step = Setup.Begin(SetupStep.Partitioning);
            int[] labels = count == 1 ? Arrays.Filled(system.Unknowns, 0)
                : side > 0 ? Boxes.Label(system, side, 1)
                : NodeGraph.Of(system.Pinned, system.NearNullspace?.NodeOf).Subdomains(count);
            Labels.Compact(labels);
            return labels;
        });
        int made = Labels.Count(owners.Value);
        string[] notices = made < count && count > 1 ? [Invariant($"{count} subdomains were asked for; the count is capped at {made} for {system.Unknowns} unknowns.")] : [];
        return new Subdomains(system, owners, side, overlap, notices);
    }

    /// <summary>The user's own subdomains: a number for each row, or for each element.</summary>
    public static Subdomains FromParts(LinearSystem system, int[] parts, int overlap = 0)
    {
        Timed<int[]> owners = Timed.Run(() => Agglomeration.OfUser(Require.NotNull(system), parts, "The array of subdomains").Rows);
        RequireEverywhere(owners.Value, system.Pinned, system.NameOf);
        Labels.Compact(owners.Value);
        return new Subdomains(system, owners, 0, overlap, []);
    }

    /// <summary>The same blocks with another overlap.</summary>
    public Subdomains WithOverlap(int layers) =>
        new(System, new Timed<int[]>(Owners, SetupTime), BoxesPerSide, layers, Notices);

    /// <summary>The subdomain of each input row, before the overlap; −1 for a fixed row.</summary>
    public int[] GetParts() => System.Numbering.ToInputLabels(Owners);

    /// <summary>Refuses a negative subdomain, except for a row that is coupled to no other.</summary>
    internal static void RequireEverywhere(int[] owners, CsrMatrix a, Func<int, string> nameOf)
    {
        for (int row = 0; row < owners.Length; row++)
        {
            // A vertex that no element touches is solved exactly by any subdomain.
            owners[row] = owners[row] >= 0 || a.ColumnsOf(row).Length == 1
                ? Math.Max(0, owners[row])
                : throw Require.Error($"Every unknown needs a subdomain, but {nameOf(row)} has a negative number.");
        }
    }
}
