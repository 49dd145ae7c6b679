namespace Coarsen.Mpi;

/// <summary>An immutable symmetric positive definite system whose rows are spread over the ranks.</summary>
/// <remarks>
/// Every rank calls each method, in the same order. A subdomain is never divided between ranks, so their number is
/// given with the input; 0 means one to a rank.
/// </remarks>
public sealed class DistributedSystem
{
    private readonly Lazy<Timed<int[]>> subdomainOf;

    private DistributedSystem(Draft draft, SystemOptions options, int subdomains, long started, int[]? given = null)
    {
        (Options, FirstRow, WantedSubdomains) = (options, options.CountRowsFromOne ? 1 : 0, subdomains);
        DistributedMatrix symmetric = draft.IsAssembled ? draft.Matrix : SymmetryCheck.Checked(draft, FirstRow);
        bool mayFloat = World.Any(MayFloat(symmetric));
        if (mayFloat && !draft.IsAssembled && !options.ExactEntries && Restored(draft, symmetric) is { } restored)
        {
            (draft, symmetric) = (restored, restored.Matrix);
        }

        Draft = draft.Matrix.Rows.Total > 0 ? draft
            : draft with { Notices = [.. draft.Notices.Union([LinearSystem.NoUnknowns])] };
        NullSpace = !mayFloat ? null : NullSpace.Of(
            SharedSets.ComponentsWhere(symmetric, row => RowSums.Floats(symmetric.Local, row, draft.Grounding)),
            symmetric.Local,
            symmetric.Columns.Extend(draft.Modes),
            options.BlockSize,
            draft.Precision,
            new DistributedRowSpace());
        Pinned = NullSpace is null ? symmetric : DistributedMatrix.Square(NullSpace.Pin(symmetric.Local), symmetric.Columns);
        int rows = symmetric.Rows.Count;
        bool highContrast = HighContrast.Holds(symmetric.Local, rows, draft.Grounding, new DistributedRowSpace());
        if (highContrast)
        {
            bool[]? floats = NullSpace?.Mark(rows);
            double[] sums = draft.Grounding ?? HighContrast.Grounding(symmetric.Local, rows, row => floats?[row] == true);
            Product = new GhostProduct<double>(symmetric.Columns, new DifferenceMatrix(symmetric.Local, sums));
            Pinned = DistributedMatrix.Square(HighContrast.Shifted(Pinned.Local), Pinned.Columns);
        }
        else if (NullSpace is { IsApproximate: true })
        {
            Product = new ProjectedMatrix(draft.Matrix.Operator, NullSpace);
        }

        // These are collective, and ranks without rows skip the work that would first ask for them.
        _ = Pinned.Split;
        Pinned.NearNullspace = NearNullspace;
        Product ??= draft.Matrix.Operator;
        (double[] scale, double lowest, double highest) = Pinned.Equilibration();
        Rounding = new(Pinned.Local, scale, (lowest, highest), () => IsSemidefinite)
        {
            HasExactWeights = highContrast && draft.Grounding is not null,
        };
        NonZeros = World.Sum(draft.Matrix.NonZeros);
        BoxesPerSide = given is null ? draft.Lattice?.Boxes.PerSide(subdomains) ?? 0 : 0;
        subdomainOf = Timed.Later(() => given ?? Cut());
        SetupTime = System.Diagnostics.Stopwatch.GetElapsedTime(started);
    }

    /// <summary>The input's number of rows or nodes: the length of a whole solution.</summary>
    public long Size => Draft.Size;

    /// <summary>The rows that are not fixed, on all ranks.</summary>
    public long Unknowns => Draft.Matrix.Rows.Total;

    /// <summary>The stored entries of the matrix over the unknowns, on all ranks.</summary>
    public long NonZeros { get; }

    /// <summary>What the user should know about how the input was taken.</summary>
    public IReadOnlyList<string> Notices => Draft.Notices;

    internal Draft Draft { get; }

    /// <summary>What preconditioners are built from: the matrix, made exactly symmetric and pinned where it floats.</summary>
    internal DistributedMatrix Pinned { get; }

    internal NullSpace? NullSpace { get; }

    internal SystemOptions Options { get; }

    /// <summary>The vectors of low energy on the own rows; null for the constant.</summary>
    internal NearNullspace? NearNullspace => Draft.Modes;

    /// <summary>What iterations multiply by.</summary>
    internal MatrixOperator<double> Product { get; }

    internal RoundingModel Rounding { get; }

    /// <summary>Whether the matrix is semidefinite by its making or by its signs. Collective.</summary>
    internal bool IsSemidefinite => Draft.IsAssembled
        || !World.Any(!RowSums.AreLaplacian(Draft.Matrix.Local, Draft.Matrix.Rows.Count));

    /// <summary>What the user calls the first row.</summary>
    internal int FirstRow { get; }

    internal int WantedSubdomains { get; }

    /// <summary>1/H where the subdomains are boxes, and otherwise 0.</summary>
    internal int BoxesPerSide { get; }

    /// <summary>The subdomain of each own unknown, counted on this rank.</summary>
    internal Timed<int[]> SubdomainOf => subdomainOf.Value;

    internal int Dimension { get; private init; } = 2;

    internal TimeSpan SetupTime { get; }

