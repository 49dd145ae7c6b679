using System.Numerics;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>A row or a column of a dense block in SIMD registers. Loads and stores cover whole registers.</summary>
internal unsafe struct ShortVector<T, TSize>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSize : struct, IBlockSize
{
    private Vector256<T> wide;
    private Vector128<T> narrow;

    // An object initializer in its place would keep the fields in memory.
    [MethodImpl(Jit.Inline)]
    private ShortVector(Vector256<T> wide, Vector128<T> narrow)
    {
        this.wide = wide;
        this.narrow = narrow;
    }

    private static bool HasWide
    {
        [MethodImpl(Jit.Inline)]
        get => TSize.Value > Vector128<T>.Count;
    }

    private static bool HasNarrow
    {
        [MethodImpl(Jit.Inline)]
        get => TSize.Value <= Vector128<T>.Count || TSize.Value > Vector256<T>.Count;
    }

    private static int NarrowStart
    {
        [MethodImpl(Jit.Inline)]
        get => HasWide ? Vector256<T>.Count : 0;
    }

    [MethodImpl(Jit.Inline)]
    public static ShortVector<T, TSize> Load(T* from)
    {
        Vector256<T> wide = HasWide ? Vector256.Load(from) : default;
        Vector128<T> narrow = HasNarrow ? Vector128.Load(from + NarrowStart) : default;
        return new(wide, narrow);
    }

    [MethodImpl(Jit.Inline)]
    public void Add(T* factor, T* from) => Add(factor, Load(from));

    /// <summary>Adds a multiple of another. The factor goes from memory to all lanes in one instruction.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(T* factor, ShortVector<T, TSize> other)
    {
        if (HasWide)
        {
            var factors = Vector256.Create(*factor);
            wide = Fused.Add(wide, factors, other.wide);
            if (HasNarrow)
            {
                narrow = Fused.Add(narrow, factors.GetLower(), other.narrow);
            }
        }
        else
        {
            narrow = Fused.Add(narrow, Vector128.Create(*factor), other.narrow);
        }
    }

    [MethodImpl(Jit.Inline)]
    public void Add(ShortVector<T, TSize> other)
    {
        wide += other.wide;
        narrow += other.narrow;
    }

    [MethodImpl(Jit.Inline)]
    public readonly ShortVector<T, TSize> Times(ShortVector<T, TSize> other) =>
        new(wide * other.wide, narrow * other.narrow);

    [MethodImpl(Jit.Inline)]
    public readonly ShortVector<T, TSize> Minus(ShortVector<T, TSize> other) =>
        new(wide - other.wide, narrow - other.narrow);

    [MethodImpl(Jit.Inline)]
    public readonly ShortVector<T, TSize> Abs() => new(Vector256.Abs(wide), Vector128.Abs(narrow));

    /// <summary>The sum of the entries of a vector of doubles, without its spare lane.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly T Sum() => TSize.Value == 3
        ? Vector128.Sum(wide.GetLower()) + wide[2]
        : Vector128.Sum(HasWide ? wide.GetLower() + wide.GetUpper() + narrow : narrow);

    [MethodImpl(Jit.Inline)]
    public readonly void Store(T* to)
    {
        if (HasWide)
        {
            wide.Store(to);
        }

        if (HasNarrow)
        {
            narrow.Store(to + NarrowStart);
        }
    }
}

/// <summary>sum + x·y, in one instruction where the processor has it.</summary>
internal static class Fused
{
    [MethodImpl(Jit.Inline)]
    public static Vector256<T> Add<T>(Vector256<T> sum, Vector256<T> x, Vector256<T> y) => typeof(T) == typeof(float)
        ? Vector256.MultiplyAddEstimate(x.AsSingle(), y.AsSingle(), sum.AsSingle()).As<float, T>()
        : Vector256.MultiplyAddEstimate(x.AsDouble(), y.AsDouble(), sum.AsDouble()).As<double, T>();

    [MethodImpl(Jit.Inline)]
    public static Vector128<T> Add<T>(Vector128<T> sum, Vector128<T> x, Vector128<T> y) => typeof(T) == typeof(float)
        ? Vector128.MultiplyAddEstimate(x.AsSingle(), y.AsSingle(), sum.AsSingle()).As<float, T>()
        : Vector128.MultiplyAddEstimate(x.AsDouble(), y.AsDouble(), sum.AsDouble()).As<double, T>();
}
