using System.Diagnostics.CodeAnalysis;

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

    public RightHandSideView View => new(Values, Load, Fixed)
    {
        WithIdentityRows = WithIdentityRows,
        HasIdentityRows = WithIdentityRows is not null,
        Notice = Notice,
    };
}

/// <summary>A <see cref="RightHandSide"/> in memory that another owns. An empty span stands for null.</summary>
internal readonly ref struct RightHandSideView(
    ReadOnlySpan<double> values, ReadOnlySpan<double> load, ReadOnlySpan<double> fixedValues)
{
    public ReadOnlySpan<double> Values { get; } = values;

    public ReadOnlySpan<double> Load { get; } = load;

    public ReadOnlySpan<double> Fixed { get; } = fixedValues;

    public ReadOnlySpan<double> WithIdentityRows { get; init; }

    /// <summary>Whether the system has identity rows. A process that holds no row must know that too.</summary>
    public bool HasIdentityRows { get; init; }

    public string? Notice { get; init; }

    /// <summary>Whether fixed values were moved over, so that the load is a vector of its own.</summary>
    public bool IsLifted => Load != Values;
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

    [MemberNotNullWhen(true, nameof(IdentityRows), nameof(Coupling))]
    private bool HasIdentityRows => IdentityRows is not null && Coupling is not null;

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
        double[] reduced = HasIdentityRows || Lift is not null ? Arrays.Uninitialized<double>(load.Length) : load;
        double[]? values = HasIdentityRows ? Arrays.Uninitialized<double>(IdentityRows.Length) : Values;
        Apply(load, b, reduced, values);
        return new RightHandSide(reduced, load, values) { WithIdentityRows = HasIdentityRows ? b : null };
    }

    /// <summary>The same in the caller's room, which is written only as far as it is needed.</summary>
    public RightHandSideView Apply(
        ReadOnlySpan<double> load, ReadOnlySpan<double> b, Span<double> reduced, Span<double> fixedValues)
    {
        if (HasIdentityRows)
        {
            Require.Length(b.Length, IdentityRows.Length, Loads.Name);
            new Update<double>(fixedValues) { Rhs = new(1, b), Scale = IdentityRows }.Run();
            Coupling.Operator.Residual(load, fixedValues, reduced);
            return new RightHandSideView(reduced, load, fixedValues) { WithIdentityRows = b, HasIdentityRows = true };
        }

        if (Lift is not null)
        {
            new Update<double>(reduced) { First = new(1, load), Second = new(-1, Lift) }.Run();
        }

        return new RightHandSideView(Lift is null ? load : reduced, load, Values);
    }
}
