using System.Text;

namespace Coarsen.Core;

/// <summary>The size of one level's matrix.</summary>
/// <param name="Unknowns">Its rows.</param>
/// <param name="NonZeros">Its stored entries.</param>
public readonly record struct LevelSize(int Unknowns, int NonZeros);

/// <summary>What a preconditioner consists of.</summary>
public sealed class Description
{
    private readonly bool showsTree;

    internal Description(LinearSystem system, ApproximateInverse method, Cost storage)
    {
        Summary summary = method.Summary;
        IEnumerable<LevelSize> below =
            summary.Below.Select(size => new LevelSize((int)size.Unknowns, (int)size.NonZeros));
        Levels = [new(system.Unknowns, system.NonZeros), .. below];
        (Tree, showsTree, Choice) = (MethodTree.Of(method), summary.ShowsTree, summary.Choice);
        Phases = PhaseTimes.Of(method, system.SetupCost, storage);
        Subdomains = (int)(summary.Decomposition?.Count ?? 0);
        Geometry = summary is { Decomposition: { } subdomains, IsRenumbered: false } && system.Mesh is { } mesh
            ? new SchwarzGeometry(mesh, system.Numbering, subdomains, summary.Space)
            : null;
        SmallestRejectedEigenvalue = summary.Space?.Weakest?.Value;
        WeakestAgglomerate = summary.Space?.Weakest?.Agglomerate;
        Notices = [.. system.Notices, .. summary.Notices];
    }

    /// <summary>The parts of the method, each with its size and its setup time.</summary>
    public MethodTree Tree { get; }

    /// <summary>The time of each phase on each level. The sum is <see cref="Preconditioner.SetupTime"/>.</summary>
    public IReadOnlyList<PhaseTime> Phases { get; }

    /// <summary>
    /// The levels, from the finest to the coarsest. Of several terms, those of the one with the most.
    /// </summary>
    public IReadOnlyList<LevelSize> Levels { get; }

    /// <summary>The unknowns of the system.</summary>
    public int Unknowns => Levels[0].Unknowns;

    /// <summary>The rows of the first coarse matrix; 0 for a one-level method.</summary>
    public int CoarseSize => Levels.ElementAtOrDefault(1).Unknowns;

    /// <summary>The stored entries of the first coarse matrix.</summary>
    public int CoarseNonZeros => Levels.ElementAtOrDefault(1).NonZeros;

    /// <summary>The entries of all levels over those of the finest.</summary>
    public double OperatorComplexity => Levels[0].NonZeros == 0 ? 1 : Levels.Sum(level => (double)level.NonZeros) / Levels[0].NonZeros;

    /// <summary>The number of subdomains of a Schwarz method, and otherwise 0.</summary>
    public int Subdomains { get; }

    /// <summary>The lengths in the bound on a Schwarz method's condition number; null without a mesh or without subdomains.</summary>
    public SchwarzGeometry? Geometry { get; }

    /// <summary>Of a spectral space: the smallest local λ/λmax that was not kept. Its reciprocal bounds the approximation constant.</summary>
    public double? SmallestRejectedEigenvalue { get; }

    /// <summary>The agglomerate that has <see cref="SmallestRejectedEigenvalue"/>.</summary>
    public int? WeakestAgglomerate { get; }

    /// <summary>What <see cref="Auto"/> chose; otherwise null.</summary>
    public AutoChoice? Choice { get; }

    /// <summary>That choice as the text of a pipeline; otherwise null.</summary>
    public string? ChosenStages => Choice?.ToString();

    /// <summary>What the user should know about the input and the setup.</summary>
    public IReadOnlyList<string> Notices { get; }

    /// <inheritdoc/>
    public override string ToString()
    {
        var text = new StringBuilder(Invariant($"{Unknowns} unknowns, coarse size {CoarseSize}, operator complexity {OperatorComplexity:0.000}"));
        IEnumerable<string?> lines =
        [
            .. Levels.Select((level, index) => Invariant($"level {index}: {level.Unknowns} unknowns, {level.NonZeros} nonzeros")),
            Subdomains > 0 ? Invariant($"{Subdomains} subdomain{(Subdomains == 1 ? "" : "s")}") : null,
            Geometry?.ToString(),
            WeakestAgglomerate is null ? null : Invariant($"smallest rejected eigenvalue {SmallestRejectedEigenvalue:G4}, in agglomerate {WeakestAgglomerate}"),
            .. PhaseTimes.Lines(Phases),
            .. showsTree ? Tree.ToString().Split('\n') : [],
            .. Notices,
        ];
        return lines.OfType<string>().Aggregate(text, (all, line) => all.Append("\n  ").Append(line)).ToString();
    }
}
