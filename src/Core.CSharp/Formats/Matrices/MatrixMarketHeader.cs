namespace Coarsen.Core;

/// <summary>What a Matrix Market file declares in its banner and in its line of sizes.</summary>
internal sealed class MatrixMarketHeader
{
    /// <summary>Reads what follows <see cref="MatrixMarketReader.FindBanner"/>, up to the first entry's line.</summary>
    /// <param name="text">The file.</param>
    /// <param name="inOneArray">Whether to refuse sizes that an array cannot hold.</param>
    public MatrixMarketHeader(Scanner text, bool inOneArray)
    {
        text.UseComments("%"u8);
        IsVector = Choose(text, "matrix", "vector") == "vector";
        IsDense = Choose(text, "coordinate", "array") == "array";
        string field = Choose(text, "real", "double", "integer", "unsigned-integer", "pattern", "complex");
        string symmetry =
            text.AtLineEnd() ? "general" : Choose(text, "general", "symmetric", "skew-symmetric", "hermitian");
        (IsPattern, Mirror) = (field == "pattern", symmetry switch { "general" => 0, "skew-symmetric" => -1, _ => 1 });
        if (field == "complex" || (IsDense && IsPattern))
        {
            throw field == "complex"
                ? text.Error($"the matrix is complex, and only real matrices are supported.")
                : text.Error($"an array cannot be a pattern. Mark it 'coordinate' or 'real'.");
        }

        text.SkipLine();
        text.FindWord();
        long Checked(long count, string what) => inOneArray || IsDense || count < 0 ? text.AsCount(count, what) : count;
        long Next(string what) => Checked(text.Integer(what), what);
        (Line, Rows, Columns) = (text.Line, Next("the number of rows"), IsVector ? 1 : Next("the number of columns"));
        Count = IsDense
            ? Checked(Mirror == 0 ? Rows * Columns : Rows * (Rows + Mirror) / 2, "the number of entries")
            : Next("the number of entries");
        StoredMatrix.CheckSize(Line, Rows, Columns, Mirror, Count);
        text.EndLine();
    }

    public bool IsVector { get; }

    public bool IsDense { get; }

    public bool IsPattern { get; }

    /// <summary>1 where one triangle stands for a symmetric matrix, −1 for a skew-symmetric one, else 0.</summary>
    public int Mirror { get; }

    /// <summary>The line of the sizes.</summary>
    public long Line { get; }

    public long Rows { get; }

    public long Columns { get; }

    /// <summary>The entries that the file stores.</summary>
    public long Count { get; }

    /// <summary>Reads one line of coordinates, and returns its indices counted from 0.</summary>
    [MethodImpl(Jit.Inline)]
    public (long Row, long Column, double Value) ReadEntry(Scanner text)
    {
        long row = text.Index("a row index", Rows), column = IsVector ? 0 : text.Index("a column index", Columns);
        double value = IsPattern ? 1 : text.Real("a value");
        if (Mirror < 0 && row == column && value != 0)
        {
            throw text.Error($"a skew-symmetric matrix has zeros on its diagonal, but this entry is not one.");
        }

        text.EndLine();
        return (row, column, value);
    }

    private static string Choose(Scanner text, params string[] words) => words.Any(text.Sees)
        ? text.Keyword()
        : throw text.Unexpected($"{string.Join(" or ", words.Select(word => $"'{word}'"))} in the banner");
}
