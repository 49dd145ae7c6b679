namespace Coarsen.Core;

/// <summary>The aggregate of each unknown, once those that agglomerates share have left any owner that holds little of them.</summary>
/// <param name="Labels">The aggregate of each unknown, or −1.</param>
/// <param name="WorstRatio">Before any left: the most that another agglomerate held of an unknown's diagonal, over its owner's share.</param>
/// <remarks>
/// A local eigenproblem weighs a node by its own agglomerate's elements alone, so the approximation constant grows with
/// that ratio. At the rim of a stiff inclusion it is the contrast, and at a hub it may be the degree.
/// </remarks>
internal sealed record NodeOwners(int[] Labels, double WorstRatio)
{
    // Above what the angles of a mesh give, so that without jumps or hubs nearly every node stays.
    private const double MostRatio = 8;

    /// <summary>The unknowns of one node, where those are given, stay or leave together.</summary>
    public static NodeOwners Of(ElementSet elements, int[] unknownOf, IndexLists agglomerates, int[] owners, int[]? nodeOf)
    {
        bool[] shared = Shared(elements, unknownOf, agglomerates, owners);
        var shares = new Dictionary<int, double>[agglomerates.Count];
        Loop.Each(shares.Length, part => shares[part] = OverNodes(Shares(elements, unknownOf, agglomerates[part], shared), nodeOf));
        return Settle(shares, owners);
    }

    /// <summary>Whether each unknown lies in an agglomerate besides its owner.</summary>
    [MethodImpl(Jit.Hot)]
    private static bool[] Shared(ElementSet elements, int[] unknownOf, IndexLists agglomerates, int[] owners)
    {
        bool[] shared = new bool[owners.Length];
        for (int part = 0; part < agglomerates.Count; part++)
        {
            foreach (int element in agglomerates[part])
            {
                foreach (int row in elements.Rows[element])
                {
                    if (unknownOf[row] >= 0 && owners[unknownOf[row]] != part)
                    {
                        shared[unknownOf[row]] = true;
                    }
                }
            }
        }

        return shared;
    }

    /// <summary>What these elements add to the diagonal of each shared unknown.</summary>
    [MethodImpl(Jit.Hot)]
    private static Dictionary<int, double> Shares(ElementSet elements, int[] unknownOf, ReadOnlySpan<int> members, bool[] shared)
    {
        Dictionary<int, double> shares = [];
        double[] matrix = [];
        foreach (int element in members)
        {
            ReadOnlySpan<int> rows = elements.Rows[element];
            bool computed = false;
            for (int i = 0; i < rows.Length; i++)
            {
                if (unknownOf[rows[i]] is var unknown && (unknown < 0 || !shared[unknown]))
                {
                    continue;
                }

                if (!computed)
                {
                    matrix = matrix.Length == rows.Length * rows.Length ? matrix : new double[rows.Length * rows.Length];
                    elements.Compute(element, matrix, default);
                    computed = true;
                }

                System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(shares, unknown, out _) += matrix[i * (rows.Length + 1)];
            }
        }

        return shares;
    }

    private static Dictionary<int, double> OverNodes(Dictionary<int, double> shares, int[]? nodeOf)
    {
        if (nodeOf is null)
        {
            return shares;
        }

        var sums = shares.AggregateBy(share => nodeOf[share.Key], 0.0, (sum, share) => sum + share.Value).ToDictionary();
        return shares.ToDictionary(share => share.Key, share => sums[nodeOf[share.Key]]);
    }

    [MethodImpl(Jit.Hot)]
    private static NodeOwners Settle(Dictionary<int, double>[] shares, int[] owners)
    {
        int[] labels = [.. owners];
        double[] largest = new double[owners.Length];
        double worst = 1;
        for (int part = 0; part < shares.Length; part++)
        {
            foreach ((int unknown, double share) in shares[part])
            {
                if (share > largest[unknown])
                {
                    double ratio = share / Math.Max(0, shares[owners[unknown]].GetValueOrDefault(unknown));
                    (largest[unknown], worst) = (share, Math.Max(worst, ratio));
                    labels[unknown] = ratio > MostRatio ? part : owners[unknown];
                }
            }
        }

        return new NodeOwners(labels, worst);
    }
}
