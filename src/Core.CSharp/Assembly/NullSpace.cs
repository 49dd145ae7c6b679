namespace Coarsen.Core;

/// <summary>
/// The floating components of a Laplacian: those whose rows all sum to zero, so that their constants are null vectors.
/// </summary>
/// <remarks>
/// An elastic body with no support is one too. Its other null vectors are sought among the system's modes.
/// A body that was assembled here tells its null vectors itself. Its components are the parts that can move, and their
/// constants need not be null vectors.
/// A component may span processes, and all of them call each method together.
/// </remarks>
internal sealed class NullSpace : INullSpace
{
    // Far enough above rounding to keep a factor's pivots clear of it, and below the spectrum of what double precision
    // solves.
    private const double Softest = 1e-11;

    private readonly RowSets components;
    private readonly double[] sizes;
    private readonly NullVectors others;
    private readonly int blockSize;

    private NullSpace(RowSets components, NullVectors others, int blockSize, double precision) =>
        (this.components, sizes, this.others, this.blockSize, Imbalance) =
        (components, components.Sizes, others, blockSize, precision);

    /// <summary>The unknowns held here of each floating component.</summary>
    public IndexLists Members => components.Members;

    public string Advice => HasConstants && Enumerable.Range(0, Members.Count).Any(k => others.CountOn(k) < blockSize)
        ? " In a part of it nothing is fixed. If that is an elastic body, give its rigid-body modes as the "
            + "near-nullspace, or fix enough rows to hold it."
        : "";

    public double Imbalance { get; }

    /// <summary>Whether the matrix takes a null vector only to the rounding errors of its saved entries.</summary>
    public bool IsApproximate => Imbalance > 0 && others.Exist;

    private bool HasConstants => others.Constants > 0;

    /// <summary>Where the null vectors were given, the error for a b that has no solution on a component.</summary>
    private Func<int, double, CoarsenException>? Refusal { get; init; }

    /// <summary>The nullspace that is spanned by known vectors.</summary>
    /// <param name="components">Disjoint sets of rows.</param>
    /// <param name="vectors">In the order of the members. The part of each on a set is a null vector, or zero.</param>
    /// <param name="all">Completes sums over all rows.</param>
    /// <param name="refusal">The error for a set, and for the share of b on it that lies in the nullspace.</param>
    public static NullSpace Of(
        RowSets components, IEnumerable<double[]> vectors, RowSpace all, Func<int, double, CoarsenException> refusal) =>
        new(components, new NullVectors(components, vectors, all), 1, 0) { Refusal = refusal };

    /// <summary>The floating components, or null if there is none.</summary>
    /// <param name="a">The symmetric matrix. More null vectors are sought among its near-nullspace.</param>
    /// <param name="blockSize">The unknowns to a node.</param>
    /// <param name="precision">The relative rounding error of entries that were saved with few digits; else 0.</param>
    /// <param name="grounding">Where it is known, the weight that ties each row to the fixed ones.</param>
    public static NullSpace? Find(AssembledMatrix a, int blockSize, double precision, double[]? grounding)
    {
        RowSets components = a.ComponentsWhere(row => RowSums.Floats(a.Local, row, grounding));
        if (!a.RowSpace.Any(components.Count > 0))
        {
            return null;
        }

        var others = new NullVectors(components, a.Local, a.ExtendedNearNullspace(), precision, a.RowSpace);
        return new(components, others, blockSize, precision);
    }

