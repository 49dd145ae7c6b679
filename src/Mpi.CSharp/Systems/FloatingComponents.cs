namespace Coarsen.Mpi;

/// <summary>The components of a Laplacian on which nothing is fixed, whichever ranks they span.</summary>
/// <remarks>A component goes by its root, the row with the largest diagonal. A halo over the roots carries its sums.</remarks>
internal sealed class FloatingComponents : INullSpace
{
    private readonly Halo roots;
    private readonly int[] rootOf;
    private readonly double[] sizes;

    private FloatingComponents(Layout layout, long[] globalRoots, double precision)
    {
        Imbalance = precision;
        roots = new Halo(layout, [.. globalRoots.Where(root => root >= 0 && !layout.Owns(root)).Distinct().Order()]);
        rootOf = Array.ConvertAll(globalRoots, root => root < 0 ? -1 : roots.LocalOf(root));
        sizes = new double[roots.Size];
        Sum(Arrays.Filled(layout.Count, 1.0), sizes);
    }

    public double Imbalance { get; }

    /// <summary>The roots that are this rank's rows.</summary>
    private IEnumerable<int> OwnRoots => Enumerable.Range(0, rootOf.Length).Where(row => rootOf[row] == row);

    /// <summary>
    /// The floating components of a matrix whose entries were saved with this precision; null if none.
    /// </summary>
    public static FloatingComponents? Find(DistributedMatrix a, double precision, double[]? grounding)
    {
        long[] roots = RootsWhere(a, row => RowSums.Floats(a.Local, row, grounding));
        return World.Any(roots.AsSpan().ContainsAnyExcept(-1)) ? new FloatingComponents(a.Rows, roots, precision)
            : null;
    }

    /// <summary>
    /// Whether on any rank a row that may sum to zero has no earlier neighbour, as a floating component's first.
    /// </summary>
    public static bool MayExist(DistributedMatrix a) => World.Any(MayFloat(a));

    /// <summary>The root of each own row's component if all the rows of that pass a test, and otherwise −1.</summary>
    public static long[] RootsWhere(DistributedMatrix a, Func<int, bool> passes)
    {
        // A row that fails anchors its component, and outweighs every root.
        SplitRows split = a.Split;
        (int[] labels, int count) = Components.Of(split.Interior.Pattern);
        double[] diagonal = Diagonals.Of(split.Interior);
        (double Weight, long Row)[] best = Arrays.Filled(count, (-1.0, -1L));
        bool Offer(int row, (double, long) root) => root.CompareTo(best[labels[row]]) > 0 && (best[labels[row]] = root) == root;
        for (int row = 0; row < labels.Length; row++)
        {
            Offer(row, passes(row) ? (diagonal[row], a.Rows.First + row) : (double.PositiveInfinity, -1));
        }

        for (bool changed = true; World.Any(changed);)
        {
            (double, long)[] ghosts = split.Halo.GhostsOf<(double, long)>(Arrays.Gather(best, labels));
            changed = false;
            for (int i = 0; i < split.BorderRows.Length; i++)
            {
                foreach (int ghost in split.Border.ColumnsOf(i))
                {
                    changed |= Offer(split.BorderRows[i], ghosts[ghost]);
                }
            }
        }

        return Array.ConvertAll(labels, label => best[label].Row);
    }

    public bool Holds(int row) => rootOf[row] >= 0;

    /// <summary>The matrix with the diagonal of each root doubled, which makes it definite.</summary>
    public DistributedMatrix Pin(DistributedMatrix a) =>
        a.SquareWith([.. OwnRoots.Select(row => new Entry(a.Rows.First + row, a.Rows.First + row, a.Local[row, row] is > 0 and double entry ? entry : 1))]);

    [MethodImpl(Jit.Hot)]
    public void Project(Span<double> vector)
    {
        using var rented = Pool.Rent<double>(roots.Size);
        Span<double> sums = rented.Span;
        Sum(vector, sums);
        for (int row = 0; row < vector.Length; row++)
        {
            vector[row] -= rootOf[row] < 0 ? 0 : sums[rootOf[row]] / sizes[rootOf[row]];
        }
    }

    public void RequireConsistent(double[] b, double allowed, Func<int, string> nameOf)
    {
        double[] sums = new double[roots.Size];
        Sum(b, sums);
        foreach (int root in OwnRoots.Where(root => Math.Abs(sums[root]) / Math.Sqrt(sizes[root]) > allowed))
        {
            throw INullSpace.Inconsistent(sizes[root], nameOf(root), INullSpace.Unbalanced(sums[root]));
        }
    }

    [MethodImpl(Jit.Hot)]
    private static bool MayFloat(DistributedMatrix a)
    {
        for (int row = 0; row < a.Rows.Count; row++)
        {
            ReadOnlySpan<int> columns = a.Local.ColumnsOf(row);
            if ((columns.IsEmpty || columns[0] >= row) && RowSums.MayBeZero(a.Local.ValuesOf(row))
                && columns.ToArray().All(column => a.Columns.GlobalOf(column) >= a.Rows.First))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(Jit.Hot)]
    private void Sum(ReadOnlySpan<double> vector, Span<double> sums)
    {
        sums.Clear();
        for (int row = 0; row < vector.Length; row++)
        {
            if (rootOf[row] >= 0)
            {
                sums[rootOf[row]] += vector[row];
            }
        }

        roots.AddBack(sums[roots.Own..], sums);
        roots.Read<double>(sums, sums[roots.Own..]);
    }
}
