using System.Text;

namespace Coarsen.Core;

/// <summary>Reads real Matrix Market files: matrices and vectors, as coordinates or arrays, with any symmetry.</summary>
internal static class MatrixMarketReader
{
    public const string Format = "Matrix Market";
    public const string UsualBanner = "%%MatrixMarket matrix coordinate real general";
    private const string Banner = "MatrixMarket";

    /// <summary>Whether the file begins with the banner, perhaps after comments. If so, the scanner moves past it.</summary>
    public static bool FindBanner(Scanner text)
    {
        for (; text.FindWord() && text.Ahead[0] is (byte)'%' or (byte)'#'; text.SkipLine())
        {
            ReadOnlySpan<byte> line = text.RestOfLine, rest = line.TrimStart("% \t"u8);
            if (rest.Length >= Banner.Length && Ascii.EqualsIgnoreCase(rest[..Banner.Length], Banner))
            {
                text.Advance(line.Length - rest.Length + Banner.Length);
                return true;
            }
        }

        return false;
    }

    public static CoarsenException NoBanner(string advice = "") =>
        Scanner.Error(1, $"the file lacks a banner such as '{UsualBanner}'.{advice}");

    public static StoredMatrix Read(Source source)
    {
        Scanner text = source.Scan();
        return FindBanner(text) ? Read(text) : throw NoBanner();
    }

    /// <summary>Reads what follows <see cref="FindBanner"/>.</summary>
    public static StoredMatrix Read(Scanner text)
    {
        var header = new MatrixMarketHeader(text, inOneArray: true);
        var matrix = new StoredMatrix((int)header.Rows, (int)header.Columns, header.Mirror, header.IsPattern);
        int count = (int)header.Count;
        matrix.Reserve(text.Plausible(count, header.IsDense ? 2 : 4));
        if (header.IsDense)
        {
            ReadArray(text, matrix, count);
        }
        else
        {
            ReadCoordinates(text, matrix, count, header);
        }

        text.EndRecords(count, "entries");
        return matrix;
    }

    [MethodImpl(Jit.Hot)]
    private static void ReadCoordinates(Scanner text, StoredMatrix matrix, int count, MatrixMarketHeader header)
    {
        for (int k = 0; k < count; k++)
        {
            text.FindRecord(k, count, "entries");
            (long row, long column, double value) = header.ReadEntry(text);
            matrix.Add((int)row, (int)column, value);
        }
    }

    /// <summary>Column after column.</summary>
    [MethodImpl(Jit.Hot)]
    private static void ReadArray(Scanner text, StoredMatrix matrix, int count)
    {
        for (int column = 0, k = 0; k < count; column++)
        {
            for (int row = matrix.FirstStoredRow(column); row < matrix.RowCount; row++)
            {
                text.FindRecord(k++, count, "entries");
                matrix.Add(row, column, text.Real("a value"));

                // Rows of a table, read as if they ran down the columns, would give the transpose.
                if (matrix.ColumnCount > 1)
                {
                    text.EndLine();
                }
            }
        }
    }
}
