namespace Coarsen.Core;

/// <summary>A smoothed prolongator P, its transpose and the Galerkin product PᵀAP, each in the form that is fastest.</summary>
/// <remarks>
/// At a high degree P fills in. It is then cheaper to apply as the polynomial times the tentative prolongator, and
/// where it is nearly dense it is never formed: the coarse matrix comes from applying PᵀAP to eight unit vectors at a time.
/// </remarks>
internal sealed record Transfer(Operator<double> Prolong, Operator<double> Restrict, CsrMatrix Coarse)
{
    // A multiplication in a sparse product costs about as much as this many in a SIMD pass over interleaved vectors.
    private const double SparseProductCost = 6;

    /// <summary>Null where P is applied as a polynomial.</summary>
    public StoredProlongator? Kept { get; private init; }

    public static Transfer Create(CsrMatrix a, Tentative tentative, IReadOnlyList<ProlongatorSmoother> smoothers, double dropTolerance)
    {
        BoundSmoother[] bound = Bind(a, tentative, smoothers);
        int degree = bound.Sum(smoother => smoother.Steps);
        if (degree < 2 || dropTolerance > 0 || !bound.All(smoother => smoother.IsPolynomialIn(a)))
        {
            return Stored(a, Store(tentative, bound, dropTolerance));
        }

        CsrMatrix p = tentative.Prolongator, r = p.Transpose();
        var fill = FillEstimate.Of(a, p, r, degree);
        Arrays.RequireRoom(fill.Coarse, 44, "The coarse matrix", StoredSmoothing.Remedy);
        double pass = a.NonZeros + (3.0 * a.RowCount);
        if (p.ColumnCount * ((2.0 * degree) + 3) * pass < SparseProductCost * fill.Work)
        {
            (Operator<double> prolong, Operator<double> restrict) = AsPolynomial(a, p, r, bound);
            return new Transfer(prolong, restrict, Probe(a, p, new Composition<double>(restrict, new Composition<double>(a.Operator, prolong))));
        }

        Arrays.RequireRoom(fill.Prolongator, 48, "The smoothed prolongator", StoredSmoothing.Remedy);
        CsrMatrix smoothed = StoredSmoothing.Apply(p, bound, null);
        if (smoothed.NonZeros <= (degree + 1) * pass)
        {
            return Stored(a, StoredProlongator.Of(smoothed));
        }

        (Operator<double> up, Operator<double> down) = AsPolynomial(a, p, r, bound);
        return new Transfer(up, down, StoredProlongator.Of(smoothed).Galerkin(a));
    }

    public static BoundSmoother[] Bind(CsrMatrix a, Tentative tentative, IReadOnlyList<ProlongatorSmoother> smoothers) =>
        [.. smoothers.Where(smoother => smoother.Reach > 0 && tentative.Size > 0).Select(smoother => smoother.Bind(a, tentative))];

    /// <summary>P as a sparse matrix.</summary>
    public static CsrMatrix Smoothed(Tentative tentative, BoundSmoother[] smoothers, double dropTolerance)
    {
        RowFilter? filter = dropTolerance == 0 ? null : RowFilter.For(tentative, dropTolerance);
        return Short(tentative, smoothers, dropTolerance)?.ToCsr() ?? smoothers.Aggregate(tentative.Prolongator, (p, smoother) => smoother.Smooth(tentative, p, filter));
    }

    /// <summary>P in the sparse form that suits it.</summary>
    public static StoredProlongator Store(Tentative tentative, BoundSmoother[] smoothers, double dropTolerance) =>
        Short(tentative, smoothers, dropTolerance) is { } p ? StoredProlongator.Of(p) : StoredProlongator.Of(Smoothed(tentative, smoothers, dropTolerance));

    public static Transfer Stored(CsrMatrix a, StoredProlongator p, CsrMatrix? coarse = null) => new(p.P.Operator, p.R.Operator, coarse ?? p.Galerkin(a)) { Kept = p };

    /// <summary>P · coarseInverse · Pᵀ.</summary>
    public Operator<double> Correction(Operator<double> coarseInverse) => new Composition<double>(Prolong, new Composition<double>(coarseInverse, Restrict));

