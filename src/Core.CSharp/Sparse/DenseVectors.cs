using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Serial loops on short vectors, for work inside one task.</summary>
/// <remarks>The order of a sum depends on the length alone. TensorPrimitives does not promise that for every alignment.</remarks>
internal static class DenseVectors
{
    [MethodImpl(Jit.Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ReadOnlySpan<Vector512<double>> left = MemoryMarshal.Cast<double, Vector512<double>>(x);
        ReadOnlySpan<Vector512<double>> right = MemoryMarshal.Cast<double, Vector512<double>>(y)[..left.Length];
        Vector512<double> sums = default;
        for (int i = 0; i < left.Length; i++)
        {
            sums += left[i] * right[i];
        }

        double sum = Vector512.Sum(sums);
        for (int i = left.Length * Vector512<double>.Count; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    /// <summary>y += factor · x, over the length of x.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddScaled(double factor, ReadOnlySpan<double> x, Span<double> y)
    {
        ReadOnlySpan<Vector256<double>> source = MemoryMarshal.Cast<double, Vector256<double>>(x);
        Span<Vector256<double>> target = MemoryMarshal.Cast<double, Vector256<double>>(y)[..source.Length];
        for (int i = 0; i < source.Length; i++)
        {
            target[i] += factor * source[i];
        }

        for (int i = source.Length * Vector256<double>.Count; i < x.Length; i++)
        {
            y[i] += factor * x[i];
        }
    }
}
