using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using static Coarsen.Core.LowModesLimits;

namespace Coarsen.Core;

/// <summary>The lowest eigenpairs of a sparse symmetric semidefinite matrix whose norm is near 1.</summary>
/// <param name="Count">The number of pairs kept.</param>
/// <param name="Values">Their eigenvalues, ascending, and then the first one rejected, if there is one.</param>
/// <param name="Vectors">Their orthonormal vectors, one after another.</param>
/// <remarks>
/// The inertia of A − threshold·I says how many eigenvalues lie below the threshold. Inverse subspace iteration then
/// runs on a wider block until that many Ritz values do. Ritz values are upper bounds, so none can have been missed,
/// however tight a cluster is.
/// </remarks>
internal sealed record LowModes(int Count, double[] Values, double[] Vectors)
{
    private const int SlowDense = 200;
    private const int StepsPerWidth = 25;
    private const double KeptResidual = 1e-11;

    // Below this, rounding decides the sign of an eigenvalue, and a null vector would count or not by chance.
    private const double Resolution = 1e-12;

    public double FirstRejected => Values.Length > Count ? Values[Count] : double.PositiveInfinity;

    /// <summary>The pairs at or below the threshold, but no fewer and no more than given.</summary>
    /// <remarks>Where memory is short, it waits for the eigenproblems of other threads to end.</remarks>
    public static LowModes Of(CsrMatrix a, double threshold, int fewest, int most)
    {
        int n = a.RowCount;
        threshold = Math.Max(threshold, Resolution);
        if (n <= 24)
        {
            return Dense(a, threshold, fewest, most);
        }

        var structure = new Supernodes(a);
        RequireFactor(structure);
        using var lease = new MemoryLease();
        lease.Resize(Bytes(structure, 0));
        int below = CountBelow(a, structure, threshold), kept = Math.Min(n, Math.Clamp(below, fewest, most));
        void MakeRoom(int width)
        {
            RequireWidth(n, width, Invariant($"{kept}"));
            lease.Resize(Bytes(structure, IsThin(n, width) ? width : n));
        }

        MakeRoom(FirstWidth(kept));

        // The iteration is fast if the shift is small beside the eigenvalues kept, and a cap keeps those far below the threshold.
        double shift = threshold / 8 * Math.Min(1, (double)kept / Math.Max(1, below));
        var inverse = new LdlFactor(a, structure, Arrays.Filled(n, Math.Max(shift, Resolution)));
        if (inverse.NegativePivots > 0)
        {
            throw NotSemidefinite();
        }

        double[] start = [];
        for (int width = FirstWidth(kept); IsThin(n, width); width *= 2)
        {
            if (Iterate(a, inverse, width, kept, ref start) is { } found && Confirms(a, structure, found, below, threshold))
            {
                return found;
            }

            MakeRoom(2 * width);
            inverse = below == 0 ? InverseNearLowest(a, structure, threshold, 2 * width) : inverse;
        }

        return Dense(a, threshold, fewest, most);
    }

    /// <summary>About the operations of <see cref="Of"/>: ten steps of dense algebra on a block, or the dense solver.</summary>
    public static double Work(CsrMatrix a, double threshold, int fewest, int most)
    {
        var structure = new Supernodes(a);
        using var lease = new MemoryLease();
        lease.Resize(Bytes(structure, 0));
        int kept = Math.Clamp(CountBelow(a, structure, Math.Max(threshold, Resolution)), fewest, most);
        double width = Math.Min(FirstWidth(Math.Min(kept, a.RowCount)), a.RowCount / 3.0);
        return 100 * width * width * a.RowCount;
    }

    /// <summary>The eigenvalues below the shift. A shift that meets a zero pivot is nudged up.</summary>
    public static int CountBelow(CsrMatrix a, Supernodes structure, double shift)
    {
        var factor = new LdlFactor(a, structure, Arrays.Filled(a.RowCount, -shift));
        return (factor.DroppedPivots == 0 ? factor : new LdlFactor(a, structure, Arrays.Filled(a.RowCount, -shift - (1e-8 * Math.Abs(shift))))).NegativePivots;
    }

    /// <summary>The eigenpairs of QᵀAQ for the columns of Q, ascending. The images AQ are left for the caller.</summary>
    [MethodImpl(Jit.Hot)]
    public static (double[] Values, double[] Rotation) RayleighRitz(CsrMatrix a, double[] q, double[] images)
    {
        int n = a.RowCount, width = q.Length / n;
        double[] small = new double[width * width];
        for (int j = 0; j < width; j++)
        {
            a.Operator.Apply(q.AsSpan(j * n, n), images.AsSpan(j * n, n));
            for (int i = 0; i <= j; i++)
            {
                small[(i * width) + j] = small[(j * width) + i] = DenseVectors.Dot(q.AsSpan(i * n, n), images.AsSpan(j * n, n));
            }
        }

        // The dense solver squares entries, which must not overflow or vanish.
        double scale = Math.ScaleB(1, Math.ILogB(Math.Max(1e-300, Math.Abs(TensorPrimitives.MaxMagnitude<double>(small)))));
        TensorPrimitives.Divide(small, scale, small);
        (double[] values, double[] rotation) = Eigenpairs(small, width);
        TensorPrimitives.Multiply(values, scale, values);
        return (values, rotation);
    }

