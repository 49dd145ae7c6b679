namespace Coarsen.Core;

/// <summary>The Rayleigh–Ritz step of LOBPCG, in the coordinates of its basis S = [X P W].</summary>
/// <remarks>
/// The new directions P span what the active vectors have gained from outside the old X. They are taken from the
/// other Ritz vectors, so they are orthonormal and orthogonal to the new X however small that gain is (Hetmaniuk and
/// Lehoucq, 2006).
/// </remarks>
internal sealed class RitzStep
{
    private const double Dependent = 1e-10;

    /// <param name="stiffness">SᵀAS.</param>
    /// <param name="orthonormal">The weights of an M-orthonormal basis of S, whose first columns span X.</param>
    /// <param name="width">The number of vectors in X.</param>
    /// <param name="active">The columns of X that get a direction.</param>
    public RitzStep(SmallMatrix stiffness, SmallMatrix orthonormal, int width, int[] active)
    {
        (double[] values, SmallMatrix ritz) = JacobiEigensolver.Solve(stiffness.Congruent(orthonormal));
        int size = values.Length;
        var gains = new SmallMatrix(size, active.Length);
        for (int j = 0; j < active.Length; j++)
        {
            for (int i = width; i < size; i++)
            {
                gains[i, j] = DenseVectors.Dot(ritz.Column(i)[width..], ritz.Column(active[j])[width..]);
            }
        }

        Directions = DenseBlocks.Orthonormalize(
            gains.Entries, size, active.Length, new double[active.Length * active.Length], Dependent);
        gains = gains.Select(Enumerable.Range(0, Directions));
        var diagonal = new SmallMatrix(size, size);
        for (int i = 0; i < size; i++)
        {
            diagonal[i, i] = values[i];
        }

        DirectionStiffness = diagonal.Congruent(gains);
        double[] both = [.. ritz.Entries.AsSpan(0, size * width), .. ritz.Times(gains).Entries];
        Weights = orthonormal.Times(new(size, width + Directions, both));
        Spread = Math.Abs(values[^1] / values[0]);
    }

    /// <summary>The new [X P] is S times these.</summary>
    public SmallMatrix Weights { get; }

    /// <summary>The number of vectors in the new P.</summary>
    public int Directions { get; }

    /// <summary>PᵀAP of the new P.</summary>
    public SmallMatrix DirectionStiffness { get; }

    /// <summary>The ratio of the highest Ritz value to the lowest.</summary>
    public double Spread { get; }
}
