namespace Coarsen.Core;

/// <summary>Estimates the entries of PᵀAP from A and the columns of each row of P.</summary>
/// <remarks>
/// The product is a sum of terms pᵢₖaᵢⱼpⱼₗ. If m terms fall on one entry, each is 1/m of it, and a sample of terms gives the
/// mean of 1/m. Counting m needs column k of P, which lies within a few steps of row i: the search follows the rows that have it.
/// </remarks>
internal static class CoarseFill
{
    private const int Samples = 48;

    // If this many samples find a product with under a fifth of A's entries, no more are taken.
    private const int FirstSamples = 8;

    // A search that has read this many entries is near a hub, and stops. That overestimates the fill, which is right there.
    private const int LongestSearch = 20_000;

    public static double Entries(CsrMatrix a, Func<int, ReadOnlySpan<int>> p)
    {
        double Mean(int samples) => Loop.Map(samples, (sample, _) => Share(a, p, sample), 1).Average();
        double share = Mean(FirstSamples);
        return (share < 0.2 ? share : Mean(Samples)) * a.NonZeros;
    }

    /// <summary>The entries of the product that one entry of A stands for.</summary>
    private static double Share(CsrMatrix a, Func<int, ReadOnlySpan<int>> p, int seed)
    {
        var random = new SeededRandom((ulong)seed);
        int entry = random.Next(a.NonZeros), i = RowOf(a, entry), j = a.Indices[entry];
        ReadOnlySpan<int> left = p(i), right = p(j);
        return left.IsEmpty || right.IsEmpty ? 0 : (double)left.Length * right.Length / Terms(a, p, i, left[random.Next(left.Length)], right[random.Next(right.Length)], j);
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
    private static int Terms(CsrMatrix a, Func<int, ReadOnlySpan<int>> p, int i, int k, int l, int j)
    {
        HashSet<int> seen = [i];
        Queue<int> support = new([i]);
        int terms = 1, read = 0;
        while (read < LongestSearch && support.TryDequeue(out int row))
        {
            ReadOnlySpan<int> neighbours = a.ColumnsOf(row);
            foreach (int other in neighbours[..Math.Min(neighbours.Length, LongestSearch)])
            {
                ReadOnlySpan<int> columns = p(other);
                terms += columns.Contains(l) && (row, other) != (i, j) ? 1 : 0;
                if (columns.Contains(k) && seen.Add(other))
                {
                    support.Enqueue(other);
                }
            }

            read += neighbours.Length;
        }

        return terms;
    }
}