    /// <summary>The memory of two factors, of the blocks of this width, and of the vectors that are kept.</summary>
    private static double Bytes(Supernodes structure, int width) =>
        (2.0 * sizeof(double) * structure.Entries)
        + ((double)(BytesPerBlockEntry + sizeof(double)) * structure.Order.Length * width);

    private static CoarsenException NotSemidefinite() => new("Its matrix is not positive semidefinite.");

    /// <summary>(A − σI)⁻¹, with σ below the spectrum and much closer to its lowest eigenvalue than to the one past a block of this width.</summary>
    /// <remarks>A dominant diagonal crowds the eigenvalues together far from 0, where no shift near 0 tells them apart.</remarks>
    private static LdlFactor InverseNearLowest(CsrMatrix a, Supernodes structure, double low, int width)
    {
        double high = Diagonals.Of(a).Min();
        int belowHigh = a.RowCount;
        while (high - low > KeptResidual && (belowHigh > width || CountBelow(a, structure, high + (8 * (high - low))) > width))
        {
            double middle = (low + high) / 2;
            var factor = new LdlFactor(a, structure, Arrays.Filled(a.RowCount, -middle));
            int count = factor.NegativePivots + factor.DroppedPivots;
            (low, high, belowHigh) = count == 0 ? (middle, high, belowHigh) : (low, middle, count);
        }

        return new LdlFactor(a, structure, Arrays.Filled(a.RowCount, (Math.Max(high - low, KeptResidual) / 8) - low));
    }

    /// <summary>Whether no eigenvalue below the last one kept is missing.</summary>
    private static bool Confirms(CsrMatrix a, Supernodes structure, LowModes found, int below, double threshold)
    {
        double last = found.Values[found.Count - 1];
        return below == found.Count
            ? last <= threshold * (1 + 1e-6)
            : CountBelow(a, structure, (last * (1 - 1e-6)) - 1e-10) < found.Count;
    }

    private static LowModes Dense(CsrMatrix a, double threshold, int fewest, int most)
    {
        int n = a.RowCount;
        double[] dense = new double[n * n];
        for (int row = 0; row < n; row++)
        {
            for (int k = a.Starts[row]; k < a.Starts[row + 1]; k++)
            {
                dense[(row * n) + a.Indices[k]] = a.Entries[k];
            }
        }

        (double[] values, double[] vectors) = Eigenpairs(dense, n);
        int kept = Math.Min(n, Math.Clamp(values.Count(value => value <= threshold), fewest, most));
        return values[0] < -Math.Max(threshold / 8, Resolution) ? throw NotSemidefinite() : new LowModes(kept, values[..Math.Min(n, kept + 1)], vectors[..(kept * n)]);
    }

    private static (double[] Values, double[] Vectors) Eigenpairs(double[] symmetric, int n)
    {
        var matrix = new DenseMatrix(n, n, symmetric);
        var pairs = n < SlowDense
            ? matrix.Evd(Symmetricity.Symmetric)
            : Setup.Abandonable(() => matrix.Evd(Symmetricity.Symmetric));
        return ([.. pairs.EigenValues.Select(value => value.Real)], pairs.EigenVectors.AsColumnMajorArray());
    }

    /// <summary>The pairs, or null if a block of this width is too slow. The block is left in start for a wider one to go on from.</summary>
    [MethodImpl(Jit.Hot)]
    private static LowModes? Iterate(CsrMatrix a, LdlFactor inverse, int width, int kept, ref double[] start)
    {
        int n = a.RowCount;
        double[] x = new double[n * width], y = new double[x.Length], ay = new double[x.Length], small = new double[width * width];
        var random = new SeededRandom((ulong)width);
        random.Fill(x);
        start.CopyTo(x, 0);
        start = x;
        for (int step = 0; step < StepsPerWidth; step++)
        {
            for (int j = 0; j < width; j++)
            {
                Setup.ThrowIfCancelled();
                inverse.Apply(x.AsSpan(j * n, n), ay.AsSpan(j * n, n));
                inverse.Apply(ay.AsSpan(j * n, n), y.AsSpan(j * n, n));
            }

            // With a tiny threshold the null vectors can swamp a random start.
            for (int rank; (rank = DenseBlocks.Orthonormalize(y, n, width, small, 1e-14)) < width;)
            {
                random.Fill(y.AsSpan(rank * n));
            }

            (double[] values, double[] rotation) = RayleighRitz(a, y, ay);
            DenseBlocks.Combine(y, n, width, rotation, x);
            DenseBlocks.Combine(ay, n, width, rotation, y.AsSpan(0, (kept + 1) * n));
            bool converged = true;
            for (int j = 0; j <= kept && converged; j++)
            {
                // The first rejected eigenvalue is only reported, and its error is the square of its residual.
                DenseVectors.AddScaled(-values[j], x.AsSpan(j * n, n), y.AsSpan(j * n, n));
                converged = DenseVectors.Norm(y.AsSpan(j * n, n)) <= KeptResidual + (j < kept ? 0 : 3e-3 * values[j]);
            }

            if (converged)
            {
                return new LowModes(kept, values[..(kept + 1)], x[..(kept * n)]);
            }
        }

        return null;
    }
}
