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

    /// <summary>Fixes the rows that hold only a diagonal entry, though other rows refer to their columns.</summary>
    /// <remarks>All processes call it together. The identity rows of the result are followed by the ghosts.</remarks>
    [MethodImpl(Jit.Hot)]
    public static Constraints FixIdentityRows(AssembledMatrix input, bool[] isFixed)
    {
        CsrMatrix a = input.Local;
        double[] references = new double[a.ColumnCount], reciprocals = new double[isFixed.Length];
        foreach (int column in a.Indices.AsSpan(0, a.Starts[isFixed.Length]))
        {
            references[column]++;
        }

        input.AddBack(references);
        bool any = false;
        for (int row = 0; row < isFixed.Length; row++)
        {
            if (references[row] > 1 && a.ColumnsOf(row) is [int only] && only == row)
            {
                (any, reciprocals[row], isFixed[row]) = (true, isFixed[row] ? 0 : 1 / a.ValuesOf(row)[0], true);
            }
        }

        if (!input.RowSpace.Any(any))
        {
            return new();
        }

        reciprocals = input.Extend(reciprocals);
        int[] columns = [.. reciprocals.Select((value, row) => value == 0 ? -1 : row)];
        CsrMatrix coupling = Submatrices.Select(a, Numbering.Without(isFixed).Inputs(), columns, columns.Length);
        return new() { IdentityRows = reciprocals, Coupling = coupling };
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
