namespace Coarsen.Core;

/// <summary>
/// The combinators that make one approximate inverse of others. Every named method is built from them.
/// </summary>
internal static class Compose
{
    // Applying a method takes a few stack frames for each level of its tree.
    private const int DeepestTree = 400;
    private const int MostKrylovSteps = 1000;
    private const string SumName = "sum";

    /// <summary>B₁ + B₂. A sum on the left is extended, so that a long chain of additions stays flat.</summary>
    public static ApproximateInverse Add(ApproximateInverse left, ApproximateInverse right) =>
        Sum(left.Name == SumName ? [.. left.Parts.Select(part => part.Inverse), right] : [left, right]);

    /// <summary>I − BA = ⋯(I − B₂A)(I − B₁A).</summary>
    /// <param name="stages">B₁, B₂ and so on.</param>
    /// <param name="inSingle">
    /// Whether the residuals between float32 stages are formed in single precision too. That suits one level of a
    /// V-cycle, but not a stage that follows a good solve, whose residual would be mostly rounding.
    /// </param>
    public static ApproximateInverse InTurn(ApproximateInverse[] stages, bool inSingle = false)
    {
        LevelMatrix a = stages[0].Matrix;
        Operator<float>? single = inSingle && stages.All(stage => stage.InSingle is not null)
            ? new MultiplicativeComposition<float>(a.InSingle, [.. stages.Select(stage => stage.InSingle!)])
            : null;
        ApproximateInverse node = Node(
            "inTurn",
            stages,
            operators => new MultiplicativeComposition<double>(a.Operator, operators),
            again => InTurn(again, inSingle),
            single);

        // A symmetric product is positive if no stage but the middle one makes any error grow.
        bool mirrored = stages.SequenceEqual(Enumerable.Reverse(stages));
        bool positive = mirrored && node.Traits.IsPositive && stages[..(stages.Length / 2)].All(b => b.Highest <= 2);
        double middle = stages.Length % 2 == 0 ? 1 : Math.Max(1, stages[stages.Length / 2].Highest);
        bool unproved = !mirrored && node.Traits.Symmetry == Symmetry.Symmetric;
        return node with
        {
            Highest = positive ? middle : double.PositiveInfinity,
            Traits = node.Traits with
            {
                IsPositive = positive,
                IsScaled = node.Traits.IsScaled && (positive || stages.All(b => b.Highest <= 2)),
                Symmetry = unproved ? Symmetry.Unknown : node.Traits.Symmetry,
                NonsymmetricPart = node.Traits.NonsymmetricPart ?? (mirrored ? null : node.Name),
            },
        };
    }

    /// <summary>ωB.</summary>
    public static ApproximateInverse Scaled(ApproximateInverse b, double omega)
    {
        if (!double.IsFinite(omega))
        {
            throw Require.Error($"The factor ω of scaled must be finite, but is {omega}.");
        }

        var factor = new Diagonal<double>(b.Matrix.RowCount, null, omega);
        ApproximateInverse node = Node(
            Invariant($"scaled {omega:G6}"),
            [b],
            operators => new Composition<double>(factor, operators[0]),
            again => Scaled(again[0], omega));
        return node with
        {
            Highest = omega > 0 ? omega * b.Highest : double.PositiveInfinity,
            Traits = b.Traits with
            {
                IsPositive = b.Traits.IsPositive && omega >= 0,
                IsScaled = b.Traits.IsScaled && omega is >= 0.1 and <= 10,
                RankBound = omega == 0 ? 0 : b.Traits.RankBound,
            },
        };
    }

    /// <summary>B/λmax(BA), whose iteration converges.</summary>
    public static ApproximateInverse Damped(ApproximateInverse b)
    {
        if (b.Traits.Symmetry == Symmetry.Nonsymmetric || b.Traits.NonlinearPart is not null)
        {
            throw new CoarsenException(
                "multiplicative damps the subdomains' solves by their largest eigenvalue, so they must be symmetric "
                + $"and linear, and {b.Traits.NonlinearPart ?? b.Traits.NonsymmetricPart} is not. Combine them "
                + "with inTurn and scaled instead.");
        }

        (double highest, TimeSpan time) = Timed.Run(() => b.Matrix.Spectrum(b.At(null)).Highest(1e-4));
        return Scaled(b, 1 / highest).Costing(SetupPhase.Smoother, time) with
        {
            Highest = 1,
            Traits = b.Traits,
            Rebuild = (rebuilder, matrix) => Damped(rebuilder.Of(b, matrix)),
        };
    }

    /// <summary>This many steps of flexible conjugate gradients from zero, preconditioned by B.</summary>
    public static ApproximateInverse KrylovSteps(ApproximateInverse b, int steps)
    {
        if (steps is < 1 or > MostKrylovSteps)
        {
            throw Require.Error($"The number of Krylov steps k must be from 1 to {MostKrylovSteps}, but is {steps}.");
        }

        ApproximateInverse node = Node(
            Invariant($"krylovSteps {steps}"),
            [b],
            operators => new KrylovSteps(b.Matrix.Operator, operators[0], steps, b.Matrix.RowSpace),
            again => KrylovSteps(again[0], steps));
        return node with { Highest = 1, Traits = node.Traits with { NonlinearPart = node.Name } };
    }

