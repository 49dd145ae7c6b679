namespace Coarsen.Core;

/// <summary>What rounding to double precision does to the residual b − Ax, row by row.</summary>
/// <remarks>
/// Row i of the residual is uncertain by about ε·(dᵢ|xᵢ| + |bᵢ|), where d is the weighted ℓ1 diagonal. That holds for
/// any method, since the entries of A and b are themselves rounded.
/// </remarks>
/// <param name="rowNorms">Makes a new array of Σⱼ|aᵢⱼ| for the rows held here, when a probe first needs it.</param>
/// <param name="equilibration">1/√dᵢ of those rows, and 0 for an empty row.</param>
/// <param name="range">The range of the positive ones over all rows.</param>
/// <param name="isSemidefinite">Whether A is known to be semidefinite. All processes call it together.</param>
internal sealed class RoundingModel(
    Func<double[]> rowNorms, double[] equilibration, (double Lowest, double Highest) range, Func<bool> isSemidefinite)
{
    /// <summary>The unit roundoff of double precision.</summary>
    public const double Epsilon = 1.0 / (1L << 53);

    /// <summary>The model of a stored matrix, of which the first rows are held here.</summary>
    public RoundingModel(
        CsrMatrix a, double[] equilibration, (double Lowest, double Highest) range, Func<bool> isSemidefinite)
        : this(() => RowNorms(a, equilibration.Length), equilibration, range, isSemidefinite)
    {
    }

    /// <summary>The model of an operator without entries, from an estimate of Σⱼ|aᵢⱼ| for each row.</summary>
    public RoundingModel(double[] rowSizes)
        : this(rowSizes, Array.ConvertAll(rowSizes, size => size > 0 ? 1 / Math.Sqrt(size) : 0))
    {
    }

    private RoundingModel(double[] rowSizes, double[] equilibration)
        : this(() => [.. rowSizes], equilibration, RangeOf(equilibration), () => false)
    {
    }

    /// <summary>1/√dᵢ of the rows held here, and 0 for an empty row.</summary>
    public double[] Equilibration => equilibration;

    /// <summary>1/min dᵢ, which is a lower bound on ‖A⁻¹‖.</summary>
    public double LeastInverseNorm => range.Highest * range.Highest;

    /// <summary>max dᵢ/min dᵢ: the factor by which a residual may grow because it moves into heavier rows.</summary>
    public double Contrast => Math.Pow(range.Highest / range.Lowest, 2);

    /// <summary>Whether some rows outweigh others by enough to hide them in the norm of a residual.</summary>
    public bool HasHeavyRows => Contrast > 100;

    /// <summary>Whether the product is formed from the input's own weights, so that only x and b are rounded.</summary>
    public bool HasExactWeights { get; init; }

    /// <summary>
    /// min d/dᵢ of the rows held here: the weights of a norm that does not depend on the rows' scales.
    /// </summary>
    public double[] RelativeInverseDiagonal =>
        field ??= Array.ConvertAll(equilibration, scale => Math.Pow(scale / range.Highest, 2));

    private double[] InverseRowNorms => field ??= Diagonals.Invert(rowNorms());

    /// <summary>Whether only rounding can make A look indefinite.</summary>
    public bool IsSemidefinite() => isSemidefinite();

    /// <summary>The largest uncertainty ε·dᵢ|xᵢ| of a row, for each lane.</summary>
    [MethodImpl(Jit.Hot)]
    public void LargestNoise(ReadOnlySpan<double> x, RowSpace inner, Span<double> norms)
    {
        MaximumNorm.Unscaled(x, equilibration, inner, norms);
        foreach (ref double norm in norms)
        {
            norm *= Epsilon;
        }
    }

    /// <summary>
    /// A seeded sample of the residual's uncertainty. It is the same in every lane and on any threads.
    /// </summary>
    /// <remarks>With an empty x, it is the part that b contributes.</remarks>
    [MethodImpl(Jit.Hot)]
    public void SampleNoise(ReadOnlySpan<double> x, ReadOnlySpan<double> b, RowSpace inner, Span<double> noise) =>
        Loop.Run(equilibration.Length, Loop.Grain, new NoiseJob(equilibration, x, b, (ulong)inner.Part << 32, noise));

    /// <summary>
    /// max |rᵢ|/Σⱼ|aᵢⱼ| of each lane: a lower bound on the error ‖A⁻¹r‖∞ that needs no preconditioner.
    /// </summary>
    public void LeastError(ReadOnlySpan<double> r, RowSpace inner, Span<double> norms)
    {
        using var scaled = Pool.Rent<double>(r.Length);
        new Update<double>(scaled.Span) { Rhs = new(1, r), Scale = InverseRowNorms }.Run();
        MaximumNorm.Of(scaled.Span, inner, norms);
    }

    private static (double Lowest, double Highest) RangeOf(double[] equilibration)
    {
        IEnumerable<double> positive = equilibration.Where(scale => scale > 0).DefaultIfEmpty(1);
        return (positive.Min(), positive.Max());
    }

    private static double[] RowNorms(CsrMatrix a, int rows)
    {
        double[] norms = Arrays.Uninitialized<double>(rows);
        Loop.Ranges(norms.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                norms[row] = RowSums.Size(a.ValuesOf(row));
            }
        });
        return norms;
    }

    private readonly ref struct NoiseJob(
        double[] scale, ReadOnlySpan<double> x, ReadOnlySpan<double> b, ulong seed, Span<double> noise) : IRangeJob
    {
        private readonly ReadOnlySpan<double> x = x;
        private readonly ReadOnlySpan<double> b = b;
        private readonly Span<double> noise = noise;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            int lanes = b.Length / scale.Length;
            for (int row = start; row < end; row++)
            {
                // A factor in (−1, 1) that is never small, so that no single row's uncertainty is missed.
                double factor = (long)SeededRandom.Hash(seed + (ulong)row) * (0.5 / long.MaxValue);
                factor = Epsilon * (factor + double.CopySign(0.5, factor));
                double diagonal = scale[row] > 0 ? 1 / (scale[row] * scale[row]) : 0;
                for (int i = row * lanes; i < (row + 1) * lanes; i++)
                {
                    noise[i] = factor * ((x.IsEmpty ? 0 : diagonal * Math.Abs(x[i])) + Math.Abs(b[i]));
                }
            }

            return 0;
        }
    }
}
