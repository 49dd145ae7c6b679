namespace Coarsen.Core;

/// <summary>How the spectral radius of a matrix is found.</summary>
public enum RadiusEstimate
{
    /// <summary>Lanczos, to about five digits.</summary>
    Lanczos,

    /// <summary>The power method, to about two digits, from below.</summary>
    PowerMethod,

    /// <summary>Gershgorin's upper bound: the largest absolute row sum.</summary>
    Gershgorin,
}

/// <summary>The largest eigenvalue of a symmetric semidefinite matrix.</summary>
internal static class SpectralRadius
{
    private const int MostPowerSteps = 1000;

    public static double Of(CsrMatrix a, RadiusEstimate estimate) => Of(new WholeMatrix(a), estimate);

    /// <summary>Dividing by Gershgorin's bound keeps squares in range whatever the matrix's scale.</summary>
    public static double Of(AssembledMatrix matrix, RadiusEstimate estimate)
    {
        (MatrixOperator<double> a, RowSpace inner) = (matrix.Operator, matrix.RowSpace);
        double bound = inner.CompleteMaximum(Gershgorin(matrix.OwnRows));
        return bound == 0 ? 0 : bound * estimate switch
        {
            RadiusEstimate.Lanczos => new Lanczos(a, new Diagonal<double>(a.Rows, null, 1 / bound)) { Inner = inner }.Highest(1e-5),
            RadiusEstimate.PowerMethod => Power(a, 1 / bound, inner),
            RadiusEstimate.Gershgorin => 1,
            _ => throw Require.Error($"There is no estimate {estimate} of a spectral radius."),
        };
    }

    [MethodImpl(Jit.Hot)]
    public static double Gershgorin(CsrMatrix a)
    {
        double largest = 0;
        for (int row = 0; row < a.RowCount; row++)
        {
            double sum = 0;
            foreach (double value in a.ValuesOf(row))
            {
                sum += Math.Abs(value);
            }

            largest = Math.Max(largest, sum);
        }

        return largest;
    }

    private static double Power(MatrixOperator<double> a, double factor, RowSpace inner)
    {
        double[] x = new double[a.Rows], y = new double[a.Rows];
        new SeededRandom(1 + (ulong)inner.Part).Fill(x);
        double norm = Math.Sqrt(inner.CompleteSum(DenseVectors.Dot(x, x))), previous = 0;
        for (int step = 0; step < MostPowerSteps && Math.Abs(norm - previous) > 1e-5 * norm; step++)
        {
            (previous, norm) = (norm, Math.Sqrt(inner.CompleteSum(a.Pass(factor / norm, x, new Update<double>(y) { DotWith = y }))));
            (x, y) = (y, x);
        }

        return norm;
    }
}
