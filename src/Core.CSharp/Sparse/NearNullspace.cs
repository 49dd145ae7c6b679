namespace Coarsen.Core;

/// <summary>The near-nullspace of one level: vectors of low energy, stored row by row. Where there is none, it is the constant.</summary>
/// <param name="Count">The number of vectors.</param>
/// <param name="Values">The entries of the vectors in row 0, then those in row 1, and so on.</param>
/// <param name="NodeOf">The node of each row, numbered from 0; null where each row is a node of its own.</param>
internal sealed record NearNullspace(int Count, double[] Values, int[]? NodeOf)
{
    public ReadOnlySpan<double> this[int row] => Values.AsSpan(row * Count, Count);

    public static NearNullspace Constant(int rows) => new(1, Arrays.Filled(rows, 1.0), null);

    public static NearNullspace? Of(SystemOptions options, Numbering numbering) =>
        Of(options, numbering.Unknowns, unknown => numbering.InputOf(unknown), numbering.ToUnknowns, RowSpace.Local);

    /// <summary>The options' vectors on the unknowns that are held here. All processes call it together.</summary>
    /// <param name="options">The vectors and the block size.</param>
    /// <param name="unknowns">The number of unknowns here.</param>
    /// <param name="inputOf">The input row of each.</param>
    /// <param name="toUnknowns">Takes their entries from a named vector of the user's.</param>
    /// <param name="all">Completes maxima over all rows.</param>
    public static NearNullspace? Of(
        SystemOptions options,
        int unknowns,
        Func<int, long> inputOf,
        Func<double[], string, double[]> toUnknowns,
        RowSpace all)
    {
        if (options.FindRotations && all != RowSpace.Local)
        {
            throw Require.Error($"The rotations of distributed rows cannot be found. Give them as the near-nullspace.");
        }

        int blockSize = options.BlockSize, given = options.NearNullspace.Count;
        if (blockSize == 1 && given == 0)
        {
            return null;
        }

        int count = given > 0 ? given : blockSize;
        double[][] vectors = new double[given][];
        for (int mode = 0; mode < given; mode++)
        {
            string name = Invariant($"Near-nullspace vector {mode}");
            Require.Finite(Require.NotNull(options.NearNullspace[mode], name), name);
            vectors[mode] = toUnknowns(options.NearNullspace[mode], name);
            if (!all.Any(vectors[mode].AsSpan().ContainsAnyExcept(0.0)))
            {
                throw Require.Error($"{name} is zero on all the unknowns.");
            }
        }

        double[] values = Arrays.Uninitialized<double>(checked(unknowns * count));
        Loop.Ranges(unknowns, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int row = start; row < end; row++)
            {
                long component = given > 0 ? 0 : inputOf(row) % blockSize;
                for (int mode = 0; mode < count; mode++)
                {
                    values[(row * count) + mode] = given > 0 ? vectors[mode][row] : mode == component ? 1 : 0;
                }
            }
        });
        return new NearNullspace(count, values, blockSize == 1 ? null : NumberNodes(unknowns, inputOf, blockSize));
    }

    /// <summary>
    /// Each vector as an array of its own, without those that are zero, as on a subdomain some may be.
    /// </summary>
    public double[][] Vectors() => [.. Enumerable.Range(0, Count)
        .Select(mode => Enumerable.Range(0, Values.Length / Count).Select(row => this[row][mode]).ToArray())
        .Where(vector => vector.AsSpan().ContainsAnyExcept(0.0))];

    /// <summary>The vectors on some of the rows, in this order.</summary>
    [MethodImpl(Jit.Hot)]
    public NearNullspace OnRows(int[] rows)
    {
        double[] values = Arrays.Uninitialized<double>(checked(rows.Length * Count));
        for (int i = 0; i < rows.Length; i++)
        {
            this[rows[i]].CopyTo(values.AsSpan(i * Count));
        }

        return new(Count, values, NodeOf is null ? null : Labels.InOrderOfAppearance(Arrays.Gather(NodeOf, rows)));
    }

    /// <summary>The node of each unknown, numbered in the order in which the nodes appear.</summary>
    [MethodImpl(Jit.Hot)]
    private static int[] NumberNodes(int unknowns, Func<int, long> inputOf, int blockSize)
    {
        Dictionary<long, int> nodes = new(unknowns / blockSize);
        int[] nodeOf = Arrays.Uninitialized<int>(unknowns);
        long first = -blockSize;
        for (int row = 0, node = 0; row < unknowns; row++)
        {
            long input = inputOf(row);
            if (input < first || input >= first + blockSize)
            {
                first = input - (input % blockSize);
                node = nodes.TryAdd(first, nodes.Count) ? nodes.Count - 1 : nodes[first];
            }

            nodeOf[row] = node;
        }

        return nodeOf;
    }
}
