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
    private const int Piece = 256;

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
        int length = end - start, whole = length & -Vector256<T>.Count;
        bool interleaved = !Scale.IsEmpty && Scale.Length != Result.Length;
        var weights = new Weights(Splat(product), Splat(Rhs), Splat(First), Splat(Second), Splat(Third));
        ref T zeros = ref Neutral.Zeros[0], ones = ref Neutral.Ones[0];
        Vector256<T> dot = default;
        for (int done = 0; done < whole; done += Piece)
        {
            int first = start + done, count = Math.Min(Piece, whole - done), shift = interleaved ? 3 : 0;
            RunPiece(
                ref Window(product.Vector, done, count, ref zeros),
                ref Window(Rhs.Vector, first, count, ref zeros),
                ref Window(Scale, first >> shift, count >> shift, ref ones),
                ref Window(First.Vector, first, count, ref zeros),
                ref Window(Second.Vector, first, count, ref zeros),
                ref Window(Third.Vector, first, count, ref zeros),
                ref Window(DotWith, first, count, ref zeros),
                Result.Slice(first, count),
                interleaved,
                weights,
                ref dot);
        }

        double total = DotWith.IsEmpty ? 0 : double.CreateTruncating(Vector256.Sum(dot));
        return whole == length ? total : total + RunTail(start, whole, length, product);
    }

    /// <summary>An absent term reads zeros from the first-level cache, which costs far less than a branch.</summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void RunPiece(
        ref T p,
        ref T b,
        ref T s,
        ref T u,
        ref T v,
        ref T w,
        ref T d,
        Span<T> result,
        bool interleaved,
        in Weights weights,
        ref Vector256<T> dot)
    {
        ref T y = ref MemoryMarshal.GetReference(result);
        (Vector256<T> cp, Vector256<T> cb, Vector256<T> sums) = (weights.Product, weights.Rhs, dot);
        (Vector256<T> cu, Vector256<T> cv, Vector256<T> cw) = (weights.First, weights.Second, weights.Third);
        for (nuint i = 0, count = (nuint)result.Length; i < count; i += (nuint)Vector256<T>.Count)
        {
            Prefetch.Ahead(ref b, i);
            Prefetch.Ahead(ref v, i);
            Prefetch.Ahead(ref y, i);
            Vector256<T> sum = Add(cp * Vector256.LoadUnsafe(ref p, i), cb, ref b, i);
            if (interleaved)
            {
                sum *= Vector256.Create(Unsafe.Add(ref s, i / Multivector.Width));
            }
            else
            {
                Prefetch.Ahead(ref s, i);
                sum *= Vector256.LoadUnsafe(ref s, i);
            }

            sum = Add(Add(Add(sum, cu, ref u, i), cv, ref v, i), cw, ref w, i);
            sum.StoreUnsafe(ref y, i);
            sums = Add(sums, sum, ref d, i);
        }

        dot = sums;
    }

    [MethodImpl(Jit.Inline)]
    private static ref T Window(ReadOnlySpan<T> vector, int start, int length, ref T absent) =>
        ref vector.IsEmpty ? ref absent : ref MemoryMarshal.GetReference(vector.Slice(start, length));

    [MethodImpl(Jit.Inline)]
    private static Vector256<T> Splat(Term<T> term) =>
        Vector256.Create(T.CreateTruncating(term.Vector.IsEmpty ? 0 : term.Weight));

    [MethodImpl(Jit.Inline)]
    private static Vector256<T> Add(Vector256<T> sum, Vector256<T> weight, ref T vector, nuint i) =>
        sum + (weight * Vector256.LoadUnsafe(ref vector, i));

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

    private readonly record struct Weights(
        Vector256<T> Product, Vector256<T> Rhs, Vector256<T> First, Vector256<T> Second, Vector256<T> Third);

    private static class Neutral
    {
        public static readonly T[] Zeros = new T[Piece], Ones = Filled();

        private static T[] Filled()
        {
            var ones = new T[Piece];
            Array.Fill(ones, T.One);
            return ones;
        }
    }

    private readonly ref struct Job(Update<T> update) : IRangeJob
    {
        private readonly Update<T> update = update;

        [MethodImpl(Jit.Inline)]
        public double Run(int start, int end) => update.Run(start, end, default);
    }
}
