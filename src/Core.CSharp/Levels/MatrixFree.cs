namespace Coarsen.Core;

/// <summary>A level's matrix that is known only by its product with a vector.</summary>
/// <remarks>
/// The stopping test needs the size of each row. Products with random signs give it: the largest |(Ax)ᵢ| over a few
/// such x is close to Σⱼ|aᵢⱼ|.
/// </remarks>
internal sealed class MatrixFree : LevelMatrix
{
    private const int Probes = 8;

    // Wide enough for a product that is computed in single precision or by finite differences.
    private const double SymmetryTolerance = 1e-4;

    private readonly Operator<double> product;
    private readonly Lazy<double[]> rowSizes;

    public MatrixFree(Operator<double> product)
    {
        this.product = product;
        Operator = new OperatorAsMatrix(product);
        rowSizes = Once.Later(MeasureRows);
    }

    public override int RowCount => product.Rows;

    public override MatrixSize Size => new(RowCount, 0);

    public override CsrMatrix Local => throw NeedsEntries();

    public override MatrixOperator<double> Operator { get; }

    public override MatrixOperator<float> InSingle => throw NeedsEntries();

    /// <summary>The estimated sizes of the rows, which stand in for the diagonal where only its scale counts.</summary>
    public override double[] Diagonal => Arrays.Copy<double>(rowSizes.Value);

    public static CoarsenException NeedsEntries() => new(
        "This step needs the entries of the matrix, but the problem is matrix-free. Build the preconditioner on an "
        + "assembled problem of the same size, and apply it to this one with applyTo.");

    public override (double[] Own, double Lowest, double Highest) Equilibration() => throw NeedsEntries();

    public override RoundingModel Rounding() => new(rowSizes.Value);

    public override Operator<double>? Factor(string what, string remedy) => throw NeedsEntries();

    private double[] MeasureRows()
    {
        double[] sizes = new double[RowCount], x = new double[RowCount], y = new double[RowCount];
        var random = new SeededRandom(1);
        for (int probe = 0; probe < Probes; probe++)
        {
            for (int row = 0; row < x.Length; row++)
            {
                x[row] = (2 * random.Next(2)) - 1;
            }

            product.Apply(x, y);
            for (int row = 0; row < y.Length; row++)
            {
                sizes[row] = Math.Max(sizes[row], Math.Abs(y[row]));
            }
        }

        RequireSymmetric(x, Diagonals.InverseRoots([.. sizes]));
        return sizes;
    }

    /// <summary>For M = SAS and y = Mx, symmetry gives x·My = y·y. A skew part K leaves a gap of 2‖Kx‖².</summary>
    private void RequireSymmetric(double[] x, double[] scale)
    {
        var scaling = new Diagonal<double>(RowCount, scale);
        var scaled = new Composition<double>(scaling, new Composition<double>(product, scaling));
        double[] y = new double[RowCount], z = new double[RowCount];
        scaled.Apply(x, y);
        scaled.Apply(y, z);
        double square = DenseVectors.Dot(y, y), mirrored = DenseVectors.Dot(x, z);
        if (Math.Abs(square - mirrored) > SymmetryTolerance * square)
        {
            throw new CoarsenException(
                Invariant($"The operator is not symmetric, or not linear: for a test vector, Ax·Ax is {square:G6}, ")
                + Invariant($"but x·AAx is {mirrored:G6}. Coarsen solves symmetric positive definite systems only."));
        }
    }
}
