namespace Coarsen.Core;

/// <summary>I − Z(ZᵀMZ)⁻¹ZᵀM, which makes vectors M-orthogonal to the null vectors Z.</summary>
/// <remarks>Each null vector lives on one component, so Z is sparse however many components there are.</remarks>
internal sealed class NullProjection
{
    private readonly MatrixOperator<double> basis;
    private readonly MatrixOperator<double> overlaps;
    private readonly Operator<double> inverseGram;

    public NullProjection(NullSpace nullSpace, int unknowns, CsrMatrix? mass)
    {
        CsrMatrix transposed = Transposed(nullSpace, unknowns), z = transposed.Transpose();
        CsrMatrix weighted = mass is null ? transposed : mass.Multiply(z).Transpose();
        (basis, overlaps) = (z.Unsliced, weighted.Unsliced);
        inverseGram = LdlFactor.OfSemidefinite(
                weighted.Multiply(z), "The mass matrix of the null vectors", "Fix a row in each component.")
            ?? throw MassMatrix.NotDefinite("it gives a null vector of the system a negative mass");
    }

    /// <summary>The number of null vectors.</summary>
    public int Count => basis.Columns;

    /// <summary>Projects eight interleaved vectors.</summary>
    public void Project(Span<double> vectors)
    {
        int length = Count * Multivector.Width;
        using Rented<double> sums = Pool.Rent<double>(length), weights = Pool.Rent<double>(length);
        overlaps.Apply(vectors, sums.Span);
        inverseGram.Apply(sums.Span, weights.Span);
        basis.Pass(-1, weights.Span, new Update<double>(vectors) { First = new(1, vectors) });
    }

    /// <summary>Zᵀ, with a row to each null vector.</summary>
    private static CsrMatrix Transposed(NullSpace nullSpace, int unknowns)
    {
        IndexLists members = nullSpace.Members;
        (int Component, int Index)[] vectors =
        [
            .. Enumerable.Range(0, members.Count).SelectMany(component =>
                Enumerable.Range(0, nullSpace.CountOn(component)).Select(index => (component, index))),
        ];
        int[] starts = [0, .. vectors.Select(vector => members[vector.Component].Length)];
        int entries = Arrays.CountsToStarts(starts);
        (int[] columns, double[] values) = (new int[entries], new double[entries]);
        for (int row = 0; row < vectors.Length; row++)
        {
            (int component, int index) = vectors[row];
            members[component].CopyTo(columns.AsSpan(starts[row]));
            nullSpace.CopyVector(component, index, values.AsSpan(starts[row]..starts[row + 1]));
        }

        return CsrMatrix.FromCsr(unknowns, starts, columns, values);
    }
}
