namespace Coarsen.Mpi;

/// <summary>A rank's share of an input, reduced to its unknowns and not yet checked.</summary>
/// <remarks>The unknowns may have moved to other ranks since. Vectors still come and go where the input was.</remarks>
/// <param name="Matrix">The matrix over the unknowns.</param>
/// <param name="Size">The rows or nodes of the whole input.</param>
/// <param name="Keys">The input rows that this rank answers for, the fixed ones included.</param>
/// <param name="Numbering">Which of those are unknowns.</param>
/// <param name="Reduce">The right-hand side from b on those rows, or from null for the default. Collective.</param>
internal sealed record Draft(
    DistributedMatrix Matrix, long Size, long[] Keys, Numbering Numbering, Func<double[]?, RightHandSide> Reduce)
{
    /// <summary>Whether the matrix is a sum of element matrices, and so symmetric and semidefinite.</summary>
    public bool IsAssembled { get; init; }

    /// <summary>Whether the user gives each vector on the rank's own rows, and not whole.</summary>
    public bool TakesOwnRows { get; init; }

    /// <summary>Whether every rank holds the whole system, so that <see cref="Reduce"/> takes b whole.</summary>
    public bool IsHeldWhole { get; init; }

    public Lattice? Lattice { get; init; }

    /// <summary>A system with the elements around the own unknowns, and which of its rows each of those is.</summary>
    public Func<(LinearSystem System, int[] RowOf)>? Elements { get; init; }

    /// <summary>The label of each unknown from the user's array and its name, if that may be over elements.</summary>
    public Func<int[], string, int[]?>? FromElements { get; init; }

    /// <summary>Fills in the entries of a solution that follow from others. Collective.</summary>
    public Action<double[]>? Complete { get; init; }

    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>
    /// The relative rounding error of the entries of a matrix that was restored to a singular one; else 0.
    /// </summary>
    public double Precision { get; init; }

    /// <summary>For a graph, the weight that ties each own unknown to the fixed vertices; otherwise null.</summary>
    public double[]? Grounding { get; init; }

    public NearNullspace? Modes { get; init; }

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

    /// <summary>The input row of each own unknown.</summary>
    public long[] UnknownKeys() => MovedKeys ?? Arrays.Gather(Keys, Numbering.Inputs());

    public Draft MovedBy(Placement move) => this with
    {
        Matrix = move.Forward(Matrix),
        Modes = move.Forward(Modes),
        Grounding = Grounding is null ? null : move.Forward(Grounding),
        Moves = [.. Moves, move],
        MovedKeys = move.Forward(UnknownKeys()),
        Elements = null,
    };

    /// <summary>The reduced right-hand side of the user's b, or of the default load.</summary>
    public RightHandSide RightHandSide(double[]? b)
    {
        Require.Finite(b, "The right-hand side b");
        RightHandSide rhs = Reduce(b is null || IsHeldWhole ? b : Pick(b, "The right-hand side b"));
        return Moves.Length == 0 ? rhs : rhs with { Values = Moved(rhs.Values), Load = Moved(rhs.Load) };
    }

    /// <summary>The own unknowns' entries of a user's array.</summary>
    public T[] ToUnknowns<T>(T[] values, string name)
        where T : unmanaged => Moved(Numbering.ToUnknowns(Pick(values, name), name));

    /// <summary>The label of each own unknown, from the user's number for each row or for each element.</summary>
    public int[] ToLabels(int[] parts, string name) =>
        FromElements?.Invoke(Require.NotNull(parts), name) is { } labels ? Moved(labels) : ToUnknowns(Require.NotNull(parts), name);

    /// <summary>A value to each key.</summary>
    public double[] ToSolution(double[] unknowns, double[]? fixedValues)
    {
        double[] values = Numbering.ToInput(Moves.Reverse().Aggregate(unknowns, (x, move) => move.Back(x)), fixedValues);
        Complete?.Invoke(values);
        return values;
    }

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
