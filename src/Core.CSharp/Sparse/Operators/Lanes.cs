namespace Coarsen.Core;

/// <summary>Several vectors interleaved row by row, so that one pass over a matrix serves them all.</summary>
internal static class Lanes
{
    /// <summary>Eight doubles are one cache line, and eight floats one SIMD vector.</summary>
    public const int Width = 8;

    /// <summary>The number of vectors in a span for an operator of this size: 1 or <see cref="Width"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static int In(int length, int rows) =>
        length == rows ? 1 : length == (long)rows * Width ? Width : throw WrongLength(length, rows);

    [MethodImpl(Jit.Hot)]
    public static void Extract<T>(ReadOnlySpan<T> block, int lane, int lanes, Span<T> vector)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            vector[i] = block[(i * lanes) + lane];
        }
    }

    [MethodImpl(Jit.Hot)]
    public static void Insert<T>(ReadOnlySpan<T> vector, int lane, int lanes, Span<T> block)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            block[(i * lanes) + lane] = vector[i];
        }
    }

    private static CoarsenException WrongLength(int length, int rows) =>
        Require.Error($"A vector has the wrong length: {length} entries, where {rows} are needed.");
}