    /// <summary>The same B for another matrix of the same size. An update leaves B as it is.</summary>
    /// <param name="b">The approximate inverse.</param>
    /// <param name="a">The other matrix.</param>
    /// <param name="renumber">Makes an operator on the rows of that matrix from one on the rows of B.</param>
    public static ApproximateInverse ApplyTo(
        ApproximateInverse b, LevelMatrix a, Func<Operator<double>, Operator<double>> renumber)
    {
        if (a.Size.Unknowns != b.Matrix.Size.Unknowns)
        {
            throw new CoarsenException(
                Invariant($"applyTo needs a problem of the same size, but this one has {a.Size.Unknowns} unknowns, ")
                + Invariant($"and the preconditioner {b.Matrix.Size.Unknowns}."));
        }

        // Nothing says that the two matrices have the same scale.
        ApproximateInverse node = Node("applyTo", [b], operators => renumber(operators[0]), again => again[0]);
        return node with
        {
            Matrix = a,
            HasFixedPart = true,
            Traits = b.Traits with { IsScaled = false },
            Summary = node.Summary with { IsRenumbered = true },
            Rebuild = (_, matrix) => ApplyTo(b, matrix, renumber).KeptByUpdate(),
        };
    }

    /// <summary>B for its own matrix in another order of the rows.</summary>
    /// <param name="b">The approximate inverse.</param>
    /// <param name="a">The matrix in the other order.</param>
    /// <param name="renumber">Makes an operator in the other order from one in the order of B.</param>
    /// <param name="restore">Takes a matrix from the other order to that of B, for an update.</param>
    public static ApproximateInverse Renumber(
        ApproximateInverse b,
        LevelMatrix a,
        Func<Operator<double>, Operator<double>> renumber,
        Func<LevelMatrix, LevelMatrix> restore) => b with
        {
            Matrix = a,
            Operator = renumber(b.Operator),
            InDouble = b.InDouble is { } exact ? Once.Later(() => renumber(exact.Value)) : null,
            InSingle = null,
            Summary = b.Summary with { IsRenumbered = true },
            Rebuild = (rebuilder, matrix) => Renumber(rebuilder.Of(b, restore(matrix)), matrix, renumber, restore),
        };

    /// <summary>A node over parts, with the traits that every sum of them has.</summary>
    /// <param name="name">The word.</param>
    /// <param name="parts">The parts.</param>
    /// <param name="combine">Makes the operator from those of the parts.</param>
    /// <param name="rebuild">Makes the node again from the rebuilt parts.</param>
    /// <param name="single">The operator on the scaled level in single precision, if it has that form.</param>
    public static ApproximateInverse Node(
        string name,
        ApproximateInverse[] parts,
        Func<Operator<double>[], Operator<double>> combine,
        Func<ApproximateInverse[], ApproximateInverse> rebuild,
        Operator<float>? single = null)
    {
        Operator<double> Combined(bool inDouble) => combine([.. parts.Select((part, index) =>
            part.At(parts.Length == 1 ? null : Invariant($"term {index + 1}"), inDouble))]);

        LevelMatrix a = parts[0].Matrix;
        Operator<double> whole = single is null ? Combined(inDouble: false) : SinglePrecision.ForDoubles(a, single);
        Traits traits = TraitsOfSum([.. parts.Distinct().Select(part => part.Traits)]);

        // Parts that are all singular may leave some error unseen, whatever their ranks add up to.
        bool seesAll = parts.Any(part => part.Traits.RankBound >= a.Size.Unknowns);
        return new(name, a, whole, (rebuilder, matrix) => rebuild([.. parts.Select(b => rebuilder.Of(b, matrix))]))
        {
            InSingle = single,
            InDouble = parts.Any(part => part.InDouble is not null) ? Once.Later(() => Combined(inDouble: true)) : null,
            Traits = traits with { IsScaled = traits.IsScaled && seesAll },
            Parts = [.. parts.Select(part => new Part(part))],
            Depth = Above(parts.Max(part => part.Depth)),
            Costs = [.. parts.SelectMany(part => part.Costs).Distinct()],
            HasFixedPart = parts.Any(part => part.HasFixedPart),
            Summary = Summary.Of([.. parts.Select(part => part.Summary)]),
        };
    }

    /// <summary>The depth of a node whose deepest part has this one.</summary>
    public static int Above(int depth) => depth < DeepestTree ? depth + 1 : throw new CoarsenException(
        Invariant($"The method is nested more than {DeepestTree} deep. Give a long sequence to one inTurn."));

    public static Traits TraitsOfSum(IReadOnlyList<Traits> terms) => new()
    {
        Symmetry = terms.Select(term => term.Symmetry).DefaultIfEmpty().Max(),
        NonsymmetricPart = terms.MaxBy(term => term.Symmetry)?.NonsymmetricPart,
        NonlinearPart = terms.FirstOrDefault(term => term.NonlinearPart is not null)?.NonlinearPart,
        RankBound = long.CreateSaturating(terms.Sum(term => (double)term.RankBound)),
        IsPositive = terms.All(term => term.IsPositive),
        IsScaled = terms.All(term => term.IsScaled),
    };

    private static ApproximateInverse Sum(ApproximateInverse[] terms) =>
        Node(SumName, terms, operators => new Sum<double>(operators), Sum) with
        {
            Highest = terms.Sum(term => term.Highest),
        };
}
