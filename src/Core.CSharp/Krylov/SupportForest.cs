namespace Coarsen.Core;

/// <summary>An estimate of the error A⁻¹r that sees the modes which a relaxation misses: ‖T⁻¹r‖∞.</summary>
/// <remarks>
/// T keeps the row sums of A, and of each row's couplings to earlier rows the most negative one. For a network
/// T ≤ A, so a part that hangs on weak couplings hangs on no stronger ones in T. The residual of such a part adds up
/// along the forest, however small it is in each row.
/// </remarks>
internal sealed class SupportForest
{
    private readonly int[] parents;
    private readonly double[] weights;

    // The reciprocals of the row sums, each of which counts as at least the rounding error of its row.
    private readonly double[] inverseGrounds;
    private readonly Lazy<double[]> inversePivots;
    private readonly bool isDominant;

    /// <param name="a">A positive definite matrix.</param>
    public SupportForest(CsrMatrix a)
    {
        (parents, weights) = (Arrays.Uninitialized<int>(a.RowCount), Arrays.Uninitialized<double>(a.RowCount));
        inverseGrounds = Arrays.Uninitialized<double>(a.RowCount);
        isDominant = !Loop.Map(a.RowCount, (start, end) => Choose(a, start, end), a.RowsPerTask).Contains(false);
        inversePivots = Once.Later(Factor);
    }

    /// <summary>Whether each row leads to a positive row sum. Otherwise the estimate is as good as infinite.</summary>
    public bool Grounds(CsrMatrix a) => isDominant || Enumerable.Range(0, parents.Length).All(row =>
        weights[row] > 0 || inversePivots.Value[row] * RowSums.Size(a.ValuesOf(row)) < 1e12);

    /// <summary>The estimate for each lane, or a cheaper bound on it if that is within what the lanes allow.</summary>
    public void Errors(ReadOnlySpan<double> r, ReadOnlySpan<double> allowed, Span<double> errors)
    {
        using var work = Pool.Rent<double>(r.Length);
        bool suffices = isDominant;
        if (isDominant)
        {
            new Update<double>(work.Span) { Rhs = new(1, r), Scale = inverseGrounds }.Run();
            MaximumNorm.Of(work.Span, RowSpace.Local, errors);
        }

        for (int lane = 0; lane < errors.Length; lane++)
        {
            suffices &= errors[lane] <= allowed[lane];
        }

        if (!suffices)
        {
            Arrays.Copy(r, work.Span);
            Solve(work.Span, errors.Length);
            MaximumNorm.Of(work.Span, RowSpace.Local, errors);
        }
    }

    /// <summary>Finds the parents of a range of rows. Returns whether all of their sums are positive.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Choose(CsrMatrix a, int start, int end)
    {
        bool arePositive = true;
        for (int row = start; row < end; row++)
        {
            ReadOnlySpan<int> columns = a.ColumnsOf(row);
            ReadOnlySpan<double> values = a.ValuesOf(row);
            (int parent, double lowest, double sum, double size) = (row, 0, 0, 0);
            for (int i = 0; i < values.Length; i++)
            {
                (sum, size) = (sum + values[i], size + Math.Abs(values[i]));
                if (columns[i] < row && values[i] < lowest)
                {
                    (parent, lowest) = (columns[i], values[i]);
                }
            }

            double noise = RoundingModel.Epsilon * size;
            bool isPositive = sum > values.Length * noise;
            (parents[row], weights[row], arePositive) = (parent, -lowest, arePositive & isPositive);
            inverseGrounds[row] = size == 0 ? 0 : 1 / (isPositive ? sum : noise);
        }

        return arePositive;
    }

    /// <summary>Eliminates from the leaves on. A subtree grounds its parent in series with their coupling.</summary>
    [MethodImpl(Jit.Hot)]
    private double[] Factor()
    {
        double[] pivots = new double[parents.Length];
        for (int row = pivots.Length - 1; row >= 0; row--)
        {
            if (inverseGrounds[row] > 0)
            {
                double ground = pivots[row] + (1 / inverseGrounds[row]), inverse = 1 / (ground + weights[row]);
                pivots[parents[row]] += weights[row] * inverse * ground;
                pivots[row] = inverse;
            }
        }

        return pivots;
    }

    /// <summary>y = T⁻¹y. A root is its own parent, with the weight 0.</summary>
    [MethodImpl(Jit.Hot)]
    private void Solve(Span<double> y, int lanes)
    {
        double[] inverses = inversePivots.Value;
        for (int row = inverses.Length - 1; row >= 0; row--)
        {
            double share = weights[row] * inverses[row];
            for (int i = row * lanes, above = parents[row] * lanes; i < (row + 1) * lanes; i++, above++)
            {
                y[above] += share * y[i];
            }
        }

        for (int row = 0; row < inverses.Length; row++)
        {
            double share = weights[row] * inverses[row];
            for (int i = row * lanes, above = parents[row] * lanes; i < (row + 1) * lanes; i++, above++)
            {
                y[i] = (inverses[row] * y[i]) + (share * y[above]);
            }
        }
    }
}
