namespace Coarsen.Core;

/// <summary>
/// A table that is valid as an edge list, but far more likely something else. The user must say which.
/// </summary>
internal sealed class AmbiguousTableException(string message) : CoarsenException(message);

/// <summary>
/// Signs that a table holds a matrix that Coarsen would solve, which the edges of a graph show only by chance.
/// </summary>
internal static class MatrixLikeness
{
    public const int WidestEdgeList = 4;

    /// <summary>What shows that a table is a dense matrix and no list of edges; null if nothing does.</summary>
    public static string? DenseSign(TableSample sample, TableHeader header)
    {
        // A data frame of two edges without names has the labels 0 and 1 on both sides.
        if (sample.LabelsRepeatHeader && !(header.IsNumbered && sample.UsualWidth == 3))
        {
            return "its rows have the names of its columns";
        }

        bool described = ColumnNames.PairedEnds(header.Names) is not null
            || header.Names.Skip(1).Any(name => ColumnNames.IsQuantity(name) || ColumnNames.IsVertexWord(name));
        return Square(sample, header) is not { } a ? null
            : a[0].Length > WidestEdgeList && !described ? "it is square, and holds only numbers"
            : header.Names is ["", ..] && a.Length > 2 && IsDense(sample, header) ? "it is square and symmetric"
            : null;
    }

    /// <summary>
    /// Whether the rows are those of a square, symmetric matrix: a definite one, or a graph's adjacency.
    /// </summary>
    public static bool IsDense(TableSample sample, TableHeader header)
    {
        if (Square(sample, header) is not { } a)
        {
            return false;
        }

        (int I, int J)[] pairs =
            [.. Enumerable.Range(0, a.Length).SelectMany(i => Enumerable.Range(0, i).Select(j => (i, j)))];
        bool adjacency = a.Length > 2 && Enumerable.Range(0, a.Length).All(i => a[i][i] == 0);
        return pairs.All(pair => AreClose(a[pair.I][pair.J], a[pair.J][pair.I])
            && (adjacency || IsOutweighed(a[pair.I][pair.J], a[pair.I][pair.I], a[pair.J][pair.J])));
    }

    /// <summary>
    /// Whether a small table without names is square, and its first two columns do not close into cycles.
    /// </summary>
    public static bool MayBeDense(TableSample sample, TableHeader header) =>
        header.Titles == 0 && (header.Names.Length == 0 || header.IsNumbered)
        && Square(sample, header) is { Length: > 2 } a
        && !(a.All(row => row[0] != row[1] && row[2] > 0) && a.Select(row => row[0]).Order().SequenceEqual(
            a.Select(row => row[1]).Distinct().Order()));

    /// <summary>The weight of each vertex's self-loops; null unless every vertex has one.</summary>
    [MethodImpl(Jit.Hot)]
    public static double[]? Diagonal(int size, int[] from, int[] to, ReadOnlySpan<double> weights)
    {
        double[] diagonal = new double[size];
        bool[] seen = new bool[size];
        for (int k = 0; k < from.Length; k++)
        {
            if (from[k] == to[k])
            {
                diagonal[from[k]] += weights[k];
                seen[from[k]] = true;
            }
        }

        return seen.AsSpan().Contains(false) ? null : diagonal;
    }

    /// <summary>Whether each entry has its mirror image, and every principal minor of order 2 is positive.</summary>
    [MethodImpl(Jit.Hot)]
    public static bool IsDefiniteInBothTriangles(double[] diagonal, int[] from, int[] to, ReadOnlySpan<double> weights)
    {
        // Hashes of the positions cancel where the pattern is symmetric, and sums where the values are.
        ulong balance = 0;
        double lower = 0, upper = 0;
        for (int k = 0; k < from.Length; k++)
        {
            (int i, int j) = (from[k], to[k]);
            if (i != j && !IsOutweighed(weights[k], diagonal[i], diagonal[j]))
            {
                return false;
            }

            balance += SeededRandom.Hash(((ulong)i << 32) + (uint)j) - SeededRandom.Hash(((ulong)j << 32) + (uint)i);
            (lower, upper) = (lower + (i > j ? weights[k] : 0), upper + (i < j ? weights[k] : 0));
        }

        return balance == 0 && AreClose(lower, upper);
    }

    /// <summary>The first rows of a square table of numbers, without their labels; null for any other table.</summary>
    private static double[][]? Square(TableSample sample, TableHeader header)
    {
        bool numbered = sample.MayHaveNumberedHeader && sample.UsualWidth > 2
            && sample.Rows.Count > Math.Min(sample.UsualWidth, TableSample.RowsSeen - 1);
        List<string[]> rows = sample.Rows[(numbered ? 1 : header.FirstDataRow)..];
        int labels = header.Names is ["", ..] ? 1 : 0, size = sample.UsualWidth - labels, seen = rows.Count;
        bool square = sample.Rows.Count < TableSample.RowsSeen ? size == seen : size >= seen;
        if (!square || seen < 2 || rows.Any(row => row.Length != sample.UsualWidth)
            || ColumnNames.UsualEnds(header.Names) is not null)
        {
            return null;
        }

        double[][] a =
            [.. rows.Select(row => Array.ConvertAll(row[labels..], field => TableSample.ValueOf(field) ?? double.NaN))];
        return a.Any(row => row.Any(double.IsNaN)) ? null : a;
    }

    private static bool AreClose(double a, double b) => Math.Abs(a - b) <= 1e-6 * Math.Abs(a);

    /// <summary>
    /// A negative entry is no weight and seldom an id, so there the minor may be zero, as in a Laplacian.
    /// </summary>
    private static bool IsOutweighed(double entry, double first, double second) =>
        first > 0 && second > 0 && entry / first * (entry / second) is var ratio
            && (entry < 0 ? ratio <= 1 : ratio < 1);
}
