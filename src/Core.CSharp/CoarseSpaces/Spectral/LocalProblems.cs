namespace Coarsen.Core;

/// <summary>The Neumann matrix A_T of one agglomerate, over these unknowns.</summary>
internal sealed record LocalProblem(int[] Unknowns, CsrMatrix Matrix);

/// <summary>The agglomerates of a level.</summary>
internal abstract class LocalProblems(int count, int indexRange)
{
    public int Count { get; } = count;

    /// <summary>One thread's array of −1s, for <see cref="Build"/>.</summary>
    public int[] NewScratch() => Arrays.Filled(indexRange, -1);

    /// <summary>Builds one local problem, and hands the scratch back as it came.</summary>
    public abstract LocalProblem Build(int agglomerate, int[] scratch);

    /// <summary>A_T, or a matrix over its unknowns with higher eigenvalues, made without factorising.</summary>
    public virtual LocalProblem Sketch(int agglomerate, int[] scratch) => Build(agglomerate, scratch);
}

/// <summary>A_T is assembled from T's elements alone, without the rows and columns of fixed nodes.</summary>
internal sealed class ElementProblems(ElementSet elements, int[] unknownOf, IndexLists agglomerates) : LocalProblems(agglomerates.Count, elements.RowCount)
{
    [MethodImpl(Jit.Hot)]
    public override LocalProblem Build(int agglomerate, int[] scratch)
    {
        int[] members = agglomerates[agglomerate].ToArray(), starts = new int[members.Length + 1];
        List<int> rows = [], items = [];
        for (int i = 0; i < members.Length; starts[++i] = items.Count)
        {
            foreach (int row in elements.Rows[members[i]])
            {
                if (scratch[row] < 0)
                {
                    scratch[row] = rows.Count;
                    rows.Add(row);
                }

                items.Add(scratch[row]);
            }
        }

        rows.ForEach(row => scratch[row] = -1);
        var local = Numbering.Without([.. rows.Select(row => unknownOf[row] < 0)]);
        var subset = new Subset(elements, members, new IndexLists(starts, [.. items]), rows.Count);
        return new LocalProblem([.. local.Inputs().Select(i => unknownOf[rows[i]])], new Assembler(subset, local.UnknownOf, local.Unknowns, null).Matrix);
    }

    private sealed class Subset(ElementSet whole, int[] members, IndexLists rows, int rowCount) : ElementSet(rows, rowCount)
    {
        [MethodImpl(Jit.Hot)]
        public override void Compute(int element, Span<double> matrix, Span<double> load)
        {
            whole.Compute(members[element], matrix, default);
            load.Clear();
        }
    }
}

/// <summary>Without elements, A_T is the block of the aggregate and one layer around it, its diagonal lowered by the couplings that were cut.</summary>
/// <remarks>That keeps the row sums, so it gives the Neumann matrix of a Laplacian. Other matrices may turn indefinite, and are lowered less.</remarks>
internal sealed class MatrixProblems(CsrMatrix a, IndexLists aggregates, int[]? inputs, int blockSize) : LocalProblems(aggregates.Count, a.RowCount)
{
    private static readonly double[] Shares = [1, 0.99, 0.9, 0.5, 0.2];

    [MethodImpl(Jit.Hot)]
    public override LocalProblem Sketch(int agglomerate, int[] scratch)
    {
        var reached = new HashSet<int>();
        foreach (int row in aggregates[agglomerate])
        {
            foreach (int column in a.ColumnsOf(row))
            {
                reached.Add(column);
            }
        }

        int[] rows = [.. reached.Order()];
        return new LocalProblem(rows, Submatrices.Principal(a, rows, scratch));
    }

    [MethodImpl(Jit.Hot)]
    public override LocalProblem Build(int agglomerate, int[] scratch)
    {
        (int[] rows, CsrMatrix block) = Sketch(agglomerate, scratch);
        double[] cut = [.. rows.Select((row, i) => Math.Min(0, Couplings(a, row, null) - Couplings(block, i, rows)))];
        var structure = new Supernodes(block);
        LowModesLimits.RequireFactor(structure);
        using var lease = new MemoryLease();
        lease.Resize((double)sizeof(double) * structure.Entries);
        double[] diagonal = Diagonals.Of(block);
        foreach (double share in Shares)
        {
            if (new LdlFactor(block, structure, [.. cut.Select((sum, i) => (share * sum) + (1e-9 * diagonal[i]))]) is { NegativePivots: 0, DroppedPivots: 0 })
            {
                return new LocalProblem(rows, SparseProducts.Add(1, block, share, Diagonals.ToMatrix(cut)));
            }
        }

        return LdlFactor.OfSemidefinite(block, structure) is null
            ? throw MatrixChecks.NotPositiveDefinite(Invariant($"the block around aggregate {agglomerate} has a negative eigenvalue"))
            : new LocalProblem(rows, block);
    }

    /// <summary>A row's sum over the columns that are the same unknown of their node.</summary>
    [MethodImpl(Jit.Hot)]
    private double Couplings(CsrMatrix matrix, int row, int[]? rows)
    {
        int Kind(int index) => inputs is null ? 0 : inputs[rows is null ? index : rows[index]] % blockSize;
        double sum = 0;
        for (int k = matrix.Starts[row], kind = Kind(row); k < matrix.Starts[row + 1]; k++)
        {
            sum += Kind(matrix.Indices[k]) == kind ? matrix.Entries[k] : 0;
        }

        return sum;
    }
}
