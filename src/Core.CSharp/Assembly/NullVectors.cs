namespace Coarsen.Core;

/// <summary>The null vectors of one floating component besides its constant, such as the other motions of a rigid body.</summary>
/// <param name="basis">The vectors over the component's rows, one after another: orthonormal, and of zero mean.</param>
/// <param name="count">Their number.</param>
internal sealed class NullVectors(double[] basis, int count)
{
    // A product below this share of its terms is rounding.
    private const double Rounding = 1e-13;
    private const double Dependent = 1e-8;

    public static NullVectors None { get; } = new([], 0);

    public int Count => count;

    /// <summary>
    /// Those of the modes that the matrix takes to zero on these rows, within its entries' precision.
    /// </summary>
    public static NullVectors Among(NearNullspace modes, CsrMatrix a, int[] rows, double precision)
    {
        // Resetting the diagonal of a rounded matrix may have doubled the error of a row.
        double rounding = Math.Max(Rounding, 2 * precision);
        int[] found = [.. Enumerable.Range(0, modes.Count).Where(mode => IsNull(modes, mode, a, rows, rounding))];
        double[] block = [.. rows.Select(_ => 1.0), .. found.SelectMany(mode => rows.Select(row => modes[row][mode]))];
        int columns = found.Length + 1, rank = DenseBlocks.Orthonormalize(block, rows.Length, columns, new double[columns * columns], Dependent);
        return rank == 1 ? None : new(block[rows.Length..(rank * rows.Length)], rank - 1);
    }

    /// <summary>The norm of the vector's part in these.</summary>
    public double PartOf(ReadOnlySpan<int> rows, ReadOnlySpan<double> vector)
    {
        double norm = 0;
        for (int k = 0; k < count; k++)
        {
            norm = double.Hypot(norm, Overlap(k, rows, vector));
        }

        return norm;
    }

    /// <summary>Removes the vector's part in these.</summary>
    [MethodImpl(Jit.Hot)]
    public void Project(ReadOnlySpan<int> rows, Span<double> vector)
    {
        for (int k = 0; k < count; k++)
        {
            double overlap = Overlap(k, rows, vector);
            for (int i = 0; i < rows.Length; i++)
            {
                vector[rows[i]] -= overlap * basis[(k * rows.Length) + i];
            }
        }
    }

    /// <summary>A row for the constant and for each of these, on which no null vector is all zero: stiff ones, far apart.</summary>
    /// <remarks>This is Gram–Schmidt with pivoting, on the rows of the basis.</remarks>
    [MethodImpl(Jit.Hot)]
    public int[] Supports(ReadOnlySpan<int> rows, double[] diagonal)
    {
        int width = count + 1;
        double[] rest = new double[rows.Length * width];
        for (int i = 0; i < rows.Length; i++)
        {
            rest[i * width] = 1;
            for (int k = 0; k < count; k++)
            {
                rest[(i * width) + k + 1] = Math.Sqrt(rows.Length) * basis[(k * rows.Length) + i];
            }
        }

        int[] supports = new int[width];
        double[] pivot = new double[width];
        for (int step = 0; step < width; step++)
        {
            (int best, double most) = (0, -1);
            for (int i = 0; i < rows.Length; i++)
            {
                Span<double> row = rest.AsSpan(i * width, width);
                if (step > 0)
                {
                    DenseVectors.AddScaled(-DenseVectors.Dot(pivot, row) / DenseVectors.Dot(pivot, pivot), pivot, row);
                }

                double weight = diagonal[rows[i]] * DenseVectors.Dot(row, row);
                (best, most) = weight > most ? (i, weight) : (best, most);
            }

            supports[step] = rows[best];
            rest.AsSpan(best * width, width).CopyTo(pivot);
        }

        return supports;
    }

    [MethodImpl(Jit.Hot)]
    private static bool IsNull(NearNullspace modes, int mode, CsrMatrix a, int[] rows, double rounding)
    {
        double peak = rows.Max(row => Math.Abs(modes[row][mode]));
        foreach (int row in rows)
        {
            double sum = 0, size = 0;
            for (int k = a.Starts[row]; k < a.Starts[row + 1]; k++)
            {
                sum += a.Entries[k] * modes[a.Indices[k]][mode];
                size += Math.Abs(a.Entries[k]);
            }

            if (Math.Abs(sum) > rounding * size * peak)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private double Overlap(int k, ReadOnlySpan<int> rows, ReadOnlySpan<double> vector)
    {
        double sum = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            sum += basis[(k * rows.Length) + i] * vector[rows[i]];
        }

        return sum;
    }
}
