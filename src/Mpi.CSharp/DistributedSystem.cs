using System.Diagnostics;

namespace Coarsen.Mpi;

/// <summary>An immutable symmetric positive definite system whose rows are spread over the ranks.</summary>
/// <remarks>
/// Every rank calls each method, in the same order. A subdomain is never divided between ranks, so their number is
/// given with the input; 0 means one to a rank.
/// </remarks>
public sealed class DistributedSystem
{
    private readonly Lazy<Timed<int[]>> subdomainOf;

    private DistributedSystem(Draft draft, int subdomains, int[]? labels, long started)
    {
        (Draft, WantedSubdomains) = (draft, subdomains);
        Conditioning = draft.IsLevel ? new(draft.Matrix) : new(draft.Checked(), draft.Options.BlockSize);
        Pinned = (DistributedMatrix)Conditioning.Pinned;
        Pinned.SystemOr(() => this);
        string? singular = Conditioning.NullSpace is null ? null : draft.NoticeIfSingular;
        string?[] own = [singular, Conditioning.Notice, Unknowns == 0 ? LinearSystem.NoUnknowns : null];
        Notices = [.. draft.Notices.Union(own.OfType<string>())];

        // These are collective, and ranks without rows skip the work that would first ask for them.
        _ = (Pinned.Split, Pinned.InBlocks);
        (Product, NonZeros) = (Conditioning.Product ?? Conditioning.Matrix.Operator, draft.Matrix.Size.NonZeros);
        BoxesPerSide = labels is null ? draft.BoxesPerSide(subdomains) : 0;
        subdomainOf = Timed.Later(() => labels ?? Cut());
        SetupTime = Stopwatch.GetElapsedTime(started);
    }

    /// <summary>The input's number of rows or nodes: the length of a whole solution.</summary>
    public long Size => Draft.Size;

    /// <summary>The rows that are not fixed, on all ranks.</summary>
    public long Unknowns => Draft.Matrix.Rows.Total;

    /// <summary>The stored entries of the matrix over the unknowns, on all ranks.</summary>
    public long NonZeros { get; }

    /// <summary>What the user should know about how the input was taken.</summary>
    public IReadOnlyList<string> Notices { get; }

    internal Draft Draft { get; }

    internal Conditioning Conditioning { get; }

    /// <summary>The finest level of every method.</summary>
    internal DistributedMatrix Pinned { get; }

    /// <summary>What iterations multiply by.</summary>
    internal MatrixOperator<double> Product { get; }

    internal int FirstRow => Draft.Options.FirstRow;

    internal int WantedSubdomains { get; }

    /// <summary>1/H where the subdomains are boxes, and otherwise 0.</summary>
    internal int BoxesPerSide { get; }

    /// <summary>The subdomain of each own unknown, counted on this rank.</summary>
    internal Timed<int[]> SubdomainOf => subdomainOf.Value;

    internal TimeSpan SetupTime { get; }

    /// <summary>Assembles a diffusion equation on a rectangle or a box, meshed like <see cref="Mesh.UnitCube"/>. Each rank generates only its own part.</summary>
    /// <param name="cells">The cells in each of two or three directions.</param>
    /// <param name="sizes">The length of each side.</param>
    /// <param name="equation">By default −Δu = 1 with u = 0 on the boundary.</param>
    /// <param name="options">The fixed nodes.</param>
    /// <param name="subdomains">Boxes where this is a square (in 3D a cube); otherwise the partitioner's parts.</param>
    public static DistributedSystem FromGrid(int[] cells, double[] sizes, Diffusion? equation = null, SystemOptions? options = null, int subdomains = 0) =>
        OnGrid(cells, sizes, equation ?? new(), options, subdomains);