    /// <summary>What to add to a basis function's energy in A: its energy in diag(A) if the former is lost in rounding, and otherwise 0.</summary>
    /// <remarks>Dependent basis functions make a coarse matrix singular, and the next level's may then lie in its null space.</remarks>
    public static double Spring(double energy, double inDiagonal) => energy > -1e-11 * inDiagonal && energy < 1e-15 * inDiagonal ? inDiagonal : 0;

    /// <summary>The energy in diag(A) of each row of the restriction.</summary>
    public static double[] DiagonalEnergies(CsrMatrix a, CsrMatrix r)
    {
        double[] fine = Diagonals.Of(a), energies = new double[r.RowCount];
        Loop.Ranges(r.RowCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                double scale = 0;
                for (int k = r.Starts[row]; k < r.Starts[row + 1]; k++)
                {
                    scale += r.Entries[k] * r.Entries[k] * fine[r.Indices[k]];
                }

                energies[row] = scale;
            }
        });
        return energies;
    }

    private static Ellpack? Short(Tentative tentative, BoundSmoother[] smoothers, double dropTolerance)
    {
        using IDisposable? step = Setup.Begin(SetupStep.Smoothing);
        return dropTolerance == 0 && smoothers is [var only] ? only.SmoothShort(tentative) : null;
    }

    /// <summary>With a diagonal M, the transpose of p(MA) is M⁻¹p(MA)M.</summary>
    private static (Operator<double> Prolong, Operator<double> Restrict) AsPolynomial(CsrMatrix a, CsrMatrix p, CsrMatrix r, BoundSmoother[] smoothers)
    {
        Operator<double> prolong = p.Operator, restrict = r.Operator;
        foreach (BoundSmoother smoother in smoothers)
        {
            Diagonal<double> scale = new(a.RowCount, smoother.Scale), unscale = new(a.RowCount, Diagonals.Invert([.. smoother.Scale]));
            var polynomial = new ErrorPolynomial<double>(a.Operator, new PolynomialIteration<double>(a.Operator, scale, smoother.Factors));
            prolong = new Composition<double>(polynomial, prolong);
            restrict = new Composition<double>(new Composition<double>(restrict, unscale), new Composition<double>(polynomial, scale));
        }

        return (prolong, restrict);
    }

    /// <summary>The upper triangle of the product, mirrored. Entries beyond the polynomial's reach come out as exact zeros.</summary>
    private static CsrMatrix Probe(CsrMatrix a, CsrMatrix tentative, Operator<double> product)
    {
        int size = product.Rows;
        using IDisposable? step = Setup.Begin(SetupStep.GalerkinProduct, size);
        double[] scale = Diagonals.Of(Diagonals.ToMatrix(Diagonals.Of(a)).Galerkin(tentative));
        CsrMatrix upper = RowBuilder.Build(size, size, Multivector.Width, () => new double[2 * size * Multivector.Width], [MethodImpl(Jit.Hot)] (start, end, scratch, buffer, lengths) =>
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
                // What is left of a column that the polynomial annihilates is rounding, and differs from one application to the next.
                bool annihilated = Math.Abs(images[(row * Multivector.Width) + row - start]) < 1e-26 * scale[row];
                buffer.Reserve(row, size - row, out Span<int> columns, out Span<double> values);
                int length = 0;
                for (int column = row; column < size; column++)
                {
                    double value = images[(column * Multivector.Width) + row - start];
                    (columns[length], values[length]) = (column, column > row ? value : annihilated ? scale[row] / 2 : value / 2);
                    length += values[length] != 0 ? 1 : 0;
                }

                buffer.Commit(lengths[row + 1] = length);
            }
        });
        return RequireFinite(SparseProducts.Add(1, upper, 1, upper.Transpose()));
    }

    public static CsrMatrix RequireFinite(CsrMatrix coarse) => coarse.NonZeros == 0 || System.Numerics.Tensors.TensorPrimitives.IsFiniteAll<double>(coarse.Entries)
        ? coarse
        : throw Require.Error($"The coarse matrix overflows: the prolongator's smoother diverges. Lower its damping ω or its degree.");
}
