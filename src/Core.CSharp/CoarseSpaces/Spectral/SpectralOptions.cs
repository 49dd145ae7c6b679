namespace Coarsen.Core;

/// <summary>The diagonal D_T of the local eigenproblem A_T q = λ D_T q.</summary>
public enum LocalScaling
{
    /// <summary>The weighted ℓ1 diagonal of A_T, with λmax taken as 1.</summary>
    WeightedL1,

    /// <summary>The diagonal of A_T, with λmax computed.</summary>
    Diagonal,
}

/// <summary>How a spectral coarse space chooses its local eigenvectors.</summary>
public sealed record SpectralOptions
{
    /// <summary>The local scaling.</summary>
    public LocalScaling Scaling { get; init; }

    /// <summary>The fewest vectors that an agglomerate keeps, whatever θ says. Set both bounds alike for a fixed number.</summary>
    public int MinVectors { get; init; } = 1;

    /// <summary>The most vectors that an agglomerate keeps.</summary>
    public int MaxVectors { get; init; } = int.MaxValue;

    /// <summary>Whether the user's own agglomerates too pass a shared node to one that is much stiffer there, as all others do.</summary>
    /// <remarks>Otherwise it joins the lowest-numbered one, which can make the rate depend on the contrast.</remarks>
    public bool StiffestOwner { get; init; }

    internal SpectralOptions Checked()
    {
        Require.AtLeast(MaxVectors, Require.AtLeast(MinVectors, 1, "The fewest vectors of an agglomerate"), "The most vectors of an agglomerate");
        return Enum.IsDefined(Scaling) ? this : throw Require.Error($"There is no local scaling {Scaling}.");
    }
}
