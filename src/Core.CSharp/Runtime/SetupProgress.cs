namespace Coarsen.Core;

/// <summary>A part of a setup that can take long.</summary>
public enum SetupStep
{
    /// <summary>The work between the named steps.</summary>
    Other,

    /// <summary>Reading a file.</summary>
    Reading,

    /// <summary>Assembling, checking and renumbering the system.</summary>
    Assembly,

    /// <summary>Finding subdomains or aggregates.</summary>
    Partitioning,

    /// <summary>The local eigenproblems of a spectral space.</summary>
    Eigenproblems,

    /// <summary>Smoothing a prolongator.</summary>
    Smoothing,

    /// <summary>The coarse matrix PᵀAP.</summary>
    GalerkinProduct,

    /// <summary>The fill-reducing order and the pattern of a factor.</summary>
    Ordering,

    /// <summary>The numerical factorisation of subdomains or of a coarse matrix.</summary>
    Factorisation,

    /// <summary>Estimating extreme eigenvalues.</summary>
    Lanczos,
}

/// <summary>Where a setup stands. A multilevel method goes through some steps once on each level.</summary>
/// <param name="Step">What it is doing.</param>
/// <param name="Fraction">How much of that step is done, from 0 to 1; null where that is not known.</param>
public readonly record struct SetupProgress(SetupStep Step, double? Fraction)
{
    /// <summary>The step and its percentage, such as "factorisation, 40%".</summary>
    public override string ToString()
    {
        string name = Step switch
        {
            SetupStep.Other => "working",
            SetupStep.GalerkinProduct => "Galerkin product",
            SetupStep.Lanczos => "Lanczos",
            _ => Step.ToString().ToLowerInvariant(),
        };
        return Fraction is { } fraction ? Invariant($"{name}, {100 * fraction:0}%") : name;
    }
}
