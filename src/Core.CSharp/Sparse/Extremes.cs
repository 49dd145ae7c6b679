using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Scans of long arrays in a setup.</summary>
/// <remarks>TensorPrimitives cannot be precompiled, and would run as tier-0 code throughout the first call.</remarks>
internal static class Extremes
{
    /// <summary>The largest value; int.MinValue without any.</summary>
    [MethodImpl(Jit.Hot)]
    public static int Max(ReadOnlySpan<int> values)
    {
        int whole = values.Length & -Vector256<int>.Count, largest = int.MinValue;
        var lanes = Vector256.Create(largest);
        for (int i = 0; i < whole; i += Vector256<int>.Count)
        {
            lanes = Vector256.Max(lanes, Vector256.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)i));
        }

        for (int lane = 0; lane < Vector256<int>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }

        foreach (int value in values[whole..])
        {
            largest = Math.Max(largest, value);
        }

        return largest;
    }

    [MethodImpl(Jit.Hot)]
    public static bool AreFinite(ReadOnlySpan<double> values)
    {
        // x − x has no bit set unless x is infinite or not a number.
        int whole = values.Length & -Vector256<double>.Count;
        Vector256<double> bits = Vector256<double>.Zero;
        for (int i = 0; i < whole; i += Vector256<double>.Count)
        {
            Vector256<double> x = Vector256.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)i);
            bits |= x - x;
        }

        bool finite = bits.AsInt64() == Vector256<long>.Zero;
        foreach (double value in values[whole..])
        {
            finite &= double.IsFinite(value);
        }

        return finite;
    }

    /// <summary>The values, with the lowest and highest positive ones on all processes; 1 without any.</summary>
    [MethodImpl(Jit.Hot)]
    public static (double[] Own, double Lowest, double Highest) WithPositiveRange(double[] values, RowSpace all)
    {
        double lowest = double.MaxValue, highest = 0;
        foreach (double value in values)
        {
            (lowest, highest) =
                value > 0 ? (double.MinNative(lowest, value), double.MaxNative(highest, value)) : (lowest, highest);
        }

        (lowest, highest) = (-all.CompleteMaximum(-lowest), all.CompleteMaximum(highest));
        return highest > 0 ? (values, lowest, highest) : (values, 1, 1);
    }
}
