namespace Coarsen.Core;

/// <summary>What the construction of an operator shows about its symmetry.</summary>
internal enum Symmetry
{
    /// <summary>It is symmetric.</summary>
    Symmetric,

    /// <summary>Only applying it can tell.</summary>
    Unknown,

    /// <summary>It has a part that is not symmetric.</summary>
    Nonsymmetric,
}

/// <summary>What the construction of a preconditioner B proves about it, which decides how it may be used.</summary>
internal sealed record Traits
{
    /// <summary>The traits of a symmetric positive definite B that approximates A⁻¹.</summary>
    public static Traits Standard { get; } = new();

    public Symmetry Symmetry { get; init; }

    /// <summary>The name of the part that makes B nonsymmetric, if there is one.</summary>
    public string? NonsymmetricPart { get; init; }

    /// <summary>The name of the part that makes B nonlinear; null if B is not known to be nonlinear.</summary>
    public string? NonlinearPart { get; init; }

    /// <summary>An upper bound on the rank of B. A bound below the number of unknowns proves B singular.</summary>
    public long RankBound { get; init; } = long.MaxValue;

    /// <summary>Whether B is symmetric positive semidefinite, and definite unless its rank is bounded.</summary>
    public bool IsPositive { get; init; } = true;

    /// <summary>Whether B scales like A⁻¹ in every row, so that Br has the units and roughly the size of x.</summary>
    public bool IsScaled { get; init; } = true;

    /// <summary>Whether B is linear, symmetric and positive semidefinite by its construction alone.</summary>
    public bool IsProvenPositive => IsPositive && Symmetry == Symmetry.Symmetric && NonlinearPart is null;

    /// <summary>Whether it is definite too. Singular parts whose ranks add up to enough do not prove that.</summary>
    public bool IsProvenDefinite => IsProvenPositive && RankBound == long.MaxValue;
}
