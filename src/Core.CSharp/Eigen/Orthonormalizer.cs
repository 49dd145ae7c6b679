using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>The triangular T that makes a basis S orthonormal, found from its Gram matrix G alone: TᵀGT = I.</summary>
/// <remarks>
/// Column j of ST is what is left of sⱼ after Gram–Schmidt. Its growth Σᵢ tᵢⱼ²gᵢᵢ is the factor by which it magnifies
/// the rounding errors of G. A column whose length is lost in them is not normalised, and no later one uses it. If ST
/// is then formed, a new Gram matrix shows what that column holds, so nothing is dropped for the sake of G's condition.
/// </remarks>
internal sealed class Orthonormalizer
{
    public const double SoundGrowth = 1e5;
    private const double LostGrowth = 1e13;

    // No rounding error makes a square this negative.
    private const double Negative = -1e-4;

    [MethodImpl(Jit.Hot)]
    public Orthonormalizer(SmallMatrix gram, int size)
    {
        (Transform, Growth) = (new(size, size), new double[size]);
        var images = new SmallMatrix(size, size);
        List<int> normalized = [];
        for (int j = 0; j < size; j++)
        {
            Setup.ThrowIfCancelled();
            if (gram[j, j] == 0)
            {
                continue;
            }

            Span<double> column = Transform.Column(j)[..(j + 1)], image = images.Column(j);
            column[j] = 1;
            gram.Column(j)[..size].CopyTo(image);
            foreach (int i in normalized)
            {
                double overlap = DenseVectors.Dot(column, images.Column(i));
                DenseVectors.AddScaled(-overlap, Transform.Column(i)[..(i + 1)], column);
                DenseVectors.AddScaled(-overlap, images.Column(i), image);
            }

            double square = DenseVectors.Dot(column, image), terms = 0;
            for (int i = 0; i <= j; i++)
            {
                terms += column[i] * column[i] * Math.Abs(gram[i, i]);
            }

            IsIndefinite |= square < Negative * terms;
            bool isLost = !(square * LostGrowth > terms), isSound = square * SoundGrowth > terms;
            double factor = 1 / Math.Sqrt(isLost ? terms : square);
            TensorPrimitives.Multiply(column, factor, column);
            TensorPrimitives.Multiply(image, factor, image);
            if (!isLost)
            {
                normalized.Add(j);
            }

            if (isSound)
            {
                Sound.Add(j);
            }

            Growth[j] = isLost ? LostGrowth : terms / square;
        }
    }

    public SmallMatrix Transform { get; }

    /// <summary>The columns of ST that are orthonormal to ten digits.</summary>
    public List<int> Sound { get; } = [];

    /// <summary>The growth of each column; 0 for one that is zero in S.</summary>
    public double[] Growth { get; }

    /// <summary>Whether some column has a negative square.</summary>
    public bool IsIndefinite { get; }
}
