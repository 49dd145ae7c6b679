namespace Coarsen.Core;

/// <summary>Keeps a Galerkin product PᵀAP finite, and its diagonal clear of rounding.</summary>
internal static class GalerkinChecks
{
    /// <summary>
    /// What to add to a basis function's energy in A: its energy in diag(A) if it is lost in rounding.
    /// </summary>
    /// <remarks>
    /// Dependent basis functions make a coarse matrix singular, and the next level's may then lie in its null space.
    /// </remarks>
    public static double DiagonalShift(double energy, double inDiagonal) =>
        energy > -1e-11 * inDiagonal && energy < 1e-15 * inDiagonal ? inDiagonal : 0;

    /// <summary>The energy in diag(A) of each row of the restriction.</summary>
    public static double[] DiagonalEnergies(CsrMatrix a, CsrMatrix r)
    {
        double[] fine = Diagonals.Of(a), energies = new double[r.RowCount];
        Loop.Ranges(r.RowCount, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                double scale = 0;
                for (int k = r.Starts[row]; k < r.Starts[row + 1]; k++)
                {
                    scale += r.Entries[k] * r.Entries[k] * fine[r.Indices[k]];
                }

                energies[row] = scale;
            }
        });
        return energies;
    }

    public static CsrMatrix RequireFinite(CsrMatrix coarse) =>
        Extremes.AreFinite(coarse.Entries) ? coarse : throw Overflow();

    public static CoarsenException Overflow() =>
        new("The coarse matrix overflows: the prolongator's smoother diverges. Lower its damping ω or its degree.");
}
