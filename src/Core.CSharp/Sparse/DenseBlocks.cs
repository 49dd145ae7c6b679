using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>Tall, thin dense matrices, stored column after column.</summary>
internal static class DenseBlocks
{
    /// <summary>
    /// Block = QR by Gram–Schmidt, done twice. Q replaces the first columns, and their number is returned: a column
    /// that has shrunk to the tolerance of its length adds none. R has a row of count entries to each column of Q.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static int Orthonormalize(Span<double> block, int rows, int count, Span<double> r, double tolerance)
    {
        r[..(count * count)].Clear();
        int rank = 0;
        for (int j = 0; j < count; j++)
        {
            Setup.ThrowIfCancelled();
            Span<double> column = block.Slice(j * rows, rows);
            double length = DenseVectors.Norm(column);
            for (int step = 0; step < 2 * rank; step++)
            {
                int i = step < rank ? step : step - rank;
                double overlap = DenseVectors.Dot(block.Slice(i * rows, rows), column);
                DenseVectors.AddScaled(-overlap, block.Slice(i * rows, rows), column);
                r[(i * count) + j] += overlap;
            }

            double rest = rank == 0 ? length : DenseVectors.Norm(column);
            if (rest > tolerance * length && rank < rows)
            {
                r[(rank * count) + j] = rest;
                TensorPrimitives.Multiply(column, 1 / rest, block.Slice(rank++ * rows, rows));
            }
        }

        return rank;
    }

    /// <summary>Result = block · weights, where the weights have a column of this many entries to each column of the result.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Combine(ReadOnlySpan<double> block, int rows, int count, ReadOnlySpan<double> weights, Span<double> result)
    {
        result.Clear();
        for (int j = 0; j * rows < result.Length; j++)
        {
            Setup.ThrowIfCancelled();
            for (int i = 0; i < count; i++)
            {
                DenseVectors.AddScaled(weights[(j * count) + i], block.Slice(i * rows, rows), result.Slice(j * rows, rows));
            }
        }
    }
}
