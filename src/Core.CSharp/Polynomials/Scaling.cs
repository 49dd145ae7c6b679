using System.Numerics;

namespace Coarsen.Core;

/// <summary>The M ≈ A⁻¹ of a relaxation, which is a polynomial in MA. The spectrum of MA lies in (0, 1].</summary>
/// <param name="Name">What a message calls it.</param>
/// <param name="Bind">Makes M for a level.</param>
/// <param name="FollowsRows">Whether M shrinks in a row of A that grows.</param>
internal sealed record Scaling(string Name, Func<LevelMatrix, Operator<double>> Bind, bool FollowsRows = true)
{
    /// <summary>
    /// Lanczos approaches the largest eigenvalue from below, so its estimate is raised by this factor.
    /// </summary>
    public const double Margin = 1.02;

    public static Scaling WeightedL1 { get; } =
        new(nameof(WeightedL1), a => new Diagonal<double>(a.RowCount, Diagonals.Invert(a.WeightedL1)))
        {
            BindInSingle = a => new Diagonal<float>(a.RowCount, null),
        };

    public static Scaling L1 { get; } =
        new(nameof(L1), a => new Diagonal<double>(a.RowCount, InverseL1<double>(a, null)))
        {
            BindInSingle = a => new Diagonal<float>(a.RowCount, InverseL1<float>(a, a.Equilibration().Own)),
        };

    /// <summary>Makes M for a level in single precision; null if it has no such form.</summary>
    public Func<LevelMatrix, Operator<float>>? BindInSingle { get; init; }

    public static Scaling Of(RelaxationScaling kind) => kind switch
    {
        RelaxationScaling.WeightedL1 => WeightedL1,
        RelaxationScaling.Diagonal => new($"{kind}", a => Estimated(a, a.Diagonal)),
        RelaxationScaling.Identity => new($"{kind}", a => Estimated(a, Arrays.Filled(a.RowCount, 1.0)), false),
        RelaxationScaling.SymmetricGaussSeidel => new($"{kind}", Sweeps),
        RelaxationScaling.NodeBlocks => NodeBlockScaling.Instance,
        RelaxationScaling.L1 => L1,
        _ => throw Require.Error($"There is no scaling {kind}."),
    };

    /// <summary>1/Σⱼ|aᵢⱼ|, or its counterpart for the level SAS with this diagonal S; 0 in an empty row.</summary>
    private static T[] InverseL1<T>(LevelMatrix a, double[]? scale)
        where T : unmanaged, INumberBase<T>
    {
        (CsrMatrix rows, T[] inverse) = (a.Local, Arrays.Uninitialized<T>(a.RowCount));
        Loop.Ranges(inverse.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                double sum = RowSums.Size(rows.ValuesOf(row)), unit = scale is null ? 1 : scale[row];
                inverse[row] = T.CreateTruncating(sum * unit > 0 ? 1 / (sum * unit * unit) : 0);
            }
        });
        return inverse;
    }

    /// <summary>
    /// D⁻¹/λmax(D⁻¹A) for a diagonal D. The weighted ℓ1 diagonal gives a sure bound on that eigenvalue.
    /// </summary>
    private static Diagonal<double> Estimated(LevelMatrix a, double[] diagonal)
    {
        double[] inverse = Diagonals.Invert([.. diagonal]);
        IEnumerable<double> ratios = a.WeightedL1.Zip(diagonal, (l1, d) => d > 0 ? l1 / d : 0);
        double largest = a.RowSpace.CompleteMaximum(ratios.DefaultIfEmpty().Max()), cap = largest > 0 ? largest : 1;
        var capped = new Diagonal<double>(a.RowCount, inverse, 1 / cap);
        double highest = new Lanczos(a.Operator, capped) { Inner = a.RowSpace, Diagonal = diagonal }.Highest(1e-3);
        return new Diagonal<double>(a.RowCount, inverse, 1 / (cap * Math.Min(1, Margin * highest)));
    }

    private static SymmetricGaussSeidel Sweeps(LevelMatrix a) => a.RowSpace == RowSpace.Local
        ? new SymmetricGaussSeidel(a.Local)
        : throw new CoarsenException(
            "A distributed relaxation needs a diagonal scaling, such as the weighted ℓ1 diagonal, but its scaling is "
            + "SymmetricGaussSeidel, whose sweeps are sequential. Leave the scaling out.");
}
