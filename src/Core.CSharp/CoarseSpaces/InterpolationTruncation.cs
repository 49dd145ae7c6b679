using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>The four entries of a row that are largest in magnitude, found without a branch.</summary>
/// <remarks>
/// An entry is one key that sorts like a positive double: its magnitude as a float in the upper half, then its column and
/// its sign. So the larger of two is one instruction, and ties go to the higher column.
/// </remarks>
internal struct InterpolationTruncation
{
    private double first, second, third, fourth;

    [MethodImpl(Jit.Inline)]
    public void Offer(int column, double value)
    {
        // Zeros, and columns of −1, get a key that is below every other and yet not subnormal.
        ulong bits = BitConverter.SingleToUInt32Bits((float)value);
        double key = BitConverter.UInt64BitsToDouble(((((bits & 0x7FFFFFFF) << 32) | ((uint)column << 1)) | (bits >> 31)) + (1UL << 52));
        (first, key) = (double.MaxNative(first, key), double.MinNative(first, key));
        (second, key) = (double.MaxNative(second, key), double.MinNative(second, key));
        (third, key) = (double.MaxNative(third, key), double.MinNative(third, key));
        fourth = double.MaxNative(fourth, key);
    }

    /// <summary>Writes those above a fraction of the largest as a row. What they lack of the total is shared out by size, so that constants are kept.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly void Write(double total, double fraction, Ellpack p, int row)
    {
        Vector256<ulong> keys = Vector256.Max(Vector256.Create(first, second, third, fourth).AsInt64() - Vector256.Create(1L << 52), Vector256<long>.Zero).AsUInt64();
        Vector256<uint> halves = Vector256.Shuffle(keys.AsUInt32(), Vector256.Create(0u, 2, 4, 6, 1, 3, 5, 7));
        Vector128<float> sizes = halves.GetUpper().AsSingle();
        Vector128<float> keeps = Vector128.GreaterThan(sizes, Vector128.Create((float)fraction * sizes[0]));
        sizes &= keeps;
        Vector128<float> values = sizes | (halves.GetLower() << 31).AsSingle();
        Vector256<double> wide = Vector256.WidenLower(values.ToVector256Unsafe()), wideSizes = Vector256.Abs(wide);
        wide += wideSizes * ((total - Vector256.Sum(wide)) / double.MaxNative(Vector256.Sum(wideSizes), 1e-300));
        values = Vector256.Narrow(wide, wide).GetLower() & keeps;
        values.CopyTo(p.Entries, Ellpack.Width * row);
        ((halves.GetLower() >> 1) & keeps.AsUInt32()).AsInt32().CopyTo(p.Indices, Ellpack.Width * row);
    }
}
