namespace Coarsen.Core;

/// <summary>How a coarse space is smoothed and stored, on every level.</summary>
internal sealed record Recipe(ProlongatorSmoother[] Smoothers, double DropTolerance = 0, bool IsSingle = false)
{
    /// <summary>Whether a <see cref="SparsifiedMatrix"/> stands in for PᵀAP.</summary>
    public bool IsSparsified { get; init; }

    /// <summary>The layers of nodes by which a basis function grows.</summary>
    public int Reach => Smoothers.Sum(smoother => smoother.Reach);

    public Recipe Then(ProlongatorSmoother smoother) => this with { Smoothers = [.. Smoothers, Require.NotNull(smoother)] };

    public Recipe Dropping(double tolerance) => tolerance is >= 0 and < 1
        ? this with { DropTolerance = tolerance }
        : throw Require.Error($"The drop tolerance must lie in [0, 1), but is {tolerance}.");
}
