namespace Coarsen.Mpi;

/// <summary>A rank's share of an input, reduced to its unknowns and not yet checked.</summary>
/// <remarks>The unknowns may have moved to other ranks since. Vectors still come and go where the input was.</remarks>
/// <param name="Matrix">The matrix over the unknowns, with its near-nullspace.</param>
/// <param name="Size">The rows or nodes of the whole input.</param>
/// <param name="Keys">The input rows that this rank answers for, the fixed ones included.</param>
/// <param name="Numbering">Which of those are unknowns.</param>
/// <param name="Reduce">The right-hand side from b on those rows, or from null for the default. Collective.</param>
internal sealed record Draft(
    DistributedMatrix Matrix, long Size, long[] Keys, Numbering Numbering, Func<double[]?, RightHandSide> Reduce)
{
    public SystemOptions Options { get; init; } = new();

    /// <summary>The dimension of the mesh, or 2.</summary>
    public int Dimension { get; init; } = 2;

    /// <summary>Whether the matrix is a level of a method, which is taken as it is.</summary>
    public bool IsLevel { get; init; }

    /// <summary>Whether the matrix is a sum of element matrices, and so symmetric and semidefinite.</summary>
    public bool IsAssembled { get; init; }

    /// <summary>Whether the user gives each vector on the rank's own rows, and not whole.</summary>
    public bool TakesOwnRows { get; init; }

    /// <summary>The whole system, if every rank holds it. <see cref="Reduce"/> then takes b whole.</summary>
    public LinearSystem? Whole { get; init; }

    public Lattice? Lattice { get; init; }

    /// <summary>A system with the elements around the own unknowns, and which of its rows each of those is.</summary>
    public Func<(LinearSystem System, int[] RowOf)>? Elements { get; init; }

    /// <summary>The label of each unknown from the user's array and its name, if that may be over elements.</summary>
    public Func<int[], string, int[]?>? FromElements { get; init; }

    /// <summary>Fills in the entries of a solution that follow from others. Collective.</summary>
    public Action<double[]>? Complete { get; init; }

    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>For a graph, the weight that ties each own unknown to the fixed vertices; otherwise null.</summary>
    public double[]? Grounding { get; init; }

    /// <summary>The survey of the matrix, if it has been made.</summary>
    public MatrixSurvey? Survey { get; init; }

    /// <summary>What the user should know if the matrix proves to be singular; null if there is nothing.</summary>
    public string? NoticeIfSingular { get; init; }

    /// <summary>For an elastic body, the motions that its supports leave free; otherwise null.</summary>
    public FreeMotions? Motions { get; init; }

    /// <summary>Where there are such motions, what they must know of each own unknown.</summary>
    public MotionRow[] MotionRows { get; init; } = [];

    private Placement[] Moves { get; init; } = [];

    private long[]? MovedKeys { get; init; }

    /// <summary>Marks the rows that the options fix.</summary>
    public static bool[] MarkFixed(long[] keys, long size, SystemOptions options)
    {
        HashSet<long> rows = [.. options.CheckedFor(size).FixedRows.Select(row => (long)row)];
        return rows.Count == 0 ? new bool[keys.Length] : Array.ConvertAll(keys, rows.Contains);
    }

    [MethodImpl(Jit.Inline)]
    public long KeyOf(int unknown) => MovedKeys?[unknown] ?? Keys[Numbering.InputOf(unknown)];

    public int BoxesPerSide(int count) => Lattice?.Boxes.PerSide(count) ?? 0;

    /// <summary>The input row of each own unknown.</summary>
    public long[] UnknownKeys() => MovedKeys ?? Arrays.Gather(Keys, Numbering.Inputs());

    /// <summary>The matrix after the core's checks. A sum of element matrices is taken as symmetric.</summary>
    public CheckedMatrix Checked()
    {
        var (checks, survey) = (new MatrixChecks(Options.FirstRow, UnknownKeys), Survey ?? MatrixSurvey.Of(Matrix));
        return new(Matrix, IsAssembled ? Matrix : checks.Checked(Matrix, survey), survey.MayFloat, checks)
        {
            IsExact = IsAssembled || Whole is not null || Options.ExactEntries,
            IsSemidefinite = IsAssembled,
            Grounding = Grounding,
            KnownNullSpace = Motions is null ? null : () => Motions.NullSpaceOn(MotionRows, Matrix.RowSpace),
            Precision = Whole?.NullSpace?.Imbalance ?? 0,
        };
    }

    /// <summary>The near-nullspace that the options give the own unknowns.</summary>
    public NearNullspace? ModesOf(SystemOptions options) =>
        NearNullspace.Of(options.CheckedFor(Size), Matrix.RowCount, KeyOf, ToUnknowns, Matrix.RowSpace);

    /// <summary>This draft with its unknowns moved, or without a move as another matrix over the same arrays.</summary>
    public Draft MovedBy(Placement? move) => move is null ? this with { Matrix = Matrix.With(Matrix.Local) } : this with
    {
        Matrix = move.Forward(Matrix),
        Grounding = Grounding is null ? null : move.Forward(Grounding),
        MotionRows = Motions is { Exist: true } ? move.Forward(MotionRows) : [],
        Moves = [.. Moves, move],
        MovedKeys = move.Forward(UnknownKeys()),
        Elements = null,
        Survey = null,
    };

    /// <summary>Takes the k-th unknown in the input's order to where another draft has its k-th.</summary>
    /// <returns>Null if each is there already, or if the numbers of unknowns differ.</returns>
    public Placement? PlacementTo(Draft other)
    {
        long total = Matrix.Rows.Total;
        if (other.Matrix.Rows.Total != total || !World.Any(!UnknownKeys().SequenceEqual(other.UnknownKeys())))
        {
            return null;
        }

        var inOrder = Layout.Even(total);
        long[] rows = inOrder.Place(Matrix.Rows.Indices(), InputOrder());
        return new Placement(Matrix.Rows, new Placement(inOrder, other.InputOrder()).Forward(rows));
    }

    /// <summary>The reduced right-hand side of the user's b, or of the default load.</summary>
    public RightHandSide RightHandSide(double[]? b)
    {
        Require.Finite(b, Loads.Name);
        RightHandSide rhs = Reduce(b is null || Whole is not null ? b : Pick(b, Loads.Name));
        return Moves.Length == 0 ? rhs : rhs with { Values = Moved(rhs.Values), Load = Moved(rhs.Load) };
    }

    /// <summary>The own unknowns' entries of a user's array.</summary>
    public T[] ToUnknowns<T>(T[] values, string name)
        where T : unmanaged => Moved(Numbering.ToUnknowns(Pick(values, name), name));

    /// <summary>The label of each own unknown, from the user's number for each row, node or element.</summary>
    public int[] ToLabels(int[] parts, string name)
    {
        bool byNode = IsAssembled && (long)Options.BlockSize * parts.Length == Size;
        parts = byNode ? Interleaved.Repeated(parts, Options.BlockSize) : parts;
        return FromElements?.Invoke(parts, name) is { } labels ? Moved(labels) : ToUnknowns(parts, name);
    }

    /// <summary>A value to each key.</summary>
    public double[] ToSolution(double[] unknowns, double[]? fixedValues)
    {
        unknowns = Moves.Reverse().Aggregate(unknowns, (x, move) => move.Back(x));
        double[] values = Numbering.ToInput(unknowns, fixedValues);
        Complete?.Invoke(values);
        return values;
    }

    private long[] InputOrder() => Layout.Prefixes(Array.ConvertAll(UnknownKeys(), key => (key, 1)), Size).Before;

    private T[] Moved<T>(T[] values)
        where T : unmanaged => Moves.Aggregate(values, (old, move) => move.Forward(old));

    /// <summary>The entries of a user's array that belong to this rank's rows.</summary>
    private T[] Pick<T>(T[] values, string name)
    {
        (long needed, string rows) = TakesOwnRows ? (Keys.Length, "this rank") : (Size, "the whole input");
        return values.Length != needed
            ? throw new CoarsenException(Invariant($"{name} has the wrong length: {values.Length} entries, ")
                + Invariant($"where {needed} are needed, one to each row of {rows}."))
            : TakesOwnRows ? values : Array.ConvertAll(Keys, key => values[key]);
    }
}
