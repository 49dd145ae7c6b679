namespace Coarsen.Core;

/// <summary>A kind of work in a setup, whose time a description gives for each level.</summary>
public enum SetupPhase
{
    /// <summary>Assembling and checking the system.</summary>
    Checks,

    /// <summary>Renumbering the unknowns to suit the cache.</summary>
    Renumbering,

    /// <summary>Finding subdomains.</summary>
    Partitioning,

    /// <summary>Finding aggregates.</summary>
    Aggregation,

    /// <summary>The tentative prolongator, with the eigenproblems of a spectral space.</summary>
    TentativeProlongator,

    /// <summary>Smoothing the prolongator.</summary>
    ProlongatorSmoothing,

    /// <summary>The coarse matrix PᵀAP.</summary>
    GalerkinProduct,

    /// <summary>Converting matrices to the format and the precision in which a solve applies them.</summary>
    Storage,

    /// <summary>The smoother, and the eigenvalue estimates that damp a method.</summary>
    Smoother,

    /// <summary>Ordering and factoring a matrix, or setting up the solvers of all subdomains.</summary>
    Factorisation,

    /// <summary>What <see cref="Auto"/> measured and tried, with the methods that it rejected.</summary>
    Trials,
}

/// <summary>The wall time of one phase of a setup on one level.</summary>
/// <param name="Level">The level, from 0 for the finest. A prolongator and its PᵀAP belong to the level of A.</param>
/// <param name="Phase">The kind of work.</param>
/// <param name="Time">Its time. Work that several parts of a method share counts once.</param>
public readonly record struct PhaseTime(int Level, SetupPhase Phase, TimeSpan Time);
