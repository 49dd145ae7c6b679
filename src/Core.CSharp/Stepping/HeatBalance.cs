namespace Coarsen.Core;

/// <summary>Makes a solve conserve heat to rounding on each insulated part, rather than to its tolerance.</summary>
/// <remarks>
/// There K·1 = 0, so the rows of (K + σM)x = b add up to σ·1ᵀMx = 1ᵀb. Adding the constant that restores this sum is a
/// Galerkin correction, which cannot raise the error in the energy norm.
/// </remarks>
internal sealed class HeatBalance
{
    private readonly IndexLists parts;
    private readonly double[] weights;

    public HeatBalance(IndexLists parts, double shift, CsrMatrix mass)
    {
        (this.parts, weights) = (parts, new double[mass.RowCount]);
        mass.Operator.Apply(Arrays.Filled(mass.RowCount, shift), weights);
    }

    [MethodImpl(Jit.Hot)]
    public void Restore(ReadOnlySpan<double> b, Span<double> x)
    {
        for (int part = 0; part < parts.Count; part++)
        {
            double missing = 0, total = 0;
            foreach (int row in parts[part])
            {
                missing += b[row] - (weights[row] * x[row]);
                total += weights[row];
            }

            double constant = missing / total;
            foreach (int row in parts[part])
            {
                x[row] += constant;
            }
        }
    }
}