    /// <summary>As <see cref="FromGrid"/>, for the equation of <see cref="LinearSystem.FromElasticity"/>.</summary>
    public static DistributedSystem FromElasticGrid(
        int[] cells, double[] sizes, Elasticity equation, SystemOptions? options = null, int subdomains = 0) =>
        OnGrid(cells, sizes, Require.NotNull(equation), options, subdomains);

    /// <summary>Partitions a mesh that every rank holds, refines each part in place, and assembles a diffusion equation on it.</summary>
    public static DistributedSystem FromMesh(Mesh mesh, int refinements = 0, Diffusion? equation = null, SystemOptions? options = null, int subdomains = 0) =>
        OnMesh(mesh, refinements, equation ?? new(), options, subdomains);

    /// <summary>As <see cref="FromMesh"/>, for the equation of <see cref="LinearSystem.FromElasticity"/>.</summary>
    public static DistributedSystem FromElasticity(
        Mesh mesh, Elasticity equation, int refinements = 0, SystemOptions? options = null, int subdomains = 0) =>
        OnMesh(mesh, refinements, Require.NotNull(equation), options, subdomains);

    /// <summary>Whether <see cref="FromFile"/> reads this file: square Matrix Market coordinates, real or integer, general or symmetric.</summary>
    public static bool ReadsInSlices(string path) => MatrixSlices.Recognizes(path);

    /// <summary>Reads a matrix, each rank a slice of the file, and deals out its rows. b = 1.</summary>
    public static DistributedSystem FromFile(string path, SystemOptions? options = null, int subdomains = 0) =>
        Create(options ?? new() { CountRowsFromOne = true }, subdomains, 2, known =>
        {
            (long size, Entry[] entries) = MatrixSlices.Read(path);
            return RowDrafts.OfEntries(size, entries, known, subdomains);
        });

    /// <summary>This rank's rows in CSR form with global 0-based columns. They follow the rows of the rank before, and stay here. b = 1.</summary>
    /// <remarks>Right-hand sides and guesses for this system are given on the rank's own rows; for any other, whole.</remarks>
    public static DistributedSystem FromLocalRows(int[] rowStarts, long[] columns, double[] values, SystemOptions? options = null, int subdomains = 0) =>
        Create(options, subdomains, 2, known => RowDrafts.OfLocalRows(Require.NotNull(rowStarts), Require.NotNull(columns), Require.NotNull(values), known));

    /// <summary>Partitions a system that every rank holds whole, such as a graph's.</summary>
    public static DistributedSystem FromWhole(LinearSystem system, int subdomains = 0) =>
        Create(Require.NotNull(system).Options, subdomains, system.Mesh?.Dimension ?? 2, _ => RowDrafts.OfWhole(system, subdomains));

    /// <summary>This system with another number of subdomains, as the method in a slot may need it.</summary>
    /// <remarks>Rows move so that no subdomain is divided. Vectors are given and returned as before.</remarks>
    public DistributedSystem WithSubdomains(int count) => Ranks.Together(() =>
    {
        long started = Stopwatch.GetTimestamp();
        int side = Draft.BoxesPerSide(count);
        bool tooFew = Require.AtLeast(count, 0, "The number of subdomains") > 0 && count < Pinned.Rows.Holders;
        Placement? move = side > 0 ? Placement.Uniting(Pinned.Rows, Draft.Lattice!.Label(Draft, side, 1))
            : tooFew ? Placement.ToRanks(Pinned.Rows, _ => (int)((long)World.Rank * count / World.Size))
            : null;
        return new DistributedSystem(Draft.MovedBy(move), count, null, started);
    });

    /// <summary>This system with the user's own subdomains: a number for each row, or for each element.</summary>
    /// <inheritdoc cref="WithSubdomains"/>
    public DistributedSystem WithSubdomainsBy(int[] parts) => Ranks.Together(() =>
    {
        long started = Stopwatch.GetTimestamp();
        int[] labels = Draft.ToLabels(Require.NotNull(parts), "The array of subdomains");
        Subdomains.RequireEverywhere(labels, Pinned.Local, NameOf);
        Placement? move = Placement.Uniting(Pinned.Rows, [.. labels]);
        labels = move?.Forward(labels) ?? labels;
        return new DistributedSystem(Draft.MovedBy(move), (int)World.Sum(Labels.Compact(labels)), labels, started);
    });