    /// <summary>The matrix with one diagonal entry doubled for each null vector, which makes it definite.</summary>
    /// <remarks>
    /// Its inverse solves every consistent singular system, so preconditioners never meet the singularity.
    /// A component whose null vectors are not all known, or only to the precision of the saved entries, gets a trace of
    /// its diagonal in every row too.
    /// </remarks>
    public CsrMatrix Pin(CsrMatrix a)
    {
        double[] diagonal = Diagonals.Of(a);
        double share = Math.Max(Softest, Imbalance);
        (int Row, double Spring)[] pins =
        [
            .. others.Supports(diagonal).Select(row => (row, diagonal[row] > 0 ? diagonal[row] : 1)),
            .. Enumerable.Range(0, Members.Count).Where(component => MayRotate(component) || IsApproximate)
                .SelectMany(component => Members[component].ToArray()).Select(row => (row, share * diagonal[row])),
        ];
        int[] rows = [.. pins.Select(pin => pin.Row)];
        double[] springs = [.. pins.Select(pin => pin.Spring)];
        return SparseProducts.Add(1, a, 1, CsrMatrix.FromTriplets(a.RowCount, a.RowCount, rows, rows, springs));
    }

    /// <summary>The number of null vectors on a component.</summary>
    public int CountOn(int component) => others.CountOn(component) + others.Constants;

    /// <summary>Writes one of a component's orthonormal null vectors, over its members.</summary>
    public void CopyVector(int component, int k, Span<double> values)
    {
        if (k < others.Constants)
        {
            values[..Members[component].Length].Fill(1 / Math.Sqrt(sizes[component]));
        }
        else
        {
            others.VectorOn(component, k - others.Constants).CopyTo(values);
        }
    }

    /// <summary>Whether each of this many rows is in a floating component.</summary>
    public bool[] Mark(int rows) => components.Mark(rows);

    public void RequireConsistent(ReadOnlySpan<double> b, double allowed, Func<int, string> nameOf)
    {
        using var room = Pool.Rent<double>(2 * Members.Count);
        Span<double> sums = room.Span[..Members.Count], parts = room.Span[Members.Count..];
        Sum(b, sums);
        others.PartsOf(b, parts);
        for (int component = 0; component < Members.Count; component++)
        {
            string? fault = Math.Abs(sums[component]) / Math.Sqrt(sizes[component]) > allowed
                ? INullSpace.Unbalanced(sums[component])
                : parts[component] > allowed
                ? "b must have no net force or moment there, but its part in the null vectors has "
                    + Invariant($"the norm {parts[component]:G6}. Fix enough rows to hold it")
                : null;
            if (fault is not null)
            {
                throw Refusal?.Invoke(component, ShareOf(parts[component], b, component))
                    ?? INullSpace.Inconsistent(sizes[component], nameOf(Members[component][0]), fault);
            }
        }
    }

    /// <summary>
    /// Makes the vector's mean zero on each floating component, and removes its part in the other null vectors.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Project(Span<double> vector)
    {
        using var rented = Pool.Rent<double>(Members.Count);
        Span<double> sums = rented.Span;
        Sum(vector, sums);
        for (int component = 0; HasConstants && component < sums.Length; component++)
        {
            double mean = sums[component] / sizes[component];
            foreach (int row in Members[component])
            {
                vector[row] -= mean;
            }
        }

        others.Project(vector, sums);
    }

    /// <summary>A length over the norm of a vector on a component.</summary>
    private double ShareOf(double length, ReadOnlySpan<double> vector, int component)
    {
        double[] squares = new double[Members.Count];
        foreach (int row in Members[component])
        {
            squares[component] += vector[row] / length * (vector[row] / length);
        }

        components.Complete(squares);
        return 1 / Math.Sqrt(squares[component]);
    }

    [MethodImpl(Jit.Hot)]
    private void Sum(ReadOnlySpan<double> vector, Span<double> sums)
    {
        if (!HasConstants)
        {
            sums.Clear();
            return;
        }

        for (int component = 0; component < sums.Length; component++)
        {
            double sum = 0;
            foreach (int row in Members[component])
            {
                sum += vector[row];
            }

            sums[component] = sum;
        }

        components.Complete(sums);
    }

    /// <summary>
    /// Whether the component has several nodes of several unknowns, and no more is known of it than its translations.
    /// </summary>
    private bool MayRotate(int component) =>
        blockSize > 1 && others.CountOn(component) < blockSize && sizes[component] > blockSize;
}
