using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>
/// The vector loops of the Krylov methods, for one vector or for eight interleaved ones with scalars of their own.
/// </summary>
/// <remarks>The number of scalars says which. A SIMD vector of eight doubles is one row of eight vectors, or eight rows of one.</remarks>
internal static class KrylovKernels
{
    private const int Grain = 2 * Loop.Grain;

    private interface IStep
    {
        /// <summary>Changes the entries in place, and returns their share of a sum.</summary>
        static abstract Vector512<double> Apply(
            Vector512<double> first, Vector512<double> second, ref Vector512<double> u, ref Vector512<double> v, in Vector512<double> w);
    }

    /// <summary>sums = x · y.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> sums)
    {
        Span<double> readOnly = MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(x), x.Length);
        Run<DotStep>(sums, sums, readOnly, readOnly, y, sums);
    }

    /// <summary>r −= αq, and sums = r · r.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Descend(ReadOnlySpan<double> alpha, ReadOnlySpan<double> q, Span<double> r, Span<double> sums) =>
        Run<DescendStep>(alpha, alpha, r, r, q, sums);

    /// <summary>x += αp, then p = z + βp. Moving x here, a step late, saves reading p twice.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Advance(ReadOnlySpan<double> alpha, ReadOnlySpan<double> beta, ReadOnlySpan<double> z, Span<double> x, Span<double> p) =>
        Run<AdvanceStep>(alpha, beta, x, p, z, stackalloc double[alpha.Length]);

    /// <summary>y += factor · x. A lane whose factor is 0 stays as it is, even if its x is not finite.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddScaled(ReadOnlySpan<double> factors, ReadOnlySpan<double> x, Span<double> y) =>
        Run<AddStep>(factors, factors, y, y, x, stackalloc double[factors.Length]);

    /// <summary>y = factor · x, where y may be x itself.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Scale(ReadOnlySpan<double> factors, ReadOnlySpan<double> x, Span<double> y) =>
        Run<ScaleStep>(factors, factors, y, y, x, stackalloc double[factors.Length]);

    [MethodImpl(Jit.Inline)]
    private static Vector512<double> Spread(ReadOnlySpan<double> scalars) => scalars.Length == 1 ? Vector512.Create(scalars[0]) : Vector512.Create(scalars);

    [MethodImpl(Jit.Hot)]
    private static void Run<TStep>(ReadOnlySpan<double> first, ReadOnlySpan<double> second, Span<double> u, Span<double> v, ReadOnlySpan<double> w, Span<double> sums)
        where TStep : IStep
    {
        using var partial = Pool.Rent<Vector512<double>>(Loop.Chunks(u.Length, Grain));
        Loop.Run(u.Length, Grain, new Job<TStep>(Spread(first), Spread(second), u, v, w, partial.Span));
        Vector512<double> total = default;
        foreach (Vector512<double> term in partial.Span)
        {
            total += term;
        }

        for (int lane = 0; lane < sums.Length; lane++)
        {
            sums[lane] = sums.Length == 1 ? Vector512.Sum(total) : total[lane];
        }
    }

    private readonly struct DotStep : IStep
    {
        [MethodImpl(Jit.Inline)]
        public static Vector512<double> Apply(Vector512<double> first, Vector512<double> second, ref Vector512<double> u, ref Vector512<double> v, in Vector512<double> w) =>
            u * w;
    }

    private readonly struct DescendStep : IStep
    {
        [MethodImpl(Jit.Inline)]
        public static Vector512<double> Apply(Vector512<double> first, Vector512<double> second, ref Vector512<double> u, ref Vector512<double> v, in Vector512<double> w)
        {
            Vector512<double> r = u - (first * w);
            u = r;
            return r * r;
        }
    }

    private readonly struct AddStep : IStep
    {
        [MethodImpl(Jit.Inline)]
        public static Vector512<double> Apply(
            Vector512<double> first,
            Vector512<double> second,
            ref Vector512<double> u,
            ref Vector512<double> v,
            in Vector512<double> w)
        {
            u += Vector512.AndNot(first * w, Vector512.Equals(first, Vector512<double>.Zero));
            return default;
        }
    }

    private readonly struct ScaleStep : IStep
    {
        [MethodImpl(Jit.Inline)]
        public static Vector512<double> Apply(
            Vector512<double> first,
            Vector512<double> second,
            ref Vector512<double> u,
            ref Vector512<double> v,
            in Vector512<double> w)
        {
            u = first * w;
            return default;
        }
    }

    private readonly struct AdvanceStep : IStep
    {
        [MethodImpl(Jit.Inline)]
        public static Vector512<double> Apply(Vector512<double> first, Vector512<double> second, ref Vector512<double> u, ref Vector512<double> v, in Vector512<double> w)
        {
            Vector512<double> p = v;
            u += first * p;
            v = w + (second * p);
            return default;
        }
    }

    private readonly ref struct Job<TStep>(
        Vector512<double> first, Vector512<double> second, Span<double> u, Span<double> v, ReadOnlySpan<double> w, Span<Vector512<double>> partial) : IRangeJob
        where TStep : IStep
    {
        private readonly Span<double> u = u;
        private readonly Span<double> v = v;
        private readonly ReadOnlySpan<double> w = w;
        private readonly Span<Vector512<double>> partial = partial;

        [MethodImpl(Jit.Hot)]
        public double Run(int start, int end)
        {
            Span<Vector512<double>> us = MemoryMarshal.Cast<double, Vector512<double>>(u[start..end]);
            Span<Vector512<double>> vs = MemoryMarshal.Cast<double, Vector512<double>>(v[start..end])[..us.Length];
            ReadOnlySpan<Vector512<double>> ws = MemoryMarshal.Cast<double, Vector512<double>>(w[start..end])[..us.Length];
            Vector512<double> sum = default, a = first, b = second;
            for (int i = 0; i < us.Length; i++)
            {
                sum += TStep.Apply(a, b, ref us[i], ref vs[i], in ws[i]);
            }

            // Only a single vector has a tail. Each of its entries takes the first lane of a SIMD vector.
            for (int i = start + (us.Length * Vector512<double>.Count); i < end; i++)
            {
                Vector512<double> oneU = Vector512.CreateScalar(u[i]), oneV = Vector512.CreateScalar(v[i]);
                sum += TStep.Apply(a, b, ref oneU, ref oneV, Vector512.CreateScalar(w[i]));
                if (typeof(TStep) != typeof(DotStep))
                {
                    v[i] = oneV[0];
                    u[i] = oneU[0];
                }
            }

            partial[start / Grain] = sum;
            return 0;
        }
    }
}
