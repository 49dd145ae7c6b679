namespace Coarsen.Core;

/// <summary>What checks, aggregation and smoothers need to know of each row of a square matrix, from one pass over it.</summary>
internal sealed class RowScales
{
    public RowScales(CsrMatrix a)
    {
        InverseRoots = Diagonals.InverseRoots(Diagonals.Of(a));
        WeightedL1 = Arrays.Uninitialized<double>(a.RowCount);
        Strongest = Arrays.Uninitialized<float>(a.RowCount);
        LargestCoupling = Loop.Map(a.RowCount, (start, end) => Measure(a, start, end), a.RowsPerTask).DefaultIfEmpty().Max();
    }

    /// <summary>1/√aᵢᵢ, or 0 where the diagonal is not positive.</summary>
    public double[] InverseRoots { get; }

    /// <summary>The weighted ℓ1 diagonal dᵢ = Σⱼ |aᵢⱼ|·√(aᵢᵢ/aⱼⱼ).</summary>
    /// <remarks>D − A is positive semidefinite, so polynomials in D⁻¹A need no eigenvalue estimate.</remarks>
    public double[] WeightedL1 { get; }

    /// <summary>1/√dᵢ, which scales the matrix to one with its spectrum in [0, 1]. Made when first needed.</summary>
    public double[] UnitScale => Unit.Scale;

    /// <summary>The lowest and the highest positive <see cref="UnitScale"/>; 1 without any.</summary>
    public (double Lowest, double Highest) UnitScaleRange => (Unit.Lowest, Unit.Highest);

    /// <summary>The largest −aᵢⱼ/√(aᵢᵢaⱼⱼ) of each row, and at least 0.</summary>
    public float[] Strongest { get; }

    /// <summary>The largest |aᵢⱼ|/√(aᵢᵢaⱼⱼ), which is at most 1 in a semidefinite matrix; infinite if one is not a number.</summary>
    public double LargestCoupling { get; }

    private Scaling Unit => field ??= Invert(WeightedL1);

    private static Scaling Invert(double[] l1)
    {
        double[] scale = Arrays.Uninitialized<double>(l1.Length);
        (double Lowest, double Highest)[] parts = Loop.Map(l1.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            double lowest = double.MaxValue, highest = 0;
            for (int i = start; i < end; i++)
            {
                scale[i] = l1[i] > 0 ? 1 / Math.Sqrt(l1[i]) : 0;
                (lowest, highest) = (l1[i] > 0 ? double.MinNative(lowest, scale[i]) : lowest, double.MaxNative(highest, scale[i]));
            }

            return (lowest, highest);
        });
        return parts.Any(part => part.Highest > 0) ? new(scale, parts.Min(part => part.Lowest), parts.Max(part => part.Highest)) : new(scale, 1, 1);
    }

    [MethodImpl(Jit.Hot)]
    private double Measure(CsrMatrix a, int start, int end)
    {
        double[] scale = InverseRoots;
        double largest = 0;
        for (int row = start; row < end; row++)
        {
            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row)[..columns.Length];
            double sum = 0, lowest = 0, highest = 0;
            for (int k = 0; k < columns.Length; k++)
            {
                double scaled = values[k] * scale[columns[k]];
                sum += Math.Abs(scaled);
                (lowest, highest) = (double.MinNative(lowest, scaled), double.MaxNative(highest, scaled));
            }

            WeightedL1[row] = scale[row] > 0 ? sum / scale[row] : 0;
            Strongest[row] = (float)(-lowest * scale[row]);
            largest = double.IsFinite(sum) ? double.MaxNative(largest, double.MaxNative(highest, -lowest) * scale[row]) : double.PositiveInfinity;
        }

        return largest;
    }

    private sealed record Scaling(double[] Scale, double Lowest, double Highest);
}
