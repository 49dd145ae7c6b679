namespace Coarsen.Core;

/// <summary>
/// A Laplacian multiplied in differences: (Ax)ᵢ = gᵢxᵢ + Σⱼ aᵢⱼ(xⱼ − xᵢ), where gᵢ is the sum of row i.
/// </summary>
/// <remarks>
/// A diagonal entry loses the weights that are below its last digit, and with them the matrix may lose its
/// definiteness. This form does not use the diagonal, so it stays semidefinite and accurate at any contrast.
/// </remarks>
internal sealed class DifferenceMatrix : TiledMatrix<double>
{
    private readonly CsrMatrix a;
    private readonly double[] rowSums;

    /// <summary>The first rows of a matrix, one to each row sum. Column i is row i's own.</summary>
    public DifferenceMatrix(CsrMatrix a, double[] rowSums)
        : base(rowSums.Length, a.ColumnCount)
    {
        (this.a, this.rowSums) = (a, rowSums);
        Cut(a.Starts[Rows], 1);
    }

    [MethodImpl(Jit.Hot)]
    protected override void Multiply(int tile, int lanes, ReadOnlySpan<double> vector, Span<double> product)
    {
        for (int row = FirstRow(tile), place = 0; place < product.Length; row++)
        {
            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row);
            for (int lane = 0; lane < lanes; lane++)
            {
                double own = vector[(row * lanes) + lane], sum = rowSums[row] * own;
                for (int k = 0; k < columns.Length; k++)
                {
                    sum += values[k] * (vector[(columns[k] * lanes) + lane] - own);
                }

                product[place++] = sum;
            }
        }
    }
}
