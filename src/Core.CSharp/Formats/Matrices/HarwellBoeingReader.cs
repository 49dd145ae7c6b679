using System.Text.RegularExpressions;

namespace Coarsen.Core;

/// <summary>Reads real Harwell–Boeing and Rutherford–Boeing matrices, assembled or as elements.</summary>
internal static partial class HarwellBoeingReader
{
    private const int HeaderLinesSeen = 12;

    /// <summary>The line of the header's counts of cards, which is followed by the type and the formats; 0 if there is none.</summary>
    public static long FindHeader(Scanner text)
    {
        List<(long Number, string Text)> lines = [];
        for (; lines.Count < HeaderLinesSeen && text.FindWord(); text.SkipLine())
        {
            lines.Add((text.Line, Decoding.Text(text.RestOfLine)));
            if (lines is [.., var cards, var type, var formats] && formats.Text.StartsWith('(') && TypeLine().IsMatch(type.Text))
            {
                return cards.Number;
            }
        }

        return 0;
    }

    public static (StoredMatrix Matrix, string Format) Read(Source source)
    {
        (StoredMatrix matrix, string format, RightHandSides? sides) = ReadMatrix(source);
        if (sides is not null)
        {
            matrix.Notices.Add(sides.AreFull
                ? "The Harwell–Boeing file holds a right-hand side, "
                    + "which is used only if the same file is also given as the right-hand side."
                : "The right-hand side in the Harwell–Boeing file is not used.");
        }

        return (matrix, format);
    }

    /// <summary>The first of the right-hand sides that follow the matrix, or else a matrix of one column.</summary>
    public static VectorFile<double> ReadRightHandSide(Source source)
    {
        (StoredMatrix matrix, _, RightHandSides? sides) = ReadMatrix(source);
        if (sides is not { AreFull: true })
        {
            return matrix.ColumnCount == 1 ? new(matrix.ToVector(), []) : throw Require.Error(
                $"the file is a Harwell–Boeing matrix without a right-hand side in full storage.");
        }

        FortranFields fields = sides.Open();
        double[] values =
            [.. Enumerable.Range(0, matrix.RowCount).Select(_ => fields.Real("a right-hand side's value"))];
        string notice = Invariant($"Only the first of the file's {sides.Count} right-hand sides is used.");
        return new(values, sides.Count > 1 ? [notice] : []);
    }

    private static (StoredMatrix Matrix, string Format, RightHandSides? Sides) ReadMatrix(Source source)
    {
        long cardsLine = FindHeader(source.Scan());
        if (cardsLine == 0)
        {
            throw Require.Error(
                $"the file lacks a Harwell–Boeing header, with a type such as RSA above the Fortran formats.");
        }

        Scanner text = source.Scan();
        while (text.Line < cardsLine && !text.AtEnd)
        {
            text.SkipLine();
        }

        // Only Harwell–Boeing has a fifth count, of the right-hand sides' cards, and then a fifth line that describes them.
        List<long> cards = [];
        while (cards.Count < 5 && !text.AtLineEnd())
        {
            cards.Add(text.Integer("a number of cards"));
        }

        NextLine(text);
        string type = text.Keyword();
        if (type is not [not 'c', _, _])
        {
            throw text.Error($"the matrix is complex, and only real matrices are supported.");
        }

        bool elemental = type[2] == 'e', pattern = type[0] is 'p' or 'q';
        int rows = text.Count("the number of rows");
        int lists = text.Integer(elemental ? "the number of elements" : "the number of columns", 0, Array.MaxLength - 1);
        int indexCount = text.Count("the number of entries");
        int valueCount = pattern ? 0 : elemental ? text.Count("the number of values") : indexCount;
        var matrix = new StoredMatrix(rows, elemental ? rows : lists, type[1] switch { 's' or 'h' => 1, 'z' => -1, _ => 0 }, pattern);
        matrix.CheckSize(text.Line, indexCount);
        NextLine(text);
        string[] formats =
            [.. Formats().Matches(Decoding.Text(text.RestOfLine)).Select(match => match.Value), "", "", "", ""];
        var pointers = new FortranFields(text, formats[0], lists + 1);
        var indices = new FortranFields(text, formats[1], indexCount);
        FortranFields? values = valueCount == 0 ? null : new FortranFields(text, formats[2], valueCount);
        RightHandSides? sides = null;
        if (cards is [_, _, _, _, > 0])
        {
            NextLine(text);
            bool full = text.Keyword() is ['f', ..];
            int count = Numbers.TryInteger(text.PeekWord(), out long declared)
                ? (int)Math.Clamp(declared, 1, int.MaxValue)
                : 1;
            sides = new(full, count, () =>
            {
                values?.Finish();
                return new FortranFields(text, formats[3], (int)Math.Min((long)rows * count, int.MaxValue));
            });
        }

        text.SkipLine();
        IndexLists structure = ReadStructure(text, pointers, lists, indices, indexCount, rows);
        if (elemental)
        {
            AddElements(text, matrix, structure, values, valueCount);
        }
        else
        {
            AddColumns(matrix, structure, values);
        }

        return (matrix, cards.Count == 5 ? "Harwell–Boeing" : "Rutherford–Boeing", sides);
    }

