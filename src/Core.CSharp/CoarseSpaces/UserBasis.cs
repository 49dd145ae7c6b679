namespace Coarsen.Core;

/// <summary>The user's own prolongator as a tentative one.</summary>
internal static class UserBasis
{
    private const int MostFittingSteps = 50;

    /// <param name="system">The system.</param>
    /// <param name="p">A row to each unknown in the input's order, or to each input row.</param>
    public static Tentative Of(LinearSystem system, CsrMatrix p)
    {
        if (p.RowCount != system.Unknowns && p.RowCount != system.Size)
        {
            string orAll = system.Size == system.Unknowns ? "" : Invariant($" (or {system.Size}, with the fixed ones)");
            throw new CoarsenException(
                Invariant($"The basis has the wrong size: it is {p.RowCount} × {p.ColumnCount}, but needs a row to ")
                + Invariant($"each of the {system.Unknowns} unknowns{orAll}, and a column to each basis function."));
        }

        int[] rows = system.Numbering.ToUnknowns(Arrays.Identity(p.RowCount), "The basis");
        p = Submatrices.Select(p, rows, Arrays.Identity(p.ColumnCount), p.ColumnCount);
        return PlainTentative.Given(p, system.Pinned, CoarseNearNullspace(p, system.NearNullspace));
    }

    /// <summary>The coarse vectors that P takes closest to the near-nullspace; null if that is the constant.</summary>
    private static NearNullspace? CoarseNearNullspace(CsrMatrix p, NearNullspace? modes)
    {
        if (p.NonZeros == 0 || (modes is null && KeepsConstants(p)))
        {
            return null;
        }

        modes ??= NearNullspace.Constant(p.RowCount);
        double[] scale = Diagonals.Invert(Diagonals.ColumnPeaks(p)), mode = new double[p.RowCount];
        CsrMatrix scaled = Diagonals.Scaled(p, null, scale), transpose = scaled.Transpose();
        double[] values = new double[p.ColumnCount * modes.Count];
        for (int index = 0; index < modes.Count; index++)
        {
            Multivector.Extract<double>(modes.Values, index, modes.Count, mode);
            double[] fitted = [.. Fit(scaled, transpose, mode).Zip(scale, (value, factor) => value * factor)];
            Multivector.Insert<double>(fitted, index, modes.Count, values);
        }

        return new NearNullspace(modes.Count, values, null);
    }

    /// <summary>Whether most rows sum to 1. Those beside a Dirichlet boundary need not.</summary>
    private static bool KeepsConstants(CsrMatrix p) =>
        2L * Enumerable.Range(0, p.RowCount).Count(row => Math.Abs(RowSums.Of(p.ValuesOf(row)).Sum - 1) < 1e-6)
        > p.RowCount;

    /// <summary>The c with the least ‖Pc − v‖, by conjugate gradients on the normal equations. It spoils v.</summary>
    private static double[] Fit(CsrMatrix p, CsrMatrix transpose, double[] v)
    {
        int size = p.ColumnCount;
        double[] c = new double[size], gradient = new double[size], direction = new double[size];
        double[] image = new double[v.Length];
        double previous = 1, first = 0;
        for (int step = 0; step < MostFittingSteps; step++)
        {
            transpose.Unsliced.Apply(v, gradient);
            double square = DenseVectors.Dot(gradient, gradient);
            first = step == 0 ? square : first;
            if (square <= 1e-24 * first)
            {
                break;
            }

            double beta = square / previous;
            new Update<double>(direction) { First = new(1, gradient), Second = new(beta, direction) }.Run();
            p.Unsliced.Apply(direction, image);
            double length = square / DenseVectors.Dot(image, image);
            DenseVectors.AddScaled(length, direction, c);
            DenseVectors.AddScaled(-length, image, v);
            previous = square;
        }

        return c;
    }
}
