namespace Coarsen.Core;

/// <summary>The local solves of overlapping subdomains, and the Schwarz methods that combine them.</summary>
/// <remarks>It serves one process and many, where each process solves the subdomains of its own rows.</remarks>
internal sealed class Schwarz
{
    private readonly Decomposition decomposition;
    private readonly LocalSolver solver;
    private readonly string[] notices;
    private readonly Lazy<ApproximateInverse> restricted;
    private readonly Lazy<ApproximateInverse> damped;

    /// <param name="a">The level's matrix.</param>
    /// <param name="decomposition">Its subdomains.</param>
    /// <param name="solver">How each is solved.</param>
    /// <param name="partitioning">The time that the subdomains took.</param>
    /// <param name="notices">What the user should know of them.</param>
    public Schwarz(LevelMatrix a, Decomposition decomposition, LocalSolver solver, Cost partitioning, string[] notices)
    {
        (this.decomposition, this.solver, this.notices) = (decomposition, solver, notices);
        int[] owners = decomposition.Owners;
        ((Func<Operator<double>, Operator<double>> onLevel, LocalSolves solves), TimeSpan time) = Timed.Run(() =>
        {
            OverlappingBlocks blocks = a.Widen(IndexLists.Group(owners, Labels.Count(owners)), decomposition.Overlap);
            if (solver.HoldsMethod && decomposition.Order is { } order)
            {
                blocks = blocks with { Blocks = InInputOrder(blocks.Blocks, order) };
            }

            return (blocks.OnLevel, solver.Bind(blocks));
        });
        OneLevel = new("oneLevel", a, onLevel(solves.Sum()), (rebuilder, matrix) => For(rebuilder, matrix).OneLevel)
        {
            InDouble = solves.InDouble is { } exact ? Once.Later(() => onLevel(exact().Sum())) : null,
            Traits = solver.HoldsMethod ? Agreed(solves.Traits, a.RowSpace) : Traits.Standard,
            Parts = solves.Largest is { } largest ? [new(largest, Slot.LocalMethod)] : [],
            Depth = Compose.Above(solves.Largest?.Depth ?? 0),
            Costs = [partitioning, new(SetupPhase.Factorisation, time)],
            HasFixedPart = solver.HoldsMethod && a.RowSpace.Any(solves.HasFixedPart),
            Summary = new()
            {
                Decomposition = decomposition,
                Notices = notices,
                IsNamed = true,
                HasSlots = solver.HoldsMethod,
            },
        };
        damped = Once.Later(() => Compose.Damped(OneLevel));
        restricted = Once.Later(() => OneLevel with
        {
            Name = "restricted",
            Operator = onLevel(solves.Restricted(owners)),
            InDouble = solves.InDouble is { } exact ? Once.Later(() => onLevel(exact().Restricted(owners))) : null,
            Rebuild = (rebuilder, matrix) => For(rebuilder, matrix).Restricted,
            Traits = OneLevel.Traits with
            {
                Symmetry = Symmetry.Nonsymmetric,
                NonsymmetricPart = "restricted",
                IsPositive = false,
            },
        });
    }

    /// <summary>Σ RᵢᵀBᵢRᵢ.</summary>
    public ApproximateInverse OneLevel { get; }

    /// <summary>Σ R̃ᵢᵀBᵢRᵢ, where R̃ᵢ keeps only the rows that subdomain i has before its overlap.</summary>
    public ApproximateInverse Restricted => restricted.Value;

    public ApproximateInverse Additive(CoarseLevel space) => Compose.Add(OneLevel, Correction(space)).Named("additive");

    public ApproximateInverse Hybrid(CoarseLevel space)
    {
        ApproximateInverse correction = Correction(space);
        return Compose.InTurn([correction, OneLevel, correction]).Named("hybrid");
    }

    public ApproximateInverse Multiplicative(CoarseLevel space) =>
        Compose.InTurn([damped.Value, Correction(space), damped.Value]).Named("multiplicative");

    /// <summary>A user's method sees the rows of its subdomain in the order in which the input has them.</summary>
    private static IndexLists InInputOrder(IndexLists blocks, int[] order)
    {
        int[] rows = Arrays.Copy<int>(blocks.Items), places = Arrays.Gather(order, rows);
        Loop.Each(blocks.Count, block => Array.Sort(places, rows, blocks.Starts[block], blocks[block].Length));
        return new IndexLists(blocks.Starts, rows);
    }

    /// <summary>The traits of the local methods of all processes, which must agree on what a solve may do.</summary>
    private static Traits Agreed(Traits own, RowSpace rows)
    {
        var symmetry = (Symmetry)(int)rows.CompleteMaximum((int)own.Symmetry);
        return new()
        {
            Symmetry = symmetry,
            NonsymmetricPart = symmetry == Symmetry.Symmetric ? null : own.NonsymmetricPart ?? Slot.LocalMethod,
            NonlinearPart = rows.Any(own.NonlinearPart is not null) ? own.NonlinearPart ?? Slot.LocalMethod : null,
            RankBound = long.CreateSaturating(rows.CompleteSum(own.RankBound)),
            IsPositive = !rows.Any(!own.IsPositive),
            IsScaled = !rows.Any(!own.IsScaled),
        };
    }

    private ApproximateInverse Correction(CoarseLevel space) => space.Matrix != OneLevel.Matrix
        ? throw new CoarsenException(
            "The coarse space and the subdomains belong to different systems. Build both from the same one.")
        : space.Recipe.IsSingle
        ? throw new CoarsenException(
            "Single precision is for twoGrid and multigrid. Leave it out for a Schwarz method.")
        : space.Correction;

    private Schwarz For(Rebuilder rebuilder, LevelMatrix matrix) =>
        rebuilder.Of(this, matrix, () => new Schwarz(matrix, decomposition, solver, new(default, default), notices));
}
