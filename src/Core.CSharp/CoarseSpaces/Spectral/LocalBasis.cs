using MathNet.Numerics.LinearAlgebra.Double;

namespace Coarsen.Core;

/// <summary>One aggregate's orthonormal basis: the low eigenvectors of its agglomerate, restricted to it.</summary>
/// <param name="Columns">The basis vectors over the aggregate's rows, one after another.</param>
/// <param name="FirstRejected">The smallest eigenvalue that was not kept, over λmax.</param>
internal sealed record LocalBasis(double[] Columns, double FirstRejected)
{
    private const double Negligible = 1e-10;

    /// <summary>Solves A_T q = λ D_T q as the standard problem for D_T^(−1/2) A_T D_T^(−1/2).</summary>
    /// <returns>The eigenpairs of that, the scaling that takes its vectors to q, and λmax.</returns>
    public static (LowModes NearNullspace, double[] Scale, double Highest) Solve(CsrMatrix matrix, double theta, SpectralOptions options)
    {
        (CsrMatrix scaled, double[] scale) = Scaled(matrix, options.Scaling);
        double highest = Highest(scaled, options.Scaling);
        return (LowModes.Of(scaled, theta * highest, options.MinVectors, options.MaxVectors), scale, highest);
    }

    /// <summary>Refuses a problem that <see cref="Solve"/> clearly would, in a small part of the time.</summary>
    public static void Screen(CsrMatrix matrix, double theta, SpectralOptions options)
    {
        CsrMatrix scaled = Scaled(matrix, options.Scaling).Scaled;

        // A few steps give λmax from below, which can only lower the count.
        double highest = options.Scaling == LocalScaling.WeightedL1 ? 1 : Spectrum(scaled).Estimate(10).Highest;
        LowModesLimits.Screen(scaled, theta * highest, options.MinVectors, options.MaxVectors);
    }

    /// <summary>About the operations of <see cref="Solve"/>.</summary>
    public static double Work(CsrMatrix matrix, double theta, SpectralOptions options) => Scaled(matrix, options.Scaling).Scaled is { RowCount: > 0 } scaled
        ? LowModes.Work(scaled, theta * Highest(scaled, options.Scaling), options.MinVectors, options.MaxVectors)
        : 0;

    [MethodImpl(Jit.Hot)]
    public static (CsrMatrix Scaled, double[] Scale) Scaled(CsrMatrix matrix, LocalScaling scaling)
    {
        double[] scale = Diagonals.InverseRoots(scaling == LocalScaling.WeightedL1 ? Diagonals.WeightedL1(matrix) : Diagonals.Of(matrix));
        CsrMatrix scaled = Diagonals.Scaled(matrix, scale, scale);

        // A row without energy here is no mode of the agglomerate; it gets the eigenvalue 1.
        return (scale.Contains(0) ? SparseProducts.Add(1, scaled, 1, Diagonals.ToMatrix([.. scale.Select(s => s == 0 ? 1.0 : 0)])) : scaled, scale);
    }

    /// <summary>The places are those of the aggregate's rows in the local problem. The extra vectors must be in the span too.</summary>
    [MethodImpl(Jit.Hot)]
    public static LocalBasis Of(CsrMatrix matrix, int[] places, double[] extra, double theta, SpectralOptions options)
    {
        (LowModes modes, double[] scale, double highest) = Solve(matrix, theta, options);
        int n = matrix.RowCount, size = places.Length, count = modes.Count + (extra.Length / size);
        double largest = scale.Max();
        double[] block = new double[size * count], r = new double[count * count], whole = new double[n];
        extra.CopyTo(block, modes.Count * size);
        for (int j = 0; j < count; j++)
        {
            Span<double> column = block.AsSpan(j * size, size);
            for (int i = 0; j < modes.Count && i < n; i++)
            {
                whole[i] = modes.Vectors[(j * n) + i] * (largest > 0 ? scale[i] / largest : 1);
            }

            for (int i = 0; j < modes.Count && i < size; i++)
            {
                column[i] = whole[places[i]];
            }

            // A vector that lives outside the aggregate leaves only rounding in it, which must not be blown up.
            double length = DenseVectors.Norm(column), floor = j < modes.Count ? Negligible * DenseVectors.Norm(whole) : 0;
            System.Numerics.Tensors.TensorPrimitives.Multiply(column, length > floor ? 1 / length : 0, column);
        }

        int rank = DenseBlocks.Orthonormalize(block, size, count, r, 1e-14);
        return new LocalBasis(rank <= 1 ? block[..(rank * size)] : Dominant(block, size, rank, r[..(rank * count)]), modes.FirstRejected / highest);
    }

    /// <summary>The orthonormal basis of the same span that makes the aggregate's block of the coarse matrix diagonal.</summary>
    /// <remarks>
    /// Across a jump, another basis mixes high energies into every vector. The next level's diagonal scaling then hides
    /// the low ones from its relaxation, and its eigenproblems keep them all.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    public LocalBasis Decoupled(CsrMatrix block)
    {
        int size = block.RowCount, count = Columns.Length / size;
        if (count <= 1)
        {
            return this;
        }

        double[] rotated = new double[Columns.Length];
        DenseBlocks.Combine(Columns, size, count, LowModes.RayleighRitz(block, Columns, rotated).Rotation, rotated);
        return this with { Columns = rotated };
    }

    private static double Highest(CsrMatrix scaled, LocalScaling scaling) =>
        scaling == LocalScaling.WeightedL1 ? 1 : Spectrum(scaled).Highest(1e-6);

    private static Lanczos Spectrum(CsrMatrix a) => new(a.Operator, new Diagonal<double>(a.RowCount, null));

    /// <summary>The left singular vectors of QR whose singular values are not negligible.</summary>
    private static double[] Dominant(double[] q, int size, int rank, double[] r)
    {
        var svd = new DenseMatrix(r.Length / rank, rank, r).Transpose().Svd();
        double[] basis = new double[size * svd.S.Count(value => value > Negligible * svd.S[0])];
        DenseBlocks.Combine(q, size, rank, svd.U.AsColumnMajorArray(), basis);
        return basis;
    }
}
