namespace Coarsen.Core;

/// <summary>How a Schwarz method solves the problem of each subdomain.</summary>
public sealed class LocalSolver
{
    private readonly Func<CsrMatrix, Operator<double>>? approximate;

    private LocalSolver(Func<CsrMatrix, Operator<double>>? approximate) => this.approximate = approximate;

    /// <summary>A sparse Cholesky factorisation.</summary>
    public static LocalSolver Exact { get; } = new(null);

    /// <summary>Cholesky's method on the matrix's own pattern, IC(0).</summary>
    public static LocalSolver IncompleteCholesky { get; } = new(a => new IncompleteCholesky(a));

    /// <summary>The Chebyshev-like relaxation of degree 3ν + 1, from zero.</summary>
    public static LocalSolver Polynomial(int degree) => new(Relaxation.Chebyshev(degree).Bind);

    /// <summary>The inverse of each block of the matrix, built in parallel.</summary>
    internal Operator<double>[] Bind(CsrMatrix a, IndexLists blocks)
    {
        var matrices = new CsrMatrix[blocks.Count];
        var inverses = new Operator<double>[blocks.Count];
        Loop.Each(blocks.Count, () => Arrays.Filled(a.RowCount, -1), (index, scratch) => matrices[index] = Submatrices.Principal(a, blocks[index].ToArray(), scratch));
        if (approximate is not null)
        {
            Loop.Each(blocks.Count, index => inverses[index] = approximate(matrices[index]));
            return inverses;
        }

        Supernodes[] structures = Supernodes.OfEach(matrices);
        const string remedy = "Use more subdomains or less overlap, or an inexact local solver.";
        Arrays.RequireRoom(structures.Select(structure => structure.Entries).DefaultIfEmpty().Max(), sizeof(double), "The exact factor of the largest subdomain", remedy);
        Arrays.RequireRoom(structures.Sum(structure => structure.Entries) / 16.0, 16 * sizeof(double), "The exact factors of the subdomains", remedy);
        Loop.Each(blocks.Count, index => inverses[index] = LdlFactor.OfSemidefinite(matrices[index], structures[index])
            ?? throw MatrixChecks.NotPositiveDefinite(Invariant($"the block of subdomain {index} has a negative eigenvalue")));
        return inverses;
    }
}
