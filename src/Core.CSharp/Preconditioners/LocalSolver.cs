namespace Coarsen.Core;

/// <summary>How a Schwarz method solves the problem of each subdomain.</summary>
public sealed class LocalSolver
{
    private const int FewestToBundle = 32;
    private const int LargestToBundle = 1 << 19;

    private readonly Func<CsrMatrix, Operator<double>>? approximate;

    private LocalSolver(Func<CsrMatrix, Operator<double>>? approximate) => this.approximate = approximate;

    /// <summary>A sparse Cholesky factorisation.</summary>
    public static LocalSolver Exact { get; } = new(null);

    /// <summary>Cholesky's method on the matrix's own pattern, IC(0).</summary>
    public static LocalSolver IncompleteCholesky { get; } = new(a => new IncompleteCholesky(a));

    /// <summary>The Chebyshev-like relaxation of degree 3ν + 1, from zero.</summary>
    public static LocalSolver Polynomial(int degree) => new(Relaxation.Chebyshev(degree).Bind);

    /// <summary>The sum of the inverses of the matrix's blocks, built in parallel.</summary>
    internal AdditiveSchwarz Bind(CsrMatrix a, IndexLists blocks)
    {
        var matrices = new CsrMatrix[blocks.Count];
        Loop.Each(blocks.Count, () => Arrays.Filled(a.RowCount, -1), (index, scratch) => matrices[index] = Submatrices.Principal(a, blocks[index].ToArray(), scratch));
        if (approximate is null)
        {
            return Factor(a.RowCount, blocks, matrices);
        }

        using IDisposable? step = Setup.Begin(SetupStep.Factorisation);
        var inverses = new Operator<double>[blocks.Count];
        Loop.Each(blocks.Count, index => inverses[index] = approximate(matrices[index]));
        return new AdditiveSchwarz(a.RowCount, blocks, inverses);
    }

    private static AdditiveSchwarz Factor(int size, IndexLists blocks, CsrMatrix[] matrices)
    {
        Supernodes[] structures = Supernodes.OfEach(matrices);
        const string remedy = Supernodes.SubdomainRemedy;
        Arrays.RequireRoom(structures.Select(structure => structure.Entries).DefaultIfEmpty().Max(), sizeof(double), "The exact factor of the largest subdomain", remedy);
        Arrays.RequireRoom(structures.Sum(structure => structure.Entries) / 16.0, 16 * sizeof(double), "The exact factors of the subdomains", remedy);
        LdlFactor FactorOf(int index) => LdlFactor.OfSemidefinite(matrices[index], structures[index])
            ?? throw MatrixChecks.NotPositiveDefinite(Invariant($"the block of subdomain {index} has a negative eigenvalue"));

        using IDisposable? step = Setup.Begin(SetupStep.Factorisation, structures.Sum(each => each.PanelWork));
        int[][] tasks = Bundles(structures), rows = new int[tasks.Length][];
        var inverses = new Operator<double>[tasks.Length];
        Loop.Each(tasks.Length, task =>
        {
            int[] members = tasks[task];
            rows[task] = members.Length == 1 ? blocks[members[0]].ToArray() : BatchedLdl.Interleave(blocks, members);
            inverses[task] = members.Length == 1 ? FactorOf(members[0]) : new BatchedLdl(structures[members[0]], lane => FactorOf(members[lane]));
        });
        return new AdditiveSchwarz(size, IndexLists.Join(rows), inverses);
    }

    /// <summary>Blocks of one structure in fours, and the rest alone. Few blocks stay apart so that each has a thread, and large ones fill vectors anyway.</summary>
    private static int[][] Bundles(Supernodes[] structures) => [.. Enumerable.Range(0, structures.Length)
        .GroupBy(index => structures[index])
        .SelectMany(group => group.Chunk(structures.Length >= FewestToBundle && group.Key.Entries <= LargestToBundle ? BatchedLdl.Size : 1))
        .SelectMany(members => members.Length == BatchedLdl.Size ? [members] : members.Chunk(1))];
}
