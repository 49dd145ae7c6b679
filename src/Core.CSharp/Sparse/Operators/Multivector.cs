namespace Coarsen.Core;

/// <summary>Several vectors interleaved row by row, so that one pass over a matrix serves them all.</summary>
internal static class Multivector
{
    /// <summary>Eight doubles are one cache line, and eight floats one SIMD vector.</summary>
    public const int Width = 8;

    /// <summary>The number of vectors in a span for an operator of this size: 1 or <see cref="Width"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static int WidthOf(int length, int rows) =>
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

    /// <summary>Fills a block with multiples of vectors, and with zeros where a lane has none.</summary>
    public static void Interleave((double[]? Vector, double Factor)[] vectors, Rented<double> block, int lanes) =>
        Loop.Ranges(block.Span.Length / lanes, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            Span<double> rows = block.Span[(start * lanes)..(end * lanes)];
            rows.Clear();
            for (int lane = 0; lane < vectors.Length; lane++)
            {
                (double[]? vector, double factor) = vectors[lane];
                for (int i = start, place = lane; vector is not null && i < end; i++, place += lanes)
                {
                    rows[place] = factor * vector[i];
                }
            }
        });

    /// <summary>Writes a multiple of each of the first lanes to a vector.</summary>
    public static void Separate(Rented<double> block, int lanes, (double[] Vector, double Factor)[] vectors) =>
        Loop.Ranges(block.Span.Length / lanes, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            ReadOnlySpan<double> rows = block.Span;
            for (int lane = 0; lane < vectors.Length; lane++)
            {
                (double[] vector, double factor) = vectors[lane];
                for (int i = start; i < end; i++)
                {
                    vector[i] = factor * rows[(i * lanes) + lane];
                }
            }
        });

    private static CoarsenException WrongLength(int length, int rows) =>
        Require.Error($"A vector has the wrong length: {length} entries, where {rows} are needed.");
}
