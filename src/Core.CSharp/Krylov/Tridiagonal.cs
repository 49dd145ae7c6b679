namespace Coarsen.Core;

/// <summary>The growing symmetric tridiagonal matrix of a Lanczos process, and its eigenvalues.</summary>
internal sealed class Tridiagonal
{
    private readonly List<double> diagonal = [];
    private readonly List<double> beside = [];

    public int Size => diagonal.Count;

    /// <summary>Adds a row. Its coupling joins it to the row that will come next.</summary>
    public void Add(double entry, double coupling)
    {
        diagonal.Add(entry);
        beside.Add(coupling);
    }

    /// <summary>The lowest (sign 1) or highest (sign −1) eigenvalue of the leading rows, by bisection on the Sturm sequence.</summary>
    /// <returns>The eigenvalue, and the norm of its Ritz vector's residual.</returns>
    [MethodImpl(Jit.Hot)]
    public (double Value, double Residual) Extreme(int sign, int size)
    {
        double radius = 0;
        for (int i = 0; i < size; i++)
        {
            radius = Math.Max(radius, Math.Abs(diagonal[i]) + (2 * beside[i]));
        }

        double below = -2 * radius, above = 2 * radius;
        for (int step = 0; step < 100 && above - below > 4e-16 * Math.Max(Math.Abs(below), Math.Abs(above)); step++)
        {
            double middle = (below + above) / 2;
            (below, above) = Slope(sign, size, middle) > 0 ? (middle, above) : (below, middle);
        }

        // At an eigenvalue, the slope of the last pivot is the inverse square of the eigenvector's last entry.
        return (sign * below, radius == 0 ? 0 : beside[size - 1] / Math.Sqrt(Slope(sign, size, below)));
    }

    /// <summary>All eigenvalues in ascending order, each by bisection on the count of negative pivots.</summary>
    public double[] Eigenvalues()
    {
        double lowest = Extreme(1, Size).Value, highest = Extreme(-1, Size).Value;
        double[] values = new double[Size];
        Loop.Each(Size, index =>
        {
            (double below, double above) = (lowest, highest);
            for (int step = 0; step < 52; step++)
            {
                double middle = (below + above) / 2;
                (below, above) = CountBelow(middle) > index ? (below, middle) : (middle, above);
            }

            values[index] = (below + above) / 2;
        });
        return values;
    }

    [MethodImpl(Jit.Hot)]
    private int CountBelow(double shift)
    {
        (int count, double pivot, double coupling) = (0, 1.0, 0.0);
        for (int i = 0; i < Size; coupling = beside[i++])
        {
            pivot = diagonal[i] - shift - (coupling / pivot * coupling);
            pivot = pivot == 0 ? -double.Epsilon : pivot;
            count += pivot < 0 ? 1 : 0;
        }

        return count;
    }

    /// <summary>How fast the last pivot of sign·T − shift falls with the shift; 0 unless that matrix is positive definite.</summary>
    [MethodImpl(Jit.Hot)]
    private double Slope(int sign, int size, double shift)
    {
        double pivot = 1, slope = 0, coupling = 0;
        for (int i = 0; i < size; coupling = beside[i++])
        {
            double ratio = coupling / pivot;
            slope = 1 + (ratio * ratio * slope);
            pivot = (sign * diagonal[i]) - shift - (ratio * coupling);
            if (!(pivot > 0))
            {
                return 0;
            }
        }

        return slope;
    }
}
