namespace Coarsen.Mpi;

/// <summary>The components of a Laplacian on which nothing is fixed, whichever ranks they span.</summary>
/// <remarks>A component goes by its root, the row with the largest diagonal. A halo over the roots carries its sums.</remarks>
internal sealed class FloatingComponents : IProjection
{
    private readonly Halo roots;
    private readonly int[] rootOf;
    private readonly double[] sizes;

    private FloatingComponents(Layout layout, long[] globalRoots)
    {
        roots = new Halo(layout, [.. globalRoots.Where(root => root >= 0 && !layout.Owns(root)).Distinct().Order()]);
        rootOf = Array.ConvertAll(globalRoots, root => root < 0 ? -1 : roots.LocalOf(root));
        sizes = new double[roots.Size];
        Sum(Arrays.Filled(layout.Count, 1.0), sizes);
    }

    /// <summary>The roots that are this rank's rows.</summary>
    private IEnumerable<int> OwnRoots => Enumerable.Range(0, rootOf.Length).Where(row => rootOf[row] == row);

    public static FloatingComponents? Find(DistributedMatrix a)
    {
        if (!World.Any(MayFloat(a)))
        {
            return null;
        }

        // A row that does not sum to zero anchors its component, and outweighs every root.
        SplitRows split = a.Split;
        (int[] labels, int count) = Components.Of(split.Interior.Pattern);
        double[] diagonal = Diagonals.Of(split.Interior);
        (double Weight, long Row)[] best = Arrays.Filled(count, (-1.0, -1L));
        bool Offer(int row, (double, long) root) => root.CompareTo(best[labels[row]]) > 0 && (best[labels[row]] = root) == root;
        for (int row = 0; row < labels.Length; row++)
        {
            Offer(row, MatrixSurvey.SumsToZero(a.Local.ValuesOf(row)) ? (diagonal[row], a.Rows.First + row) : (double.PositiveInfinity, -1));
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

        return World.Any(best.Any(root => root.Row >= 0)) ? new FloatingComponents(a.Rows, Array.ConvertAll(labels, label => best[label].Row)) : null;
    }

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

    /// <summary>Refuses a b whose part along a null vector is longer than allowed.</summary>
    public void RequireConsistent(double[] b, double allowed, Func<int, string> nameOf)
    {
        double[] sums = new double[roots.Size];
        Sum(b, sums);
        foreach (int root in OwnRoots.Where(root => Math.Abs(sums[root]) / Math.Sqrt(sizes[root]) > allowed))
        {
            throw Require.Error(
                $"The system is singular and has no solution: nothing is fixed in the component of {sizes[root]} unknowns that holds {nameOf(root)}, so b must sum to zero there, but it sums to {sums[root]:G6}. Fix a vertex in it, or set the option ProjectRightHandSide to project b.");
        }
    }

    /// <summary>Whether a row that sums to zero has no earlier neighbour, as the first row of a floating component has.</summary>
    [MethodImpl(Jit.Hot)]
    private static bool MayFloat(DistributedMatrix a)
    {
        for (int row = 0; row < a.Rows.Count; row++)
        {
            ReadOnlySpan<int> columns = a.Local.ColumnsOf(row);
            if ((columns.IsEmpty || columns[0] >= row) && MatrixSurvey.SumsToZero(a.Local.ValuesOf(row))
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
