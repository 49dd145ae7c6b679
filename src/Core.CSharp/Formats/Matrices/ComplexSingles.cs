namespace Coarsen.Core;

/// <summary>
/// Tells whether values that were read as big-endian doubles are pairs of floats, a real and an imaginary part.
/// </summary>
/// <remarks>
/// Both take 8 bytes, and PETSc does not record which it wrote. Each test passes for true doubles only by chance.
/// </remarks>
internal static class ComplexSingles
{
    private const int Sampled = 4096, LeastEvidence = 8, WidestRatio = 10;

    /// <param name="values">The values as doubles.</param>
    /// <param name="starts">The starts of a sparse matrix's rows; empty for a dense array.</param>
    public static bool Fit(double[] values, int[] starts)
    {
        double[] distinct = [.. values.Take(Sampled).Where(value => value != 0).Distinct()];
        double[] complex = Array.FindAll(distinct, value => LowWord(value) << 1 != 0);
        if (complex.Length > 0)
        {
            // The last 32 bits of a double are noise, or nearly all zero if it was a float.
            return complex.Select(LowWord).Where(word => word << 3 != 0).Distinct().Count() >= LeastEvidence
                && complex.Count(HasPartsOfOneSize) >= 0.9 * complex.Length;
        }

        // Without imaginary parts, the doubles would end at exactly the 20th bit of their significands.
        int full = distinct.Count(value => (HighWord(value) & 1) != 0 && !(double.IsInteger(value) && value < 1 << 21));
        return (full >= LeastEvidence && 4 * full >= distinct.Length)
            || (RowsOfZeroSum(values, starts, value => value) == 0
                && RowsOfZeroSum(values, starts, value => RealPart(value)) > 0);
    }

    private static int HighWord(double value) => (int)(BitConverter.DoubleToInt64Bits(value) >> 32);

    private static int LowWord(double value) => (int)BitConverter.DoubleToInt64Bits(value);

    private static float RealPart(double value) => BitConverter.Int32BitsToSingle(HighWord(value));

    private static float ImaginaryPart(double value) => BitConverter.Int32BitsToSingle(LowWord(value));

    private static bool HasPartsOfOneSize(double value) => RealPart(value) == 0
        || Math.Abs(Math.Log2(Math.Abs(ImaginaryPart(value) / RealPart(value)))) < WidestRatio;

    /// <summary>The first rows in which small negative entries cancel one positive one, as in a stencil.</summary>
    /// <remarks>The float −1 is the double −1/128. Larger entries can cancel as floats by chance.</remarks>
    private static int RowsOfZeroSum(double[] values, int[] starts, Func<double, double> reading) =>
        Enumerable.Range(0, Math.Clamp(starts.Length - 1, 0, Sampled))
            .Select(row => new ArraySegment<double>(values, starts[row], starts[row + 1] - starts[row]))
            .Count(row => row.Count(value => value > 0) == 1 && row.Count(value => value < 0) > 1
                && row.All(value => RealPart(value) >= -1) && row.Sum(reading) == 0);
}
