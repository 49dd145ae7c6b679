namespace Coarsen.Core;

/// <summary>A right-hand side over the unknowns, with the values of the rows that are not unknowns.</summary>
/// <param name="Values">The reduced right-hand side: the load, less what the fixed values contribute.</param>
/// <param name="Load">The load on the unknowns.</param>
/// <param name="Fixed">A value for each input row, of which the fixed ones count; null for zeros.</param>
internal sealed record RightHandSide(double[] Values, double[] Load, double[]? Fixed)
{
    /// <summary>
    /// Where identity rows were taken out, the whole of b, whose norm residuals are relative to; else null.
    /// </summary>
    public double[]? WithIdentityRows { get; init; }

    /// <summary>What the user should know about how b was taken.</summary>
    public string? Notice { get; init; }
}

/// <summary>Fixed rows: Dirichlet values known beforehand, or identity rows whose values come with each right-hand side.</summary>
internal sealed record Constraints
{
    public double[]? Values { get; init; }

    /// <summary>The product of the fixed columns with <see cref="Values"/>.</summary>
    public double[]? Lift { get; init; }

    /// <summary>For each input row, the reciprocal of its only entry if it is an identity row, and otherwise 0.</summary>
    public double[]? IdentityRows { get; init; }

    /// <summary>The unknowns' rows of the input matrix, restricted to the columns of the identity rows.</summary>
    public CsrMatrix? Coupling { get; init; }

    /// <summary>Whether the reduced right-hand side may differ from the load.</summary>
    public bool MovesValues => IdentityRows is not null || Lift.AsSpan().ContainsAnyExcept(0.0, -0.0);

    /// <summary>The rows that hold only a diagonal entry, though other rows still refer to their columns.</summary>
    [MethodImpl(Jit.Hot)]
    public static double[]? FindIdentityRows(CsrMatrix a)
    {
        double[]? reciprocals = null;
        for (int row = 0; row < a.RowCount; row++)
        {
            foreach (int column in a.ColumnsOf(row))
            {
                if (column != row && a.ColumnsOf(column) is [int only] && only == column)
                {
                    (reciprocals ??= new double[a.RowCount])[column] = 1 / a.ValuesOf(column)[0];
                }
            }
        }

        return reciprocals;
    }

    public Constraints Reordered(int[] order) => this with
    {
        Lift = Lift is null ? null : Arrays.Gather(Lift, order),
        Coupling = Coupling is null ? null : Submatrices.Select(Coupling, order, Arrays.Identity(Coupling.ColumnCount), Coupling.ColumnCount),
    };

    /// <summary>Moves the fixed values to the right. The load is over the unknowns, and b is what the user gave.</summary>
    public RightHandSide Apply(double[] load, double[] b)
    {
        if (IdentityRows is not null && Coupling is not null)
        {
            Require.Length(b.Length, IdentityRows.Length, "The right-hand side b");
            double[] values = new double[b.Length], reduced = new double[load.Length];
            new Update<double>(values) { Rhs = new(1, b), Scale = IdentityRows }.Run();
            Coupling.Operator.Residual(load, values, reduced);
            return new RightHandSide(reduced, load, values) { WithIdentityRows = b };
        }

        double[] lifted = Lift is null ? load : Arrays.Uninitialized<double>(load.Length);
        if (Lift is not null)
        {
            new Update<double>(lifted) { First = new(1, load), Second = new(-1, Lift) }.Run();
        }

        return new RightHandSide(lifted, load, Values);
    }
}