    [GeneratedRegex(@"^[RCPIQrcpiq][SUHZRsuhzr][AEae]\s+[0-9]")]
    private static partial Regex TypeLine();

    [GeneratedRegex(@"\((?:[^()]|\([^()]*\))*\)")]
    private static partial Regex Formats();

    private static void NextLine(Scanner text)
    {
        text.SkipLine();
        text.FindWord();
    }

    [MethodImpl(Jit.Hot)]
    private static IndexLists ReadStructure(Scanner text, FortranFields pointers, int lists, FortranFields indices, int indexCount, int rows)
    {
        Growable<int> starts = new(), items = new();
        for (int list = 0, pointer = 1; list <= lists; list++)
        {
            pointer = pointers.Integer("a pointer", pointer, list == 0 ? 1 : indexCount + 1);
            starts.Add(pointer - 1);
        }

        if (starts.Span[^1] != indexCount)
        {
            throw text.Error($"the pointers cover {starts.Span[^1]} entries, fewer than the {indexCount} that the file declares.");
        }

        pointers.Finish();
        items.Reserve(text.Plausible(indexCount, 2));
        for (int k = 0; k < indexCount; k++)
        {
            items.Add(indices.Integer("a row index", 1, rows) - 1);
        }

        indices.Finish();
        return new IndexLists(starts.ToArray(), items.ToArray());
    }

    [MethodImpl(Jit.Hot)]
    private static void AddColumns(StoredMatrix matrix, IndexLists columns, FortranFields? values)
    {
        matrix.Reserve(columns.Items.Length);
        for (int column = 0; column < columns.Count; column++)
        {
            foreach (int row in columns[column])
            {
                matrix.Add(row, column, values?.Real("a value") ?? 1);
            }
        }
    }

    /// <summary>Each element is a small dense matrix, column after column; of a symmetric one, the lower triangle.</summary>
    [MethodImpl(Jit.Hot)]
    private static void AddElements(Scanner text, StoredMatrix matrix, IndexLists elements, FortranFields? values, int valueCount)
    {
        const int mostPatternEntriesPerIndex = 1000;
        double needed = Enumerable.Range(0, elements.Count).Select(element => (double)elements[element].Length)
            .Sum(size => matrix.Mirror == 0 ? size * size : size * (size + matrix.Mirror) / 2);
        if (matrix.IsPattern ? needed > (double)mostPatternEntriesPerIndex * elements.Items.Length : needed != valueCount)
        {
            throw matrix.IsPattern
                ? text.Error($"the elements have {needed} entries, above the limit of {mostPatternEntriesPerIndex} for each index in the file.")
                : text.Error($"the elements have {needed} entries, but the file declares {valueCount} values.");
        }

        for (int element = 0; element < elements.Count; element++)
        {
            ReadOnlySpan<int> variables = elements[element];
            for (int column = 0; column < variables.Length; column++)
            {
                for (int row = matrix.FirstStoredRow(column); row < variables.Length; row++)
                {
                    (int i, int j, double value) = (variables[row], variables[column], values?.Real("a value") ?? 1);
                    bool flip = matrix.Mirror != 0 && i < j;
                    matrix.Add(flip ? j : i, flip ? i : j, flip ? matrix.Mirror * value : value);
                }
            }
        }
    }

    /// <param name="AreFull">Whether they are stored as dense vectors, not like the matrix.</param>
    /// <param name="Count">Their number.</param>
    /// <param name="Open">Moves from the end of the matrix to their values.</param>
    private sealed record RightHandSides(bool AreFull, int Count, Func<FortranFields> Open);
}
