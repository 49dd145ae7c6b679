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
        text.UseComments("%"u8);
        bool vector = Choose(text, "matrix", "vector") == "vector";
        bool dense = Choose(text, "coordinate", "array") == "array";
        string field = Choose(text, "real", "double", "integer", "unsigned-integer", "pattern", "complex");
        string symmetry = text.AtLineEnd() ? "general" : Choose(text, "general", "symmetric", "skew-symmetric", "hermitian");
        if (field == "complex" || (dense && field == "pattern"))
        {
            throw field == "complex"
                ? text.Error($"the matrix is complex, and only real matrices are supported.")
                : text.Error($"an array cannot be a pattern. Mark it 'coordinate' or 'real'.");
        }

        text.SkipLine();
        text.FindWord();
        int rows = text.Count("the number of rows");
        int columns = vector ? 1 : text.Count("the number of columns");
        int mirror = symmetry switch { "general" => 0, "skew-symmetric" => -1, _ => 1 };
        long arrayLength = mirror == 0 ? (long)rows * columns : rows * ((long)rows + mirror) / 2;
        int count = dense ? text.AsCount(arrayLength, "the number of entries") : text.Count("the number of entries");
        var matrix = new StoredMatrix(rows, columns, mirror, field == "pattern");
        matrix.CheckSize(text.Line, count);
        text.EndLine();
        matrix.Reserve(text.Plausible(count, dense ? 2 : 4));
        if (dense)
        {
            ReadArray(text, matrix, count);
        }
        else
        {
            ReadCoordinates(text, matrix, count, vector);
        }

        text.EndRecords(count, "entries");
        return matrix;
    }

    private static string Choose(Scanner text, params string[] words) => words.Any(text.Sees)
        ? text.Keyword()
        : throw text.Unexpected($"{string.Join(" or ", words.Select(word => $"'{word}'"))} in the banner");

    [MethodImpl(Jit.Hot)]
    private static void ReadCoordinates(Scanner text, StoredMatrix matrix, int count, bool vector)
    {
        for (int k = 0; k < count; k++)
        {
            text.FindRecord(k, count, "entries");
            int row = text.Integer("a row index", 1, matrix.RowCount);
            int column = vector ? 1 : text.Integer("a column index", 1, matrix.ColumnCount);
            double value = matrix.IsPattern ? 1 : text.Real("a value");
            if (matrix.Mirror < 0 && row == column && value != 0)
            {
                throw text.Error($"a skew-symmetric matrix has zeros on its diagonal, but this entry is not one.");
            }

            matrix.Add(row - 1, column - 1, value);
            text.EndLine();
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
