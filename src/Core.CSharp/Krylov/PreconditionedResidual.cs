using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>The passes of conjugate gradients that lead to z = Br and use it.</summary>
/// <remarks>
/// Where B works in single precision, z stays in that precision, and B's input is written along with r.
/// </remarks>
internal ref struct PreconditionedResidual : IDisposable
{
    private readonly Operator<double> b;
    private readonly InSingle? single;
    private readonly Rented<float> narrow;
    private readonly Span<double> z;

    // The sum of the magnitudes in narrow, or null if that does not hold the present residual.
    private double? size;
    private double factor;

    /// <param name="b">The preconditioner.</param>
    /// <param name="work">Holds z from each application of B until p has been formed from it.</param>
    public PreconditionedResidual(Operator<double> b, Span<double> work)
    {
        (this.b, single) = (b, b as InSingle);
        narrow = single is null ? default : Pool.Rent<float>(work.Length);
        z = work;
    }

    private readonly Span<float> NarrowZ => MemoryMarshal.Cast<double, float>(z)[..z.Length];

    /// <summary>r −= αq, and sums = r · r. The flag says that r changes again before B is applied.</summary>
    [MethodImpl(Jit.Hot)]
    public void Descend(
        scoped ReadOnlySpan<double> alpha,
        ReadOnlySpan<double> q,
        Span<double> r,
        scoped Span<double> sums,
        bool changes)
    {
        size = single is null || changes ? null : MixedKernels.Descend(alpha, q, r, single.Scale, narrow.Span, sums);
        if (size is null)
        {
            KrylovKernels.Descend(alpha, q, r, sums);
        }
    }

    /// <summary>z = Br, and sums = r · z over the rows held here.</summary>
    [MethodImpl(Jit.Hot)]
    public void Apply(ReadOnlySpan<double> r, scoped Span<double> sums)
    {
        if (single is null)
        {
            b.Apply(r, z);
            KrylovKernels.Dot(r, z, sums);
            return;
        }

        factor = single.ApplyInSingle(r, size, narrow.Span, NarrowZ);
        MixedKernels.Dot(narrow.Span, NarrowZ, sums);
        foreach (ref double sum in sums)
        {
            sum = sum * factor * factor;
        }
    }

    /// <summary>p = Br for the first residual, and sums = r · p over the rows held here.</summary>
    [MethodImpl(Jit.Hot)]
    public void Start(ReadOnlySpan<double> r, Span<double> p, scoped Span<double> sums)
    {
        if (single is null)
        {
            b.Apply(r, p);
            KrylovKernels.Dot(r, p, sums);
            return;
        }

        Apply(r, sums);
        PrecisionChange.Widen(NarrowZ, single.Scale, factor, p);
    }

    /// <summary>x += αp, then p = z + βp.</summary>
    [MethodImpl(Jit.Hot)]
    public readonly void Advance(ReadOnlySpan<double> alpha, ReadOnlySpan<double> beta, Span<double> x, Span<double> p)
    {
        if (single is null)
        {
            KrylovKernels.Advance(alpha, beta, z, x, p);
        }
        else
        {
            MixedKernels.Advance(alpha, beta, (single.Scale, factor), NarrowZ, x, p);
        }
    }

    public readonly void Dispose() => narrow.Dispose();
}
