using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>Starts each solve from the best combination of recent solutions, in the energy norm.</summary>
/// <remarks>
/// This is Fischer's projection. The basis Q holds what each solve added to its guess, which is nearly A-orthogonal to
/// the earlier vectors, and the Cholesky factor L of QᵀAQ accounts for the rest. A full basis shrinks to the span of
/// the latest solutions, so the guesses never restart from nothing. Coordinates refer to the A-orthonormal basis QL⁻ᵀ.
/// </remarks>
/// <param name="a">The matrix of all solves.</param>
/// <param name="tolerance">Their tolerance.</param>
internal sealed class RecentSolutions(MatrixOperator<double> a, double tolerance) : IDisposable
{
    /// <summary>The most vectors in the basis.</summary>
    public const int Capacity = 12;

    // A full basis keeps this many: the guess and the latest solutions.
    private const int Kept = 8;

    // A correction with less than this share of its energy outside the basis would amplify the rounding errors of L.
    private const double LeastNovelty = 0.1;

    // A solution that differs from the span of later ones by less than this share adds only rounding errors.
    private const double LeastDifference = 1e-14;

    // A correction within this factor of 1 is not rescaled.
    private const double Moderate = 1e30;

    // A correction below this share of the solution does not show that the guess was poor.
    private readonly double negligible = Math.Max(1e-13, 0.01 * tolerance);
    private readonly KrylovBasis basis = new(Capacity, a.Rows, 1);
    private readonly double[] factor = new double[Capacity * Capacity];

    // The coordinates of the guess, and then those of the latest solutions from the newest on.
    private readonly double[] coordinates = new double[Kept * Capacity];
    private int count;

    /// <summary>Replaces the solution that was found from the last guess by a guess for the next one.</summary>
    /// <param name="b">The next right-hand side.</param>
    /// <param name="x">At the first call it holds the initial state.</param>
    public void Guess(ReadOnlySpan<double> b, Span<double> x)
    {
        Span<double> products = stackalloc double[count + 1], guess = Coordinates(0);
        if (!TryExtend(b, x, products))
        {
            Array.Clear(coordinates);
            count = 0;
            TryExtend(b, x, products[..1]);
        }

        guess.Clear();
        products[..count].CopyTo(guess);
        SolveLower(guess);
        if (!double.IsFinite(Largest(guess)))
        {
            Array.Clear(coordinates);
            count = 0;
        }

        if (count == Capacity)
        {
            Shrink();
        }

        Combine(guess, x);
    }

    public void Dispose() => basis.Dispose();

    private static double Largest(ReadOnlySpan<double> values) => Math.Abs(TensorPrimitives.MaxMagnitude(values));

    private Span<double> Coordinates(int index) => coordinates.AsSpan(index * Capacity, Capacity);

    /// <summary>Adds the last correction to the basis, notes the coordinates of x, and writes Qᵀb.</summary>
    /// <returns>False if the correction lies in the basis and is not small, which shows that L has drifted.</returns>
    private bool TryExtend(ReadOnlySpan<double> b, ReadOnlySpan<double> x, Span<double> products)
    {
        // The vector behind the basis holds the last guess.
        Span<double> correction = basis[count];
        Term<double> guess = new(count == 0 ? 0 : -1, correction);
        double square = new Update<double>(correction) { First = new(1, x), Second = guess, DotWith = correction }.Run();
        double scale = Math.Sqrt(square) is > 1 / Moderate and < Moderate ? 1 : RowSpace.Local.Normalizer(correction);
        if (scale != 1)
        {
            KrylovKernels.Scale([scale], correction, correction);
        }

        using var image = Pool.Rent<double>(x.Length);
        Span<double> row = factor.AsSpan(count * Capacity, count + 1), solution = Coordinates(0);
        a.Apply(correction, image.Span);
        BasisKernels.Dots(basis, b, image.Span, products, row);
        double energy = row[count];
        SolveLower(row);
        double novelty = energy - DenseVectors.Dot(row[..count], row);
        bool isNew = energy > 0 && novelty > LeastNovelty * energy;
        row[count] = isNew ? Math.Sqrt(novelty) : 0;
        DenseVectors.AddScaled(1 / scale, row, solution);
        Array.Copy(coordinates, 0, coordinates, Capacity, (Kept - 1) * Capacity);
        count += isNew ? 1 : 0;
        return isNew || Math.Sqrt(energy) / scale <= negligible * Largest(solution);
    }

    /// <summary>x = QL⁻ᵀ · coordinates, with a copy behind the basis.</summary>
    private void Combine(ReadOnlySpan<double> guess, Span<double> x)
    {
        Span<double> weights = stackalloc double[count];
        guess[..count].CopyTo(weights);
        SolveUpper(weights);
        BasisKernels.Combine(basis, weights, x, basis[count]);
    }

    /// <summary>Replaces the basis by an A-orthonormal one of the kept vectors, by Gram–Schmidt twice.</summary>
    private void Shrink()
    {
        Span<double> axes = stackalloc double[Kept * Capacity], parts = stackalloc double[Capacity];
        int rank = 0;
        for (int kept = 0; kept < Kept; kept++)
        {
            Span<double> old = Coordinates(kept), axis = axes.Slice(rank * Capacity, Capacity);
            double scale = RowSpace.Normalizer(Largest(old));
            TensorPrimitives.Multiply(old, scale, axis);
            parts.Clear();
            for (int pass = 0; pass < 2 * rank; pass++)
            {
                Span<double> other = axes.Slice(pass % rank * Capacity, Capacity);
                double part = DenseVectors.Dot(other, axis);
                DenseVectors.AddScaled(-part, other, axis);
                parts[pass % rank] += part;
            }

            double rest = DenseVectors.Norm(axis);
            if (rest > LeastDifference)
            {
                TensorPrimitives.Divide(axis, rest, axis);
                parts[rank++] = rest;
            }

            TensorPrimitives.Divide(parts, scale, old);
        }

        for (int axis = 0; axis < rank; axis++)
        {
            SolveUpper(axes.Slice(axis * Capacity, Capacity));
        }

        BasisKernels.Recombine(basis, Capacity, axes[..(rank * Capacity)]);
        Array.Clear(factor);
        for (count = 0; count < rank; count++)
        {
            factor[count * (Capacity + 1)] = 1;
        }
    }

    /// <summary>y = L⁻¹y.</summary>
    private void SolveLower(Span<double> y)
    {
        for (int i = 0; i < count; i++)
        {
            y[i] = (y[i] - DenseVectors.Dot(factor.AsSpan(i * Capacity, i), y)) / factor[i * (Capacity + 1)];
        }
    }

    /// <summary>y = L⁻ᵀy.</summary>
    private void SolveUpper(Span<double> y)
    {
        for (int i = count - 1; i >= 0; i--)
        {
            y[i] /= factor[i * (Capacity + 1)];
            DenseVectors.AddScaled(-y[i], factor.AsSpan(i * Capacity, i), y);
        }
    }
}
