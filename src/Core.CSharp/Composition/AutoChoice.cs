namespace Coarsen.Core;

/// <summary>The methods that <see cref="Auto"/> chooses from. Later releases may add more.</summary>
public enum AutoMethod
{
    /// <summary>A V-cycle on aggregates by strength, smoothed by the filtered Jacobi step.</summary>
    SmoothedAggregation,

    /// <summary>A sparse factorisation.</summary>
    Direct,

    /// <summary>A V-cycle on a spectral space, smoothed by the Chebyshev polynomial of degree 1.</summary>
    Spectral,

    /// <summary>A V-cycle on aggregates by strength that are not smoothed.</summary>
    UnsmoothedAggregation,

    /// <summary>A V-cycle on aggregates by strength, with root-node interpolation of minimal energy.</summary>
    RootNode,

    /// <summary>Polynomial relaxation alone. A solve that it does not finish goes on with one of the others.</summary>
    RelaxationFirst,
}

/// <summary>The method that <see cref="Auto"/> chose, with its parameters.</summary>
public sealed class AutoChoice
{
    internal AutoChoice(AutoMethod method) => Method = method;

    /// <summary>The kind of method.</summary>
    public AutoMethod Method { get; }

    /// <summary>The threshold θ of strength, or of the spectral space; 0 for a factorisation.</summary>
    public double Threshold { get; internal init; }

    /// <summary>The agglomerates of the spectral space; otherwise 0.</summary>
    public int Aggregates { get; internal init; }

    /// <summary>The degree of the cycle's fourth-kind relaxation; 0 for a factorisation.</summary>
    public int Degree { get; internal init; }

    /// <summary>The iterations that a solve takes under relaxation alone before it sets up more; otherwise 0.</summary>
    public int Iterations { get; internal init; }

    /// <summary>Whether a sparsified coarse matrix stands in for the first Galerkin product.</summary>
    public bool IsSparsified { get; internal init; }

    /// <summary>Whether the cycle is stored and applied in single precision.</summary>
    public bool IsSinglePrecision { get; internal init; }

    /// <summary>The D of the cycle's relaxation.</summary>
    public RelaxationScaling Scaling { get; internal init; }

    /// <summary>The block size that was found in the pattern of a matrix that came without one; otherwise 0.</summary>
    public int DetectedBlockSize { get; internal init; }

    /// <summary>Whether an elastic body's rotations were recovered from its matrix.</summary>
    public bool FindsRotations { get; internal set; }

    /// <summary>The choice as the stages of a pipeline.</summary>
    public override string ToString()
    {
        string storage = (IsSparsified ? " |> sparsify" : "") + (IsSinglePrecision ? " |> singlePrecision" : "");
        string relaxation = Invariant($"Relaxation.FourthKind {Degree}");
        relaxation = Scaling == default ? relaxation : $"Relaxation.Scaled(Scaling.{Scaling}, {relaxation})";
        string cycle = $"{storage} |> multigridWith V ({relaxation})";
        string nodes = DetectedBlockSize > 0 ? Invariant($"blockSize {DetectedBlockSize} |> ") : "";
        return nodes + (FindsRotations ? "findRotations |> " : "") + Method switch
        {
            AutoMethod.SmoothedAggregation =>
                Invariant($"aggregateByStrength {Threshold} |> smooth FilteredJacobi{cycle}"),
            AutoMethod.RootNode => Invariant($"aggregateByStrength {Threshold} |> smooth MinimalEnergy{cycle}"),
            AutoMethod.UnsmoothedAggregation => Invariant($"aggregateByStrength {Threshold}{cycle}"),
            AutoMethod.RelaxationFirst => Invariant($"relaxFirst ({relaxation}) {Iterations} auto"),
            AutoMethod.Spectral =>
                Invariant($"aggregateInto {Aggregates} |> spectral {Threshold} |> smooth (Chebyshev 1){cycle}"),
            _ => "subdomains 1 |> localSolver LocalSolver.Exact |> oneLevel",
        };
    }
}
