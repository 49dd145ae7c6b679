namespace Coarsen.Core;

/// <summary>
/// The product of two small dense blocks, of which the right one and the result are stored row by row.
/// </summary>
/// <remarks>
/// The rows of a result lie <see cref="Stride"/> apart, so that a SIMD store never touches the next. A right factor is
/// packed, and its array must have one more entry behind it.
/// </remarks>
internal static unsafe class BlockProduct<TRows, TInner, TWidth>
    where TRows : struct, IBlockSize
    where TInner : struct, IBlockSize
    where TWidth : struct, IBlockSize
{
    public static int Stride
    {
        [MethodImpl(Jit.Inline)]
        get => (TWidth.Value + 1) & ~1;
    }

    /// <summary>result += left · right, where entry (r, k) of the left lies at r·rowStep + k·innerStep.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Add(double* result, double* left, int rowStep, int innerStep, double* right, int rightStride)
    {
        AddThreeTerms(result, left, rowStep, innerStep, right, rightStride);
        if (TInner.Value > 3)
        {
            AddThreeTerms(result, left + (3 * innerStep), rowStep, innerStep, right + (3 * rightStride), rightStride);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void AddThreeTerms(
        double* result, double* left, int rowStep, int innerStep, double* right, int stride)
    {
        var first = ShortVector<double, TWidth>.Load(right);
        var second = ShortVector<double, TWidth>.Load(right + stride);
        ShortVector<double, TWidth> third =
            TInner.Value > 2 ? ShortVector<double, TWidth>.Load(right + (2 * stride)) : default;
        for (int r = 0; r < TRows.Value; r++, left += rowStep, result += Stride)
        {
            var sum = ShortVector<double, TWidth>.Load(result);
            sum.Add(left, first);
            sum.Add(left + innerStep, second);
            if (TInner.Value > 2)
            {
                sum.Add(left + (2 * innerStep), third);
            }

            sum.Store(result);
        }
    }
}
