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
    /// <summary>
    /// Whether the rows are those of a square, symmetric matrix: a definite one, or a graph's adjacency.
    /// </summary>
    public static bool IsDense(TableSample sample, TableHeader header)
    {
        bool numbered = sample.MayHaveNumberedHeader && sample.UsualWidth > 2
            && sample.Rows.Count > Math.Min(sample.UsualWidth, TableSample.RowsSeen - 1);
        List<string[]> rows = sample.Rows[(numbered ? 1 : header.FirstDataRow)..];
        int labels = header.Names is ["", ..] ? 1 : 0, size = sample.UsualWidth - labels, seen = rows.Count;
        bool square = sample.Rows.Count < TableSample.RowsSeen ? size == seen : size >= seen;
        if (!square || seen < 2 || rows.Any(row => row.Length != sample.UsualWidth)
            || ColumnNames.UsualEnds(header.Names) is not null)
        {
            return false;
        }

        double[][] a =
            [.. rows.Select(row => Array.ConvertAll(row[labels..], field => TableSample.ValueOf(field) ?? double.NaN))];
        (int I, int J)[] pairs =
            [.. Enumerable.Range(0, seen).SelectMany(i => Enumerable.Range(0, i).Select(j => (i, j)))];
        bool adjacency = seen > 2 && Enumerable.Range(0, seen).All(i => a[i][i] == 0);
        return pairs.All(pair => AreClose(a[pair.I][pair.J], a[pair.J][pair.I])
            && (adjacency || IsOutweighed(a[pair.I][pair.J], a[pair.I][pair.I], a[pair.J][pair.J])));
    }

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

    private static bool AreClose(double a, double b) => Math.Abs(a - b) <= 1e-6 * Math.Abs(a);

    /// <summary>
    /// A negative entry is no weight and seldom an id, so there the minor may be zero, as in a Laplacian.
    /// </summary>
    private static bool IsOutweighed(double entry, double first, double second) =>
        first > 0 && second > 0 && entry / first * (entry / second) is var ratio
            && (entry < 0 ? ratio <= 1 : ratio < 1);
}
