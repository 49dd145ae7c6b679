namespace Coarsen.Core;

/// <summary>The approximate inverses that have no parts.</summary>
internal static class Leaves
{
    /// <summary>A⁻¹, by a sparse factorisation.</summary>
    public static ApproximateInverse Direct(LevelMatrix a) =>
        Factored(a, "The matrix's factor", "Use auto, or another iterative method.", "its factor has a negative pivot");

    /// <summary>The exact inverse of a Galerkin product.</summary>
    public static ApproximateInverse DirectOnCoarseLevel(LevelMatrix a) => Factored(
        a,
        "The coarse matrix's factor",
        "Lower the number of aggregates or the smoother's degree ν, or use multigrid.",
        "its coarse matrix PᵀAP has a negative eigenvalue");

    public static ApproximateInverse Identity(LevelMatrix a) =>
        new("unpreconditioned", a, new Diagonal<double>(a.RowCount, null), (_, matrix) => Identity(matrix))
        {
            Traits = new() { IsScaled = false },
        };

    /// <summary>A relaxation from a zero guess, in double or in single precision.</summary>
    public static ApproximateInverse Relax(LevelMatrix a, Relaxation relaxation, bool inSingle = false)
    {
        Require.NotNull(relaxation);
        ((Operator<float>? single, Operator<double>? inDouble), Cost cost) = PhaseClock.Run(
            SetupPhase.Smoother,
            () => (inSingle ? relaxation.BindInSingle(a) : null, inSingle ? null : relaxation.Bind(a)));
        Operator<double> whole = inDouble ?? SinglePrecision.ForDoubles(a, single!);
        return new("relax", a, whole, (_, matrix) => Relax(matrix, relaxation, inSingle))
        {
            InSingle = single,
            InDouble = inSingle ? Once.Later(() => relaxation.Bind(a)) : null,
            Traits = relaxation.Traits,
            Highest = relaxation.Highest,
            Costs = [cost],
        };
    }

    /// <summary>The user's own operator. Nothing is known of it, and an update leaves it as it is.</summary>
    public static ApproximateInverse OfUser(LevelMatrix a, string name, Operator<double> inverse)
    {
        string word = $"ofFunction \"{name}\"";
        return new(word, a, inverse, (_, matrix) => OfUser(matrix, name, inverse).KeptByUpdate())
        {
            HasFixedPart = true,
            Traits =
                new() { Symmetry = Symmetry.Unknown, NonsymmetricPart = word, IsPositive = false, IsScaled = false },
        };
    }

    private static ApproximateInverse Factored(LevelMatrix a, string what, string remedy, string evidence)
    {
        (Operator<double> factor, TimeSpan time) =
            Timed.Run(() => a.Factor(what, remedy) ?? throw MatrixChecks.NotPositiveDefinite(evidence));
        return new("direct", a, factor, (_, matrix) => Factored(matrix, what, remedy, evidence))
        {
            Highest = 1,
            Costs = [new(SetupPhase.Factorisation, time)],
        };
    }
}
