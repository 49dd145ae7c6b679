namespace Coarsen.Core;

/// <summary>Turns a system's own load, or the user's, into the reduced right-hand side that is solved for.</summary>
/// <param name="system">The system.</param>
/// <param name="constraints">Its fixed values.</param>
/// <param name="ownLoad">Its default load on the unknowns; null for ones.</param>
internal sealed class Loads(LinearSystem system, Constraints constraints, double[]? ownLoad)
{
    public const string Name = "The right-hand side b";

    private const string TakenAsLoad =
        "b has an entry to each unknown, and is taken as a load: the Dirichlet values are moved over to it. If it is "
        + "a reduced right-hand side, which holds them already, they count twice: solve it with the reduced matrix "
        + "instead. To say that b is a load, give it an entry to each node.";

    public Constraints Constraints => constraints;

    public double[]? OwnLoad => ownLoad;

    /// <summary>
    /// The default right-hand side, and its values in the input's order. Only a b like it needs them.
    /// </summary>
    private Tuple<RightHandSide, double[]> Own => field ??= new(Default(), system.GetRightHandSide());

    /// <summary>
    /// The right-hand side of the load b, or of the default load if b is null or is its reduced form.
    /// </summary>
    public RightHandSide Reduce(double[]? b)
    {
        Require.Finite(b, Name);
        if (b is null || IsReduced(b, null))
        {
            return Default();
        }

        RightHandSide rhs = constraints.Apply(system.Numbering.ToUnknowns(b, Name), b);
        return MayBeReduced(b) ? rhs with { Notice = TakenAsLoad } : rhs;
    }

    /// <summary>
    /// The same without allocating, in room for two vectors over the unknowns and one over the input.
    /// </summary>
    public RightHandSideView Reduce(
        ReadOnlySpan<double> b, Span<double> load, Span<double> reduced, Span<double> fixedValues)
    {
        Require.Finite(b, Name);
        if (MayBeReduced(b) && AreClose(Own.Item2, b))
        {
            return Own.Item1.View;
        }

        system.Numbering.ToUnknowns(b, load, Name);
        return constraints.Apply(load, b, reduced, fixedValues) with { Notice = MayBeReduced(b) ? TakenAsLoad : null };
    }

    /// <summary>
    /// Whether b is the reduced right-hand side of a load, also after a round trip through 15 digits.
    /// </summary>
    public bool IsReduced(double[] b, double[]? load) => MayBeReduced(b) && AreClose(system.GetRightHandSide(load), b);

    private static bool AreClose(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual)
    {
        int i = 0;
        while (i < expected.Length && Math.Abs(expected[i] - actual[i]) <= 1e-14 * Math.Abs(expected[i]))
        {
            i++;
        }

        return i == expected.Length;
    }

    private bool MayBeReduced(ReadOnlySpan<double> b) =>
        b.Length == system.Unknowns && b.Length != system.Size && constraints.MovesValues;

    /// <summary>
    /// In a graph's floating component of n vertices the first gets b = 1 − n, so that b sums to zero.
    /// </summary>
    private RightHandSide Default()
    {
        double[] values = ownLoad ?? Arrays.Filled(system.Unknowns, 1.0);
        IndexLists? floating = system.Graph is null ? null : system.NullSpace?.Members;
        for (int component = 0; component < floating?.Count; component++)
        {
            int[] members = floating[component].ToArray();
            values[members.MinBy(system.Numbering.InputOf)] -= members.Length;
        }

        return constraints.Apply(values, constraints.IdentityRows is null ? values : Arrays.Filled(system.Size, 1.0));
    }
}
