namespace Coarsen.Core;

/// <summary>A transfer that applies the smoothing polynomial to the tentative prolongator, and stores no P.</summary>
internal sealed class PolynomialTransfer : Transfer
{
    /// <param name="a">The matrix A.</param>
    /// <param name="tentative">The tentative prolongator.</param>
    /// <param name="restriction">Its transpose.</param>
    /// <param name="smoothers">The polynomials, each in MA for a regular diagonal M.</param>
    /// <param name="coarse">PᵀAP; if it is null, it is found by applying the product to unit vectors.</param>
    public PolynomialTransfer(
        CsrMatrix a, Tentative tentative, CsrMatrix restriction, BoundSmoother[] smoothers, CsrMatrix? coarse)
    {
        Operator<double> prolong = tentative.Prolongator.Operator, restrict = restriction.Operator;
        foreach (BoundSmoother smoother in smoothers)
        {
            // The transpose of p(MA) is M⁻¹p(MA)M.
            var scale = new Diagonal<double>(a.RowCount, smoother.Scale);
            var unscale = new Diagonal<double>(a.RowCount, Diagonals.Invert([.. smoother.Scale]));
            var iteration = new PolynomialIteration<double>(a.Operator, scale, smoother.Factors);
            var polynomial = new ErrorPolynomial<double>(a.Operator, iteration);
            prolong = Product(polynomial, prolong);
            restrict = Product(Product(restrict, unscale), Product(polynomial, scale));
        }

        InDouble = (prolong, restrict);
        coarse ??= Probe(a, tentative.Prolongator, Product(restrict, Product(a.Operator, prolong)));
        Coarse = new WholeMatrix(coarse) { NearNullspace = tentative.CoarseNearNullspace };
    }

    public override LevelMatrix Coarse { get; }

    public override (Operator<double> Prolong, Operator<double> Restrict) InDouble { get; }

    private static Composition<double> Product(Operator<double> outer, Operator<double> inner) => new(outer, inner);

    /// <summary>
    /// The product's upper triangle, mirrored. Entries beyond the polynomial's reach are exact zeros.
    /// </summary>
    private static CsrMatrix Probe(CsrMatrix a, CsrMatrix tentative, Operator<double> product)
    {
        int size = product.Rows;
        using IDisposable? step = Setup.Begin(SetupStep.GalerkinProduct, size);
        double[] scale = Diagonals.Of(Diagonals.ToMatrix(Diagonals.Of(a)).Galerkin(tentative));

        [MethodImpl(Jit.Hot)]
        void WriteRows(int start, int end, double[] scratch, RowBuffer buffer, int[] lengths)
        {
            Span<double> units = scratch.AsSpan(0, size * Multivector.Width), images = scratch.AsSpan(units.Length);
            units.Clear();
            for (int row = start; row < end; row++)
            {
                units[(row * Multivector.Width) + row - start] = 1;
            }

            product.Apply(units, images);
            Setup.Advance(SetupStep.GalerkinProduct, end - start);
            for (int row = start; row < end; row++)
            {
                // What is left of a column that the polynomial annihilates is rounding, which is not reproducible.
                bool annihilated = Math.Abs(images[(row * Multivector.Width) + row - start]) < 1e-26 * scale[row];
                buffer.Reserve(row, size - row, out Span<int> columns, out Span<double> values);
                int length = 0;
                for (int column = row; column < size; column++)
                {
                    double value = images[(column * Multivector.Width) + row - start];
                    columns[length] = column;
                    values[length] = column > row ? value : annihilated ? scale[row] / 2 : value / 2;
                    length += values[length] != 0 ? 1 : 0;
                }

                buffer.Commit(lengths[row + 1] = length);
            }
        }

        CsrMatrix upper =
            RowBuilder.Build(size, size, Multivector.Width, () => new double[2 * size * Multivector.Width], WriteRows);
        return GalerkinChecks.RequireFinite(SparseProducts.Add(1, upper, 1, upper.Transpose()));
    }
}
