namespace Coarsen.Core;

/// <summary>The size of a matrix on all processes.</summary>
/// <param name="Unknowns">Its rows.</param>
/// <param name="NonZeros">Its stored entries.</param>
/// <param name="Holders">The processes that hold rows of it.</param>
internal readonly record struct MatrixSize(long Unknowns, long NonZeros, int Holders = 1);

/// <summary>Overlapping blocks of a level's rows, with all that one process needs to solve them.</summary>
/// <param name="Matrix">The principal submatrix on the rows held here, and on those that the blocks reach.</param>
/// <param name="Blocks">The rows of each block in that matrix, ascending.</param>
/// <param name="NearNullspace">The near-nullspace on the rows of that matrix.</param>
/// <param name="OnLevel">Makes an operator on the level's rows from one on the rows of that matrix.</param>
internal sealed record OverlappingBlocks(
    CsrMatrix Matrix,
    IndexLists Blocks,
    NearNullspace? NearNullspace,
    Func<Operator<double>, Operator<double>> OnLevel);

/// <summary>The matrix A of one level, as smoothers, cycles and Schwarz methods see it.</summary>
/// <remarks>
/// It may be held whole, be spread over processes, or be known only by its product. Where it is spread, all processes
/// use each member together.
/// </remarks>
internal abstract class LevelMatrix
{
    private object? system;

    /// <summary>Completes sums and maxima over the rows.</summary>
    public virtual RowSpace RowSpace => RowSpace.Local;

    /// <summary>The rows that are held here.</summary>
    public abstract int RowCount { get; }

    public abstract MatrixSize Size { get; }

    /// <summary>The rows that are held here. A row for each column of another process may follow them.</summary>
    public abstract CsrMatrix Local { get; }

    /// <summary>The vectors of low energy on the rows that are held here; null for the constant.</summary>
    public NearNullspace? NearNullspace { get; set; }

    /// <summary><see cref="Local"/> as a matrix that has dense blocks; null unless its nodes suit them.</summary>
    public virtual WholeMatrix? InBlocks => null;

    public abstract MatrixOperator<double> Operator { get; }

    /// <summary>The matrix in single precision, scaled so that its weighted ℓ1 diagonal is the identity.</summary>
    public abstract MatrixOperator<float> InSingle { get; }

    /// <summary>A new array with the diagonal entries of the rows that are held here.</summary>
    public virtual double[] Diagonal => OwnPart(Diagonals.Of(Local));

    /// <summary>A new array with the weighted ℓ1 diagonal of the rows that are held here.</summary>
    public virtual double[] WeightedL1 => Arrays.Copy<double>(Local.Scales.WeightedL1.AsSpan(0, RowCount));

    /// <summary>1/√dᵢ of the weighted ℓ1 diagonal here, and the range of its positive entries on all rows.</summary>
    public abstract (double[] Own, double Lowest, double Highest) Equilibration();

    /// <summary>The exact inverse, or null if the matrix is indefinite.</summary>
    /// <param name="what">What a message calls the factor if it does not fit the memory.</param>
    /// <param name="remedy">What that message advises.</param>
    public abstract Operator<double>? Factor(string what, string remedy);

    /// <summary>Disjoint blocks of the rows that are held here, each widened by layers of neighbours.</summary>
    public virtual OverlappingBlocks Widen(IndexLists blocks, int layers) =>
        new(Local, Neighbourhood.Widen(Local, blocks, layers), NearNullspace, sum => sum);

    /// <summary>The system whose matrix this is. A level that has none yet gets the one that is made here.</summary>
    public TSystem SystemOr<TSystem>(Func<TSystem> create)
        where TSystem : class => (TSystem)LazyInitializer.EnsureInitialized(ref system, create);

    /// <summary>What rounding does to a residual, for a level that is semidefinite because the finest one is.</summary>
    public virtual RoundingModel Rounding()
    {
        (double[] scale, double lowest, double highest) = Equilibration();
        return new(Local, scale, (lowest, highest), () => true);
    }

    /// <summary>The Lanczos process for a preconditioner of this matrix.</summary>
    public Lanczos Spectrum(Operator<double> inverse, IProjection? nullSpace = null) =>
        new(Operator, inverse) { Inner = RowSpace, NullSpace = nullSpace, Diagonal = Diagonal };

    private double[] OwnPart(double[] values) => values.Length == RowCount ? values : values[..RowCount];
}
