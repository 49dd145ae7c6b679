using System.Text;

namespace Coarsen.Core;

/// <summary>The size of one level's matrix.</summary>
/// <param name="Unknowns">Its rows.</param>
/// <param name="NonZeros">Its stored entries.</param>
public readonly record struct LevelSize(int Unknowns, int NonZeros)
{
    internal static LevelSize Of(CsrMatrix matrix) => new(matrix.RowCount, matrix.NonZeros);
}

/// <summary>What a preconditioner consists of.</summary>
public sealed class Description
{
    private Description(IReadOnlyList<LevelSize> levels) => Levels = levels;

    /// <summary>The levels, from the finest to the coarsest.</summary>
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
    public int Subdomains { get; private init; }

    /// <summary>The lengths in the bound on a Schwarz method's condition number; null without a mesh or without subdomains.</summary>
    public SchwarzGeometry? Geometry { get; private init; }

    /// <summary>Of a spectral space: the smallest local λ/λmax that was not kept. Its reciprocal bounds the approximation constant.</summary>
    public double? SmallestRejectedEigenvalue { get; private init; }

    /// <summary>The agglomerate that has <see cref="SmallestRejectedEigenvalue"/>.</summary>
    public int? WeakestAgglomerate { get; private init; }

    /// <summary>The stages that <see cref="Auto"/> chose, as the text of a pipeline; otherwise null.</summary>
    public string? ChosenStages { get; private set; }

    /// <summary>What the user should know about the input and the setup.</summary>
    public IReadOnlyList<string> Notices { get; private init; } = [];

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
            .. Notices,
        ];
        return lines.OfType<string>().Aggregate(text, (all, line) => all.Append("\n  ").Append(line)).ToString();
    }

    internal Description WithStages(string stages)
    {
        var copy = (Description)MemberwiseClone();
        copy.ChosenStages = stages;
        return copy;
    }

    internal static Description Of(LinearSystem system, IEnumerable<LevelSize> coarse, CoarseSpace? space = null, Subdomains? subdomains = null)
    {
        (double Value, int Agglomerate)? weakest = (space?.Tentative as SpectralTentative)?.Weakest;
        return new Description([new LevelSize(system.Unknowns, system.NonZeros), .. coarse])
        {
            Subdomains = subdomains?.Count ?? 0,
            Geometry = subdomains is null || system.Mesh is null ? null : new SchwarzGeometry(system.Mesh, subdomains, space),
            SmallestRejectedEigenvalue = weakest?.Value,
            WeakestAgglomerate = weakest?.Agglomerate,
            Notices = [.. system.Notices, .. subdomains?.Notices ?? [], .. space?.Notices ?? []],
        };
    }
}
