using System.Globalization;
using System.Text;

namespace Coarsen.Core;

/// <summary>Writes Matrix Market files with the shortest digits that read back to the same bits.</summary>
internal static class MatrixMarketWriter
{
    private const int LongestLine = 64;
    private const int LinesPerBlock = 8192;

    private delegate int BlockFormatter(int start, int end, Span<byte> destination);

    /// <summary>A matrix that equals its transpose exactly is stored as its lower triangle.</summary>
    public static void Write(Stream file, CsrMatrix matrix)
    {
        bool symmetric = IsSymmetric(matrix);
        int count = symmetric ? (matrix.NonZeros + Enumerable.Range(0, matrix.RowCount).Count(row => matrix.ColumnsOf(row).Contains(row))) / 2 : matrix.NonZeros;
        file.Write(Encoding.ASCII.GetBytes(
            Invariant($"%%MatrixMarket matrix coordinate real {(symmetric ? "symmetric" : "general")}\n{matrix.RowCount} {matrix.ColumnCount} {count}\n")));
        WriteBlocks(file, matrix.NonZeros, [MethodImpl(Jit.Hot)] (start, end, destination) =>
        {
            int found = Array.BinarySearch(matrix.Starts, start), length = 0;
            for (int k = start, row = found < 0 ? ~found - 1 : found; k < end; k++)
            {
                while (k >= matrix.Starts[row + 1])
                {
                    row++;
                }

                if (!symmetric || matrix.Indices[k] <= row)
                {
                    Append(destination, ref length, row + 1, ' ');
                    Append(destination, ref length, matrix.Indices[k] + 1, ' ');
                    Append(destination, ref length, matrix.Entries[k], '\n');
                }
            }

            return length;
        });
    }

    public static void Write(Stream file, double[] vector)
    {
        WriteArrayHeader(file, vector.Length, ids: null);
        WriteValues(file, vector);
    }

    /// <summary>The format has no place for the ids of a graph's vertices but its comments.</summary>
    public static void WriteArrayHeader(Stream file, long length, IReadOnlyList<string>? ids, int columns = 1)
    {
        file.Write("%%MatrixMarket matrix array real general\n"u8);
        foreach (string id in ids ?? [])
        {
            file.Write(Encoding.UTF8.GetBytes($"% vertex {id}\n"));
        }

        file.Write(Encoding.ASCII.GetBytes(Invariant($"{length} {columns}\n")));
    }

    /// <summary>Writes one value to a line.</summary>
    public static void WriteValues(Stream file, double[] vector)
    {
        WriteBlocks(file, vector.Length, [MethodImpl(Jit.Hot)] (start, end, destination) =>
        {
            int length = 0;
            foreach (double value in vector.AsSpan(start..end))
            {
                Append(destination, ref length, value, '\n');
            }

            return length;
        });
    }

    private static bool IsSymmetric(CsrMatrix matrix) =>
        matrix.RowCount == matrix.ColumnCount && matrix.Transpose() is var transpose && matrix.RowStarts.SequenceEqual(transpose.RowStarts)
        && matrix.Columns.SequenceEqual(transpose.Columns) && matrix.Values.SequenceEqual(transpose.Values);

    /// <summary>Finding the shortest digits is most of the work, so the threads format a block each, to be written in order.</summary>
    private static void WriteBlocks(Stream file, int count, BlockFormatter format)
    {
        int blocks = Loop.Chunks(count, LinesPerBlock);
        byte[][] buffers = [.. Enumerable.Range(0, Math.Min(blocks, 2 * Threads.Count)).Select(_ => new byte[Math.Min(count, LinesPerBlock) * LongestLine])];
        for (int block = 0; block < blocks; block += buffers.Length)
        {
            int first = block * LinesPerBlock;
            int[] lengths = Loop.Map(
                Math.Min(count - first, buffers.Length * LinesPerBlock),
                (start, end) => format(first + start, first + end, buffers[start / LinesPerBlock]),
                LinesPerBlock);
            for (int k = 0; k < lengths.Length; k++)
            {
                file.Write(buffers[k], 0, lengths[k]);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Append<T>(Span<byte> destination, ref int length, T number, char after)
        where T : IUtf8SpanFormattable
    {
        number.TryFormat(destination[length..], out int written, default, CultureInfo.InvariantCulture);
        destination[length + written] = (byte)after;
        length += written + 1;
    }
}
