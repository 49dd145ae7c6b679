using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>A SIMD vector of the entries of x at consecutive indices.</summary>
/// <remarks>
/// Separate loads beat the gather instruction of AVX2 on Zen 3, and Arm64 has none. The loads then limit the speed, so
/// each load of indices takes two.
/// </remarks>
internal static unsafe class Gather
{
    [MethodImpl(Jit.Inline)]
    public static Vector256<T> At<T>(T* x, ushort* offsets)
        where T : unmanaged
    {
        uint* pairs = (uint*)offsets;
        nuint a = pairs[0], b = pairs[1];
        if (typeof(T) == typeof(double))
        {
            double* wide = (double*)x;
            return Vector256.Create(wide[Low(a)], wide[High(a)], wide[Low(b)], wide[High(b)]).As<double, T>();
        }

        nuint c = pairs[2], d = pairs[3];
        float* f = (float*)x;
        return Vector256.Create(
            f[Low(a)], f[High(a)], f[Low(b)], f[High(b)], f[Low(c)], f[High(c)], f[Low(d)], f[High(d)]).As<float, T>();
    }

    [MethodImpl(Jit.Inline)]
    public static Vector256<T> At<T>(T* x, uint* columns)
        where T : unmanaged
    {
        ulong* pairs = (ulong*)columns;
        ulong a = pairs[0], b = pairs[1];
        if (typeof(T) == typeof(double))
        {
            double* wide = (double*)x;
            return Vector256.Create(wide[Low(a)], wide[High(a)], wide[Low(b)], wide[High(b)]).As<double, T>();
        }

        ulong c = pairs[2], d = pairs[3];
        float* f = (float*)x;
        return Vector256.Create(
            f[Low(a)], f[High(a)], f[Low(b)], f[High(b)], f[Low(c)], f[High(c)], f[Low(d)], f[High(d)]).As<float, T>();
    }

    [MethodImpl(Jit.Inline)]
    private static nuint Low(nuint pair) => (ushort)pair;

    [MethodImpl(Jit.Inline)]
    private static nuint High(nuint pair) => pair >> 16;

    [MethodImpl(Jit.Inline)]
    private static nuint Low(ulong pair) => (uint)pair;

    [MethodImpl(Jit.Inline)]
    private static nuint High(ulong pair) => (nuint)(pair >> 32);
}