    /// <inheritdoc/>
    public override string ToString() =>
        Invariant($"linear system, {Unknowns} unknowns, {NonZeros} nonzeros, on {Phrases.Count(World.Size, "rank")}");

    /// <summary>The system that a level belongs to. A coarse level gets one when first asked.</summary>
    internal static DistributedSystem Of(LevelMatrix level) => level.SystemOr(() =>
        new DistributedSystem(RowDrafts.OfLevel((DistributedMatrix)level), 0, null, Stopwatch.GetTimestamp()));

    /// <summary>This system with the options' block size and near-nullspace, where they give one.</summary>
    internal DistributedSystem WithOptions(SystemOptions options) => Ranks.Together(() =>
    {
        long started = Stopwatch.GetTimestamp();
        (Draft draft, NearNullspace? old) = (Draft.MovedBy(null) with { Elements = null }, Pinned.NearNullspace);
        if (draft.ModesOf(options) is { } given)
        {
            NearNullspace vectors = options.NearNullspace.Count > 0 ? given : old ?? given;
            draft.Matrix.NearNullspace = vectors with { NodeOf = given.NodeOf ?? old?.NodeOf };
        }

        return new DistributedSystem(draft, WantedSubdomains, null, started);
    });

    /// <summary>An own unknown as a message names it.</summary>
    internal string NameOf(int unknown) => Invariant(
        $"{(Draft is { IsAssembled: true, Options.BlockSize: 1 } ? "node" : "row")} {Draft.KeyOf(unknown) + FirstRow}")
        + Invariant($" (counting from {FirstRow})");

    private static DistributedSystem OnGrid(
        int[] cells, double[] sizes, IEquation equation, SystemOptions? options, int subdomains)
    {
        int dimension = Require.NotNull(cells).Length is 2 or 3
            ? cells.Length
            : throw Require.Error($"A grid has 2 or 3 directions, not {cells.Length}.");
        Require.Length(Require.NotNull(sizes).Length, dimension, "The array of sizes");
        double[] sides = [.. sizes.Select(size => Require.Positive(size, "The length of a side"))];
        return Create(equation.Checked(options ?? new(), dimension), subdomains, dimension, known =>
            Lattice.Assemble([.. cells], sides, equation, known, subdomains));
    }

    private static DistributedSystem OnMesh(
        Mesh mesh, int refinements, IEquation equation, SystemOptions? options, int subdomains) =>
        Create(equation.Checked(options ?? new(), Require.NotNull(mesh).Dimension), subdomains, mesh.Dimension, known =>
            PatchAssembly.Assemble(mesh, refinements, equation, known, subdomains));

    private static DistributedSystem Create(
        SystemOptions? options, int subdomains, int dimension, Func<SystemOptions, Draft> make) => Ranks.Together(() =>
    {
        long started = Stopwatch.GetTimestamp();
        options ??= new SystemOptions();
        Require.AtLeast(subdomains, 0, "The number of subdomains");
        using IDisposable? step = Setup.Begin(SetupStep.Assembly);
        Draft draft = make(options) with { Options = options, Dimension = dimension };
        draft.Matrix.NearNullspace ??= draft.ModesOf(options);
        Leftovers.Release(draft.Matrix);
        return new DistributedSystem(draft, subdomains, null, started);
    });

    private int[] Cut() => BoxesPerSide > 0
        ? Labels.Compacted(Draft.Lattice!.Label(Draft, BoxesPerSide, 1))
        : Labels.Compacted(Decoupled.GraphOf(Pinned).Subdomains(Pinned.Rows.ShareOf(WantedSubdomains)));
}
