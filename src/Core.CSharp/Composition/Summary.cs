namespace Coarsen.Core;

/// <summary>Disjoint subdomains of the rows that are held here, and the layers by which each is widened.</summary>
/// <param name="Owners">The subdomain of each row.</param>
/// <param name="Overlap">The layers of neighbours.</param>
/// <param name="Count">The subdomains of all processes.</param>
/// <param name="Order">The place of each row in the input's order, where the rows were renumbered.</param>
internal sealed record Decomposition(int[] Owners, int Overlap, long Count, int[]? Order = null);

/// <summary>What a description tells of a coarse space.</summary>
/// <param name="AggregateOf">The aggregate of each row; null for a space without aggregates.</param>
/// <param name="GridSize">The size of the coarse mesh, where the space is a coarse grid's.</param>
/// <param name="Weakest">Of a spectral space: the smallest rejected eigenvalue, and its agglomerate.</param>
internal sealed record SpaceSummary(
    int[]? AggregateOf = null, double? GridSize = null, (double Value, int Agglomerate)? Weakest = null)
{
    /// <summary>The layers of nodes by which smoothing widens a basis function.</summary>
    public int Reach { get; init; }
}

/// <summary>What a description tells of a method besides its tree. It holds no matrix.</summary>
internal sealed record Summary
{
    /// <summary>The sizes of the coarser levels.</summary>
    public MatrixSize[] Below { get; init; } = [];

    public Decomposition? Decomposition { get; init; }

    public SpaceSummary? Space { get; init; }

    public string[] Notices { get; init; } = [];

    /// <summary>What <see cref="Auto"/> chose, if it made the method.</summary>
    public AutoChoice? Choice { get; init; }

    /// <summary>Whether the method has a name of its own, as additive Schwarz and the cycles have.</summary>
    public bool IsNamed { get; init; }

    /// <summary>Whether a slot somewhere in the tree holds a method that the user gave.</summary>
    public bool HasSlots { get; init; }

    /// <summary>Whether a description lists the parts, since the method's name does not tell them.</summary>
    public bool ShowsTree => !IsNamed || HasSlots;

    /// <summary>Whether the subdomains and aggregates may count the rows of another system.</summary>
    public bool IsRenumbered { get; init; }

    /// <summary>The summary of terms on one level: the deepest hierarchy and the first subdomains among them.</summary>
    public static Summary Of(IReadOnlyList<Summary> terms)
    {
        Summary deepest = terms.MaxBy(term => term.Below.Length)!;
        return new()
        {
            Below = deepest.Below,
            Space = deepest.Space,
            Decomposition = terms.FirstOrDefault(term => term.Decomposition is not null)?.Decomposition,
            Notices = [.. terms.SelectMany(term => term.Notices).Distinct()],
            HasSlots = terms.Any(term => term.HasSlots),
            IsRenumbered = terms.Any(term => term.IsRenumbered),
        };
    }
}
