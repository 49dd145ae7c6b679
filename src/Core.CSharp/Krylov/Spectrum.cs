namespace Coarsen.Core;

/// <summary>The eigenvalues of the preconditioned matrix BA, as the Lanczos process finds them.</summary>
/// <remarks>The nullspace of a singular system does not count, but that of a singular B does.</remarks>
public sealed class Spectrum
{
    private readonly Lazy<IReadOnlyList<double>> values;

    /// <summary>The result of a process that ran on BA times this gain.</summary>
    internal Spectrum(Ends ends, Tridiagonal ritz, double gain)
    {
        (Lowest, Highest) = (ends.Lowest / gain, ends.Highest / gain);
        values = Once.Later<IReadOnlyList<double>>(() =>
        {
            double[] all = ritz.Size == 0 ? [Lowest] : ritz.Eigenvalues();
            all = Array.ConvertAll(all, value => Math.Max(Lowest, Math.Min(Highest, value / gain)));
            (all[0], all[^1]) = (Lowest, Highest);
            return Array.AsReadOnly(all);
        });
    }

    /// <summary>The lowest eigenvalue, to about four digits.</summary>
    public double Lowest { get; }

    /// <summary>The highest eigenvalue, to about four digits.</summary>
    public double Highest { get; }

    /// <summary>The Ritz values, ascending from <see cref="Lowest"/> to <see cref="Highest"/>, one to a step.</summary>
    /// <remarks>
    /// They show where eigenvalues lie, not how many there are: the inner ones need not have converged, and one that
    /// has converged may be repeated.
    /// </remarks>
    public IReadOnlyList<double> Values => values.Value;

    /// <inheritdoc/>
    public override string ToString() => Invariant($"spectrum from {Lowest:G5} to {Highest:G5}");
}
