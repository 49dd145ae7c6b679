namespace Coarsen.Core;

/// <summary>Removes a vector's part in a nullspace.</summary>
internal interface IProjection
{
    void Project(Span<double> vector);
}

/// <summary>The floating components of a Laplacian: those whose rows all sum to zero, so that their constants are null vectors.</summary>
internal sealed class NullSpace : IProjection
{
    // Far enough above rounding to keep a factor's pivots clear of it, and below the spectrum of what double precision solves.
    private const double Softest = 1e-11;

    private NullSpace(IndexLists members) => Members = members;

    /// <summary>The unknowns of each floating component.</summary>
    public IndexLists Members { get; }

    [MethodImpl(Jit.Hot)]
    public static NullSpace? Find(CsrMatrix a)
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

        return found == 0 ? null : new NullSpace(IndexLists.Group(Arrays.Gather(number, labels), found));
    }

    /// <summary>The matrix with the largest diagonal entry of each component doubled, which makes it definite.</summary>
    /// <remarks>
    /// Its inverse solves every consistent singular system, so preconditioners never meet the singularity.
    /// Where there are more null vectors than the constants, as a free elastic body has, each floating row gets a trace of its diagonal too.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    public CsrMatrix Pin(CsrMatrix a, bool hasMore)
    {
        double[] diagonal = Diagonals.Of(a);
        int[] pins = new int[Members.Count];
        for (int component = 0; component < pins.Length; component++)
        {
            pins[component] = Members[component][0];
            foreach (int row in Members[component])
            {
                pins[component] = diagonal[row] > diagonal[pins[component]] ? row : pins[component];
            }
        }

        double[] springs = Array.ConvertAll(pins, pin => diagonal[pin] > 0 ? diagonal[pin] : 1);
        if (hasMore)
        {
            (pins, springs) = ([.. pins, .. Members.Items], [.. springs, .. Members.Items.Select(row => Softest * diagonal[row])]);
        }

        return SparseProducts.Add(1, a, 1, CsrMatrix.FromTriplets(a.RowCount, a.RowCount, pins, pins, springs));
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

    /// <summary>Makes the vector's mean zero on each floating component.</summary>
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
        }
    }
}
