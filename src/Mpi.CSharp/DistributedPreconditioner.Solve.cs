namespace Coarsen.Mpi;

/// <content>The solves and the spectral measurements, which are the core's over this system's row space.</content>
public sealed partial class DistributedPreconditioner
{
    internal SolveDriver Driver => field ??= new(
        new(System.Product, System.Unknowns, System.Pinned.RowSpace, Conditioning.Rounding, Conditioning.NullSpace),
        Root.At(null),
        Root.Traits,
        new InputMaps(System.Draft.RightHandSide, System.Draft.ToUnknowns, System.Draft.ToSolution, System.NameOf));

    private Conditioning Conditioning => System.Conditioning;

    private SpectralMeasures Measures => new(Driver, System.Draft.Matrix.Diagonal);

    /// <summary>Solves for b or for the system's own right-hand side. A cancellation on any rank stops all.</summary>
    public DistributedSolution Solve(double[]? b = null, SolveOptions? options = null)
    {
        using IDisposable? own = Setup.LeaveTo(options?.Cancellation ?? default);
        using var stop = new CancellationTokenSource();
        var rows = new DistributedRowSpace(stop, options?.Cancellation ?? default);
        Solution figures = Ranks.Together(() =>
            Driver.Solve(b, SolveOptions.Checked(options) with { Cancellation = stop.Token }, rows));
        (double[] values, figures.X, figures.SetupTime) = (figures.X, [], SetupTime);
        return new DistributedSolution(figures, System.Draft.Keys, values, System.Size, System.FirstRow);
    }

    /// <summary>Solves by the stationary iteration x += B(b − Ax).</summary>
    public DistributedSolution Iterate(double[]? b = null, SolveOptions? options = null) =>
        Solve(b, SolveOptions.Stationary(options));

    /// <summary>κ(BA), by Lanczos. The nullspace of a singular system does not count.</summary>
    public double ConditionNumber() => Ranks.Together(() => Measures.ConditionNumber());

    /// <summary>‖I − BA‖ in the energy norm, by Lanczos.</summary>
    public double ConvergenceFactor() => Ranks.Together(() => Measures.ConvergenceFactor());

    /// <summary>The eigenvalues of BA, by Lanczos, for a linear and symmetric B.</summary>
    public Spectrum Spectrum() => Ranks.Together(() => Measures.Spectrum());
}
