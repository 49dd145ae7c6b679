namespace Coarsen.Core;

/// <summary>Chooses the M of an eigenproblem, and checks the user's own.</summary>
internal static class MassMatrix
{
    private const int LanczosSteps = 40;

    /// <summary>M over the unknowns in the internal order; null for the identity.</summary>
    public static CsrMatrix? Of(LinearSystem system, EigenOptions options) =>
        options.Mass is { } given ? Checked(OverUnknowns(system, given), system)
        : options.IdentityMass || system.Mesh is null ? null
        : system.OrderedMass;

    public static CoarsenException NotDefinite(string evidence) => new(
        $"The mass matrix is not positive definite: {evidence}. Give each unknown a positive mass.");

    private static CsrMatrix OverUnknowns(LinearSystem system, CsrMatrix mass)
    {
        if (mass.RowCount != mass.ColumnCount || (mass.RowCount != system.Size && mass.RowCount != system.Unknowns))
        {
            string other = system.Unknowns == system.Size
                ? ""
                : Invariant($" (or {system.Unknowns} × {system.Unknowns}, without the fixed rows)");
            throw new CoarsenException(
                Invariant($"The mass matrix is {mass.RowCount} × {mass.ColumnCount}, ")
                + Invariant($"where {system.Size} × {system.Size} is needed{other}."));
        }

        int[]? rows = mass.RowCount == system.Size ? system.Numbering.Inputs() : system.Order;
        return rows is null ? mass : Submatrices.Principal(mass, rows);
    }

    private static CsrMatrix Checked(CsrMatrix mass, LinearSystem system)
    {
        double[] diagonal = Diagonals.Of(mass);
        int row = Array.FindIndex(diagonal, entry => !(entry > 0 && double.IsFinite(entry)));
        if (row >= 0)
        {
            throw NotDefinite(Invariant($"its diagonal entry for {system.NameOf(row)} is {diagonal[row]}"));
        }

        AssembledMatrix symmetric = Symmetric(mass, system);

        // A negative mass gives a negative eigenvalue, which the iteration could pass by.
        var jacobi = new Diagonal<double>(mass.RowCount, Diagonals.Invert([.. diagonal]));
        var lanczos = new Lanczos(symmetric.Local.Unsliced, jacobi) { Diagonal = diagonal, MayBeIndefinite = true };
        return lanczos.Estimate(LanczosSteps).Lowest > 0
            ? symmetric.Local
            : throw NotDefinite("the Lanczos process found an eigenvalue that is not positive");
    }

    private static AssembledMatrix Symmetric(CsrMatrix mass, LinearSystem system)
    {
        try
        {
            var checks = new MatrixChecks(system.Options.FirstRow, system.Numbering);
            AssembledMatrix symmetric = checks.Symmetrize(new WholeMatrix(mass));
            checks.RequireMinors(symmetric);
            return symmetric;
        }
        catch (CoarsenException fault)
        {
            throw new CoarsenException(
                fault.Message.Replace("The matrix", "The mass matrix", StringComparison.Ordinal), fault);
        }
    }
}
