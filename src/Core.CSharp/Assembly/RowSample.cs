namespace Coarsen.Core;

/// <summary>How like a diffusion operator a matrix is, from a seeded sample of its rows.</summary>
/// <param name="PositiveShare">The share of the couplings' weight that is positive; 0 in an M-matrix.</param>
/// <param name="Deficit">The mean of −Σⱼaᵢⱼ/Σⱼ|aᵢⱼ| where that is positive; 0 if the constant is a smooth vector.</param>
/// <param name="ScaledDeficit">The same for the matrix scaled to a unit diagonal.</param>
internal sealed record RowSample(double PositiveShare, double Deficit, double ScaledDeficit)
{
    private const int Samples = 256;
    private const double Slight = 1e-3;

    public bool HasSmoothConstant => Deficit < Slight;

    /// <summary>The share of the rows in which a positive coupling rivals the strongest negative one.</summary>
    public double CancellingShare { get; init; }

    /// <summary>The share of the rows whose negative couplings amount to fewer than three equal ones.</summary>
    public double NarrowShare { get; init; }

    /// <summary>The mean of each row's largest −aᵢⱼ/√(aᵢᵢaⱼⱼ).</summary>
    public double Strongest { get; init; }

    /// <summary>The share of the rows with a neighbour whose diagonal entry is a hundred times their own.</summary>
    public double SoftShare { get; init; }

    /// <summary>
    /// Elements of higher order have more positive couplings than linear ones, but seldom a large one.
    /// </summary>
    public bool IsDiffusion => HasSmoothConstant && PositiveShare < (CancellingShare < 0.25 ? 0.25 : 0.2);

    [MethodImpl(Jit.Hot)]
    public static RowSample Of(CsrMatrix a)
    {
        var random = new SeededRandom(1);
        double[] scale = a.Scales.InverseRoots;
        double positive = 0, all = double.Epsilon, deficit = 0, scaledDeficit = 0, cancelling = 0, narrow = 0;
        double soft = 0, strongest = 0;
        for (int sample = 0; sample < Math.Min(Samples, a.RowCount); sample++)
        {
            int row = a.RowCount <= Samples ? sample : random.Next(a.RowCount);
            double sum = 0, size = double.Epsilon, scaledSum = 0, scaledSize = double.Epsilon;
            double pull = 0, squares = 0, stiffest = scale[row];
            for (int k = a.Starts[row]; k < a.Starts[row + 1]; k++)
            {
                double value = a.Entries[k], scaled = value * scale[row] * scale[a.Indices[k]], coupling = a.Indices[k] == row ? 0 : scaled;
                (sum, size, scaledSum, scaledSize) = (sum + value, size + Math.Abs(value), scaledSum + scaled, scaledSize + Math.Abs(scaled));
                (positive, all) = (positive + Math.Max(0, coupling), all + Math.Abs(coupling));
                double share = Math.Min(0, value * scale[row] * scale[row]);
                (pull, squares) = (pull + share, squares + (share * share));
                stiffest = Math.Min(stiffest, scale[a.Indices[k]]);
            }

            soft += scale[row] > 10 * stiffest ? 1.0 / Math.Min(Samples, a.RowCount) : 0;
            strongest += Math.Abs(a.Scales.Strongest[row]) / (double)Math.Min(Samples, a.RowCount);
            narrow += pull * pull < 2.9 * squares ? 1.0 / Math.Min(Samples, a.RowCount) : 0;
            cancelling += a.Scales.Strongest[row] < 0 ? 1.0 / Math.Min(Samples, a.RowCount) : 0;
            deficit += Math.Max(0, -sum / size) / Math.Min(Samples, a.RowCount);
            scaledDeficit += Math.Max(0, -scaledSum / scaledSize) / Math.Min(Samples, a.RowCount);
        }

        return new(positive / all, deficit, scaledDeficit)
        {
            CancellingShare = cancelling,
            NarrowShare = narrow,
            SoftShare = soft,
            Strongest = strongest,
        };
    }

    /// <summary>A level's near-nullspace for small aggregates. All processes call it together.</summary>
    /// <remarks>
    /// If the level has none and is a diffusion operator whose rows and columns were scaled, it is 1/√aᵢᵢ, which is far
    /// smoother than the constant.
    /// </remarks>
    public static NearNullspace? SmoothVectors(LevelMatrix a)
    {
        if (a.NearNullspace is { } given)
        {
            return given;
        }

        RowSample own = a.Local.Sample;
        double share = (double)a.RowCount / Math.Max(1, a.Size.Unknowns);
        Span<double> means = [share * own.Deficit, share * own.ScaledDeficit];
        a.RowSpace.CompleteSums(means);
        bool isScaled = means[0] > Slight && means[1] < 0.3 * means[0];
        return isScaled ? new NearNullspace(1, a.Local.Scales.InverseRoots[..a.RowCount], null) : null;
    }
}
