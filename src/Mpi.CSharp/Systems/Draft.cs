namespace Coarsen.Mpi;

/// <summary>A rank's share of an input, reduced to its unknowns and not yet checked.</summary>
/// <param name="Matrix">The matrix over the unknowns.</param>
/// <param name="Size">The rows or nodes of the whole input.</param>
/// <param name="Keys">The input rows that this rank answers for, the fixed ones included.</param>
/// <param name="Numbering">Which of those are its unknowns.</param>
/// <param name="RightHandSide">From b on those rows, or null for the default. Collective.</param>
internal sealed record Draft(DistributedMatrix Matrix, long Size, long[] Keys, Numbering Numbering, Func<double[]?, RightHandSide> RightHandSide)
{
    /// <summary>Whether the matrix is a sum of element matrices, and so symmetric and semidefinite.</summary>
    public bool IsAssembled { get; init; }

    /// <summary>Whether the user gives each vector on the rank's own rows, and not whole.</summary>
    public bool TakesOwnRows { get; init; }

    public Lattice? Lattice { get; init; }

    /// <summary>Assembles the rank's elements alone, and says which of that system's rows each own unknown is.</summary>
    public Func<(LinearSystem System, int[] RowOf)>? Elements { get; init; }

    /// <summary>Fills in the entries of a solution that follow from others. Collective.</summary>
    public Action<double[]>? Complete { get; init; }

    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>
    /// The relative rounding error of the entries of a matrix that was restored to a singular one; else 0.
    /// </summary>
    public double Precision { get; init; }

    /// <summary>For a graph, the weight that ties each own unknown to the fixed vertices; otherwise null.</summary>
    public double[]? Grounding { get; init; }

    [MethodImpl(Jit.Inline)]
    public long KeyOf(int unknown) => Keys[Numbering.InputOf(unknown)];

    /// <summary>The entries of a user's array that belong to this rank's rows.</summary>
    public T[] Pick<T>(T[] values, string name)
    {
        long needed = TakesOwnRows ? Keys.Length : Size;
        return values.Length != needed
            ? throw Require.Error($"{name} has the wrong length: {values.Length} entries, where {needed} are needed, one to each row {(TakesOwnRows ? "of this rank" : "of the whole input")}.")
            : TakesOwnRows ? values : Array.ConvertAll(Keys, key => values[key]);
    }

    /// <summary>Marks the rows that the options fix.</summary>
    public static bool[] MarkFixed(long[] keys, long size, SystemOptions options)
    {
        if (options.BlockSize != 1 || options.NearNullspace.Count > 0)
        {
            throw Require.Error($"A distributed problem takes neither a block size nor a near-nullspace. Leave them out, or solve in one process.");
        }

        HashSet<long> rows = [.. options.FixedRows.Select(row => row >= 0 && row < size
            ? (long)row
            : throw Require.Error($"The fixed vertex {row} is out of range: there are {size}, counted from 0."))];
        return rows.Count == 0 ? new bool[keys.Length] : Array.ConvertAll(keys, rows.Contains);
    }
}
