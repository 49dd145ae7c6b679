namespace Coarsen.Core;

/// <summary>Removes a vector's part in a nullspace.</summary>
internal interface IProjection
{
    /// <summary>What to tell the user if the matrix proves singular all the same, as sentences that begin with a space.</summary>
    string Advice => "";

    void Project(Span<double> vector);
}

/// <summary>The floating components of a Laplacian: those whose rows all sum to zero, so that their constants are null vectors.</summary>
/// <remarks>An elastic body with no support is one too. Its other null vectors are sought among the system's modes.</remarks>
internal sealed class NullSpace : IProjection
{
    // Far enough above rounding to keep a factor's pivots clear of it, and below the spectrum of what double precision solves.
    private const double Softest = 1e-11;

    private readonly NullVectors[] others;
    private readonly int blockSize;

    private NullSpace(IndexLists members, CsrMatrix a, Modes? modes, int blockSize)
    {
        (Members, this.blockSize, others) = (members, blockSize, new NullVectors[members.Count]);
        for (int component = 0; component < others.Length; component++)
        {
            others[component] = modes is null ? NullVectors.None : NullVectors.Among(modes, a, members[component].ToArray());
        }
    }

    /// <summary>The unknowns of each floating component.</summary>
    public IndexLists Members { get; }

    public string Advice => others.Any(known => known.Count < blockSize)
        ? " In a part of it nothing is fixed. If that is an elastic body, give its rigid-body modes as the near-nullspace, or fix enough rows to hold it."
        : "";

    [MethodImpl(Jit.Hot)]
    public static NullSpace? Find(CsrMatrix a, Modes? modes, int blockSize)
    {
        (int[] labels, int count) = Components.Of(a.Pattern);
        int[] number = new int[count];
        for (int row = 0, floating = count; row < labels.Length && floating > 0; row++)
        {
            if (number[labels[row]] == 0 && !MatrixSurvey.SumsToZero(a.ValuesOf(row)))
            {
                number[labels[row]] = -1;
                floating--;
            }
        }

        int found = 0;
        foreach (ref int entry in number.AsSpan())
        {
            entry = entry < 0 ? -1 : found++;
        }

        return found == 0 ? null : new NullSpace(IndexLists.Group(Arrays.Gather(number, labels), found), a, modes, blockSize);
    }

    /// <summary>The matrix with one diagonal entry doubled for each null vector, which makes it definite.</summary>
    /// <remarks>
    /// Its inverse solves every consistent singular system, so preconditioners never meet the singularity.
    /// A component that may have null vectors that are not known gets a trace of its diagonal in every row too.
    /// </remarks>
    public CsrMatrix Pin(CsrMatrix a)
    {
        double[] diagonal = Diagonals.Of(a);
        List<(int Row, double Spring)> pins = [];
        for (int component = 0; component < Members.Count; component++)
        {
            pins.AddRange(others[component].Supports(Members[component], diagonal).Select(row => (row, diagonal[row] > 0 ? diagonal[row] : 1)));
            if (MayRotate(component))
            {
                pins.AddRange(Members[component].ToArray().Select(row => (row, Softest * diagonal[row])));
            }
        }

        int[] rows = [.. pins.Select(pin => pin.Row)];
        return SparseProducts.Add(1, a, 1, CsrMatrix.FromTriplets(a.RowCount, a.RowCount, rows, rows, [.. pins.Select(pin => pin.Spring)]));
    }

    [MethodImpl(Jit.Hot)]
    public double Mean(int component, ReadOnlySpan<double> vector)
    {
        double sum = 0;
        foreach (int row in Members[component])
        {
            sum += vector[row];
        }

        return sum / Members[component].Length;
    }

    /// <summary>The norm of the vector's part in a component's null vectors besides the constant.</summary>
    public double OtherPart(int component, ReadOnlySpan<double> vector) => others[component].PartOf(Members[component], vector);

    /// <summary>Makes the vector's mean zero on each floating component, and removes its part in the other null vectors.</summary>
    [MethodImpl(Jit.Hot)]
    public void Project(Span<double> vector)
    {
        for (int component = 0; component < Members.Count; component++)
        {
            double mean = Mean(component, vector);
            foreach (int row in Members[component])
            {
                vector[row] -= mean;
            }

            others[component].Project(Members[component], vector);
        }
    }

    /// <summary>Whether the component has several nodes of several unknowns, and no more is known of it than its translations.</summary>
    private bool MayRotate(int component) => blockSize > 1 && others[component].Count < blockSize && Members[component].Length > blockSize;
}
