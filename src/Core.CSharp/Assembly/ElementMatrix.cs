namespace Coarsen.Core;

/// <summary>One element's symmetric positive semidefinite matrix, and the 0-based rows of the system that it adds to.</summary>
/// <param name="Rows">The system's row for each row of the matrix.</param>
/// <param name="Values">The square matrix.</param>
public readonly record struct ElementMatrix(int[] Rows, double[,] Values)
{
    // Relative to the diagonal: well above rounding, and below any real fault.
    private const double Tolerance = 1e-9;

    /// <summary>Checks and copies the user's elements.</summary>
    internal static StoredElements Store(int rowCount, IEnumerable<ElementMatrix> elements, int blockSize)
    {
        ElementMatrix[] all = [.. Require.NotNull(elements)];
        double[][] matrices = new double[all.Length][];
        Loop.Ranges(all.Length, (start, end) =>
        {
            for (int index = start; index < end; index++)
            {
                matrices[index] = all[index].Checked(index, rowCount);
            }
        }, 256);
        return new StoredElements(IndexLists.Join([.. all.Select(element => element.Rows)]), rowCount, matrices, blockSize);
    }

    /// <summary>Whether the matrix has a Cholesky factorisation after a shift of its diagonal by the slack.</summary>
    [MethodImpl(Jit.Hot)]
    private static bool IsSemidefinite(double[] matrix, double[] slack)
    {
        int size = slack.Length;
        double[] work = [.. matrix];
        for (int k = 0; k < size; k++)
        {
            double pivot = work[(k * size) + k] + slack[k];
            if (!(pivot > 0))
            {
                return false;
            }

            for (int i = k + 1; i < size; i++)
            {
                DenseVectors.AddScaled(-work[(k * size) + i] / pivot, work.AsSpan((k * size) + i, size - i), work.AsSpan((i * size) + i));
            }
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private double[] Checked(int index, int rowCount)
    {
        CoarsenException Fault(FormattableString what) => Require.Error($"The matrix of element {index} (counting from 0) {Invariant(what)}.");
        int size = Rows?.Length ?? 0;
        if (Rows is null || Values is null || Values.GetLength(0) != size || Values.GetLength(1) != size)
        {
            throw Fault($"must be {size} × {size}, as the element has {size} rows");
        }

        int outside = Rows.AsSpan().IndexOfAnyExceptInRange(0, rowCount - 1);
        if (outside >= 0)
        {
            throw Fault($"adds to row {Rows[outside]}, out of range for {rowCount} rows counted from 0");
        }

        foreach (double value in Values)
        {
            _ = double.IsFinite(value) ? value : throw Fault($"must be finite, but holds {value}");
        }

        double[] matrix = new double[size * size], slack = Slack(size);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                matrix[(i * size) + j] = Math.Abs(Values[i, j] - Values[j, i]) <= Math.Sqrt(slack[i]) * Math.Sqrt(slack[j])
                    ? (Values[i, j] + Values[j, i]) / 2
                    : throw Fault($"is not symmetric: entry ({i}, {j}) is {Values[i, j]}, but ({j}, {i}) is {Values[j, i]}");
            }
        }

        return IsSemidefinite(matrix, slack) ? matrix : throw Fault($"is not positive semidefinite");
    }

    /// <summary>The error allowed in each row. It follows the row's own diagonal, so that a penalty in another hides no fault.</summary>
    [MethodImpl(Jit.Hot)]
    private double[] Slack(int size)
    {
        double diagonal = 0, coupling = 0;
        for (int i = 0; i < size; i++)
        {
            diagonal = Math.Max(diagonal, Math.Abs(Values[i, i]));
            for (int j = 0; j < i; j++)
            {
                coupling = Math.Max(coupling, Math.Abs(Values[i, j]));
            }
        }

        // A row that should be zero holds the rounding of the others.
        double noise = Math.Max(double.Epsilon, coupling > 0 ? 1e-3 * Tolerance * coupling : 1e-15 * diagonal);
        double[] slack = new double[size];
        for (int i = 0; i < size; i++)
        {
            slack[i] = (Tolerance * Math.Abs(Values[i, i])) + noise;
        }

        return slack;
    }
}
