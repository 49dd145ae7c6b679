namespace Coarsen.Core;

/// <summary>What checks, aggregation and smoothers need to know of each row of a square matrix, from one pass over it.</summary>
internal sealed class RowScales
{
    private readonly CsrMatrix a;

    public RowScales(CsrMatrix a)
    {
        (this.a, InverseRoots) = (a, Diagonals.InverseRoots(Diagonals.Of(a)));
        Equilibration = Arrays.Uninitialized<double>(a.RowCount);
        Strongest = Arrays.Uninitialized<float>(a.RowCount);
        (double Coupling, double Lowest, double Highest, double Entry)[] parts =
            Loop.Map(a.RowCount, Measure, a.RowsPerTask);
        LargestCoupling = parts.Select(part => part.Coupling).DefaultIfEmpty().Max();
        SmallestEntry = parts.Select(part => part.Entry).DefaultIfEmpty(double.MaxValue).Min();
        EquilibrationRange = parts.Any(part => part.Highest > 0) ? (parts.Min(part => part.Lowest), parts.Max(part => part.Highest)) : (1, 1);
    }

    /// <summary>1/√aᵢᵢ, or 0 where the diagonal is not positive.</summary>
    public double[] InverseRoots { get; }

    /// <summary>The weighted ℓ1 diagonal dᵢ = Σⱼ |aᵢⱼ|·√(aᵢᵢ/aⱼⱼ), made when first needed.</summary>
    /// <remarks>D − A is positive semidefinite, so polynomials in D⁻¹A need no eigenvalue estimate.</remarks>
    public double[] WeightedL1 => field ??= FromEquilibration();

    /// <summary>1/√dᵢ, which scales the matrix to one with its spectrum in [0, 1]; 0 where the diagonal is not positive.</summary>
    public double[] Equilibration { get; }

    /// <summary>The lowest and the highest positive <see cref="Equilibration"/>; 1 without any.</summary>
    public (double Lowest, double Highest) EquilibrationRange { get; }

    /// <summary>The largest −aᵢⱼ/√(aᵢᵢaⱼⱼ) of each row, or 0; negated where a positive coupling reaches 0.4 of it.</summary>
    public float[] Strongest { get; }

    /// <summary>The largest |aᵢⱼ|/√(aᵢᵢaⱼⱼ) off the diagonal, which is at most 1 in a semidefinite matrix; infinite if one is not a number.</summary>
    public double LargestCoupling { get; }

    /// <summary>The smallest magnitude of an entry that is not zero; double.MaxValue without any.</summary>
    public double SmallestEntry { get; }

    private double[] FromEquilibration()
    {
        double[] l1 = Arrays.Uninitialized<double>(a.RowCount);
        Loop.Ranges(l1.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                l1[row] = Equilibration[row] > 0 ? 1 / Equilibration[row] / Equilibration[row] : 0;
            }
        });
        return l1;
    }

    [MethodImpl(Jit.Hot)]
    private (double Coupling, double Lowest, double Highest, double Entry) Measure(int start, int end)
    {
        double[] scale = InverseRoots;
        double largest = 0, lowestUnit = double.MaxValue, highestUnit = 0;

        // Without their signs, doubles order like their bits. Subtracting 1 sends a zero to the top.
        ulong smallest = (BitConverter.DoubleToUInt64Bits(double.MaxValue) << 1) - 1;
        for (int row = start; row < end; row++)
        {
            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row)[..columns.Length];
            double sum = 0, lowest = 0, highest = 0;
            for (int k = 0; k < columns.Length; k++)
            {
                double scaled = values[k] * scale[columns[k]];
                sum += Math.Abs(scaled);
                ulong bits = (BitConverter.DoubleToUInt64Bits(values[k]) << 1) - 1;
                if (bits < smallest)
                {
                    smallest = bits;
                }

                (lowest, highest) = (double.MinNative(lowest, scaled), double.MaxNative(highest, scaled * (columns[k] != row ? 1 : 0)));
            }

            double unit = Equilibration[row] = scale[row] > 0 ? scale[row] / Math.Sqrt(sum * scale[row]) : 0;
            (lowestUnit, highestUnit) = (unit > 0 ? double.MinNative(lowestUnit, unit) : lowestUnit, double.MaxNative(highestUnit, unit));
            Strongest[row] = (float)double.CopySign(lowest * scale[row], -lowest - (2.5 * highest));
            largest = double.IsFinite(sum) ? double.MaxNative(largest, double.MaxNative(highest, -lowest) * scale[row]) : double.PositiveInfinity;
        }

        return (largest, lowestUnit, highestUnit, BitConverter.UInt64BitsToDouble((smallest + 1) >> 1));
    }
}