    /// <summary>Assembles a diffusion equation on a rectangle or a box, meshed like <see cref="Mesh.UnitCube"/>. Each rank generates only its own part.</summary>
    /// <param name="cells">The cells in each of two or three directions.</param>
    /// <param name="sizes">The length of each side.</param>
    /// <param name="equation">By default −Δu = 1 with u = 0 on the boundary.</param>
    /// <param name="options">The fixed nodes.</param>
    /// <param name="subdomains">Boxes where this is a square (in 3D a cube); otherwise the partitioner's parts.</param>
    public static DistributedSystem FromGrid(int[] cells, double[] sizes, Diffusion? equation = null, SystemOptions? options = null, int subdomains = 0) =>
        Create(options, subdomains, Require.NotNull(cells).Length, known =>
        {
            Require.Length(Require.NotNull(sizes).Length, cells.Length is 2 or 3 ? cells.Length : throw Require.Error($"A grid has 2 or 3 directions, not {cells.Length}."), "The array of sizes");
            return Lattice.Assemble([.. cells], [.. sizes.Select(size => Require.Positive(size, "The length of a side"))], equation ?? new(), known, subdomains);
        });

    /// <summary>Partitions a mesh that every rank holds, refines each part in place, and assembles a diffusion equation on it.</summary>
    public static DistributedSystem FromMesh(Mesh mesh, int refinements = 0, Diffusion? equation = null, SystemOptions? options = null, int subdomains = 0) =>
        Create(options, subdomains, Require.NotNull(mesh).Dimension, known => PatchAssembly.Assemble(mesh, refinements, equation ?? new(), known, subdomains));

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

    /// <summary>This system with the user's own subdomains: a number for each row, or for each element.</summary>
    /// <remarks>Rows move so that no subdomain is divided. Vectors are given and returned as before.</remarks>
    public DistributedSystem WithSubdomainsBy(int[] parts) => Ranks.Together(() =>
    {
        long started = System.Diagnostics.Stopwatch.GetTimestamp();
        int[] labels = Draft.ToLabels(parts, "The array of subdomains");
        Subdomains.RequireEverywhere(labels, Pinned.Local, NameOf);
        Placement? move = Placement.Uniting(Pinned.Rows, labels);
        labels = move?.Forward(labels) ?? labels;
        int count = (int)World.Sum(Labels.Compact(labels));
        return new DistributedSystem(move is null ? Draft : Draft.MovedBy(move), Options, count, started, labels) { Dimension = Dimension };
    });

    /// <inheritdoc/>
    public override string ToString() => Invariant($"linear system, {Unknowns} unknowns, {NonZeros} nonzeros, on {World.Size} rank{(World.Size == 1 ? "" : "s")}");

    /// <summary>An own unknown as a message names it.</summary>
    internal string NameOf(int unknown) => Invariant($"{(Draft.IsAssembled ? "node" : "row")} {Draft.KeyOf(unknown) + FirstRow} (counting from {FirstRow})");

    private static DistributedSystem Create(SystemOptions? options, int subdomains, int dimension, Func<SystemOptions, Draft> draft) => Ranks.Together(() =>
    {
        long started = System.Diagnostics.Stopwatch.GetTimestamp();
        options ??= new SystemOptions();
        Require.AtLeast(subdomains, 0, "The number of subdomains");
        using IDisposable? step = Setup.Begin(SetupStep.Assembly);
        Draft made = draft(options);
        made = made with { Modes = made.Modes ?? NearNullspace.Of(options, made.Numbering, made.ToUnknowns, new DistributedRowSpace()) };
        Leftovers.Release(made.Matrix);
        return new DistributedSystem(made, options, subdomains, started) { Dimension = dimension };
    });

    /// <summary>
    /// The draft with its row sums put back to zero, if it is a singular matrix that was saved with few digits.
    /// </summary>
    private static Draft? Restored(Draft draft, DistributedMatrix symmetric)
    {
        bool[] InWholeComponents(Func<int, bool> test) =>
            SharedSets.ComponentsWhere(symmetric, test).Mark(symmetric.Rows.Count);
        var rounded =
            RoundedLaplacian.Restore(draft.Matrix.OwnRows, symmetric.Local, InWholeComponents, new DistributedRowSpace());
        return rounded is null ? null : draft with
        {
            Matrix = DistributedMatrix.Square(rounded.Rows, symmetric.Columns),
            Precision = rounded.Precision,
            Notices = [.. draft.Notices, rounded.Notice],
        };
    }

    [MethodImpl(Jit.Hot)]
    private static bool MayFloat(DistributedMatrix a)
    {
        for (int row = 0; row < a.Rows.Count; row++)
        {
            ReadOnlySpan<int> columns = a.Local.ColumnsOf(row);
            if ((columns.IsEmpty || columns[0] >= row) && RowSums.MayBeZero(a.Local.ValuesOf(row))
                && columns.ToArray().All(column => a.Columns.GlobalOf(column) >= a.Rows.First))
            {
                return true;
            }
        }

        return false;
    }

    private int[] Cut()
    {
        int share = Pinned.Rows.ShareOf(WantedSubdomains);
        if (BoxesPerSide > 0)
        {
            return Labelling.Compact(Draft.Lattice!.Label(Draft, BoxesPerSide, 1)).Labels;
        }

        // Rows without a neighbour here are dealt out afterwards; in the partitioner each would take a whole part.
        var graph = NodeGraph.Of(Pinned.Split.Interior, NearNullspace?.NodeOf);
        int[] labels = [.. graph.Split(null, Math.Max(1, share), leaveOutIsolated: true)
            .Select((label, row) => label >= 0 ? label : (graph.NodeOf?[row] ?? row) % share)];
        Labels.Compact(labels);
        return labels;
    }
}
