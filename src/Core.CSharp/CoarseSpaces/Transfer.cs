namespace Coarsen.Core;

/// <summary>The prolongator P between two levels, the restriction Pᵀ, and the Galerkin product PᵀAP.</summary>
/// <remarks>How P is stored, and whether it is stored at all, is the business of each subclass.</remarks>
internal abstract class Transfer
{
    /// <summary>PᵀAP, with the coarse near-nullspace.</summary>
    public abstract LevelMatrix Coarse { get; }

    public abstract (Operator<double> Prolong, Operator<double> Restrict) InDouble { get; }

    /// <summary>P and Pᵀ in single precision. Only a transfer whose recipe asks for that must have them.</summary>
    public virtual (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) InSingle =>
        throw new InvalidOperationException("This transfer was not made for single precision.");

    /// <summary>The same P under another matrix with the same unknowns; null if P must be smoothed again.</summary>
    public virtual Transfer? For(LevelMatrix a) => null;
}
