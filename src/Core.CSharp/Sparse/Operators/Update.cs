using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>A weighted vector. With no vector, or a weight of 0, it is absent and never read.</summary>
internal readonly ref struct Term<T>(double weight, ReadOnlySpan<T> vector)
{
    public double Weight { get; } = weight;

    public ReadOnlySpan<T> Vector { get; } = weight == 0 ? default : vector;
}

/// <summary>Result = Scale ∘ (product + Rhs) + First + Second + Third, in one pass; then Result · DotWith.</summary>
/// <remarks>
/// Every residual, smoothing step and vector sum is a case of this. A matrix supplies the product tile by tile,
/// while the tile is in the first-level cache. Any term may be the result itself.
/// </remarks>
internal readonly ref struct Update<T>(Span<T> result)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Span<T> Result { get; } = result;

    public Term<T> Rhs { get; init; }

    /// <summary>One factor to a row, also where several vectors are interleaved.</summary>
    public ReadOnlySpan<T> Scale { get; init; }

    public Term<T> First { get; init; }

    public Term<T> Second { get; init; }

    public Term<T> Third { get; init; }

    public ReadOnlySpan<T> DotWith { get; init; }

    /// <summary>Whether the result is the product and nothing else.</summary>
    public bool IsPlain => (Rhs.Vector.Length | Scale.Length | First.Vector.Length | Second.Vector.Length | Third.Vector.Length | DotWith.Length) == 0;

    /// <summary>Runs the update with no product term.</summary>
    [MethodImpl(Jit.Hot)]
    public double Run() => Loop.Sum(Result.Length, 2 * Loop.Grain, new Job(this));

    /// <summary>Updates the entries from start to end. The product, if not empty, holds just those entries.</summary>
    [MethodImpl(Jit.Hot)]
    public double Run(int start, int end, Term<T> product)
    {
        int length = end - start;
        bool interleaved = !Scale.IsEmpty && Scale.Length != Result.Length;
        ref T y = ref MemoryMarshal.GetReference(Result[start..end]);
        ref T p = ref Window(product.Vector, 0, length);
        ref T b = ref Window(Rhs.Vector, start, length);
        ref T s = ref interleaved ? ref Window(Scale, start / Multivector.Width, length / Multivector.Width) : ref Window(Scale, start, length);
        ref T u = ref Window(First.Vector, start, length);
        ref T v = ref Window(Second.Vector, start, length);
        ref T w = ref Window(Third.Vector, start, length);
        ref T d = ref Window(DotWith, start, length);
        Vector256<T> cp = Splat(product.Weight), cb = Splat(Rhs.Weight);
        Vector256<T> cu = Splat(First.Weight), cv = Splat(Second.Weight), cw = Splat(Third.Weight), dot = default;

        // The tests are the same for every vector, so they predict perfectly and cost less than the loads.
        nuint i = 0;
        for (nuint last = (nuint)(length & -Vector256<T>.Count); i < last; i += (nuint)Vector256<T>.Count)
        {
            Prefetch.Ahead(ref b, i);
            Prefetch.Ahead(ref s, interleaved ? i / Multivector.Width : i);
            Prefetch.Ahead(ref y, i);
            Vector256<T> sum = Add(Add(default, cp, ref p, i), cb, ref b, i);
            if (!Unsafe.IsNullRef(ref s))
            {
                sum *= interleaved ? Vector256.Create(Unsafe.Add(ref s, i / Multivector.Width)) : Vector256.LoadUnsafe(ref s, i);
            }

            sum = Add(Add(Add(sum, cu, ref u, i), cv, ref v, i), cw, ref w, i);
            sum.StoreUnsafe(ref y, i);
            dot = Add(dot, sum, ref d, i);
        }

        double total = double.CreateTruncating(Vector256.Sum(dot));
        return (int)i == length ? total : total + RunTail(start, (int)i, length, product);
    }

    [MethodImpl(Jit.Inline)]
    private static ref T Window(ReadOnlySpan<T> vector, int start, int length) =>
        ref vector.IsEmpty ? ref Unsafe.NullRef<T>() : ref MemoryMarshal.GetReference(vector.Slice(start, length));

    [MethodImpl(Jit.Inline)]
    private static Vector256<T> Splat(double weight) => Vector256.Create(T.CreateTruncating(weight));

    [MethodImpl(Jit.Inline)]
    private static Vector256<T> Add(Vector256<T> sum, Vector256<T> weight, ref T vector, nuint i) =>
        Unsafe.IsNullRef(ref vector) ? sum : sum + (weight * Vector256.LoadUnsafe(ref vector, i));

    [MethodImpl(Jit.Inline)]
    private static T At(Term<T> term, int i) => term.Vector.IsEmpty ? T.Zero : T.CreateTruncating(term.Weight) * term.Vector[i];

    // Interleaved vectors fill whole SIMD vectors, so a tail has one scale factor to an entry.
    [MethodImpl(Jit.Hot)]
    private double RunTail(int start, int done, int length, Term<T> product)
    {
        T dot = T.Zero;
        for (int i = start + done; i < start + length; i++)
        {
            T sum = (At(product, i - start) + At(Rhs, i)) * (Scale.IsEmpty ? T.One : Scale[i]);
            Result[i] = sum + At(First, i) + At(Second, i) + At(Third, i);
            dot += DotWith.IsEmpty ? T.Zero : Result[i] * DotWith[i];
        }

        return double.CreateTruncating(dot);
    }

    private readonly ref struct Job(Update<T> update) : IRangeJob
    {
        private readonly Update<T> update = update;

        [MethodImpl(Jit.Inline)]
        public double Run(int start, int end) => update.Run(start, end, default);
    }
}
