namespace Coarsen.Core;

/// <summary>Estimates the entries of PᵀAP from A and P alone.</summary>
/// <remarks>
/// The product is a sum of terms pᵢₖaᵢⱼpⱼₗ. If m terms fall on one entry, each is 1/m of it, and a sample of terms gives the
/// mean of 1/m. Counting m needs column k of P, which lies within a few steps of row i: the search follows the rows that have it.
/// </remarks>
internal static class CoarseFill
{
    private const int Samples = 48;

    // A search that has read this many entries is near a hub, and stops. That overestimates the fill, which is right there.
    private const int LongestSearch = 20_000;

    [MethodImpl(Jit.Hot)]
    public static double Entries(CsrMatrix a, CsrMatrix p)
    {
        var random = new SeededRandom(1);
        double sum = 0;
        for (int sample = 0; sample < Samples; sample++)
        {
            int entry = random.Next(a.NonZeros);
            ReadOnlySpan<int> left = p.ColumnsOf(RowOf(a, entry)), right = p.ColumnsOf(a.Indices[entry]);
            if (!left.IsEmpty && !right.IsEmpty)
            {
                sum += (double)left.Length * right.Length / Terms(a, p, RowOf(a, entry), left[random.Next(left.Length)], right[random.Next(right.Length)], a.Indices[entry]);
            }
        }

        return sum / Samples * a.NonZeros;
    }

    private static int RowOf(CsrMatrix a, int entry)
    {
        int place = Array.BinarySearch(a.Starts, entry);
        for (place = place < 0 ? ~place - 1 : place; a.Starts[place + 1] == entry; place++)
        {
        }

        return place;
    }

    /// <summary>The terms of entry (k, l), among which is the one of rows i and j.</summary>
    [MethodImpl(Jit.Hot)]
    private static int Terms(CsrMatrix a, CsrMatrix p, int i, int k, int l, int j)
    {
        HashSet<int> seen = [i];
        Queue<int> support = new([i]);
        int terms = 1, read = 0;
        while (read < LongestSearch && support.TryDequeue(out int row))
        {
            ReadOnlySpan<int> neighbours = a.ColumnsOf(row);
            foreach (int other in neighbours[..Math.Min(neighbours.Length, LongestSearch)])
            {
                ReadOnlySpan<int> columns = p.ColumnsOf(other);
                terms += columns.BinarySearch(l) >= 0 && (row, other) != (i, j) ? 1 : 0;
                if (columns.BinarySearch(k) >= 0 && seen.Add(other))
                {
                    support.Enqueue(other);
                }
            }

            read += neighbours.Length;
        }

        return terms;
    }
}
