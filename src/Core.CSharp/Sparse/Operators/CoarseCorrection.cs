using System.Numerics;

namespace Coarsen.Core;

/// <summary>P · coarseInverse · R.</summary>
internal sealed class CoarseCorrection<T>(
    (Operator<T> Prolong, Operator<T> Restrict) transfer, Operator<T> coarseInverse)
    : Operator<T>(transfer.Prolong.Rows, transfer.Prolong.Rows)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        using Rented<T> down = RentCoarse(x), up = RentCoarse(x);
        transfer.Restrict.Apply(x, down.Span);
        coarseInverse.Apply(down.Span, up.Span);
        transfer.Prolong.Apply(up.Span, y);
    }

    [MethodImpl(Jit.Hot)]
    public override void AddTo(ReadOnlySpan<T> x, ReadOnlySpan<T> start, Span<T> y)
    {
        using Rented<T> down = RentCoarse(x), up = RentCoarse(x);
        transfer.Restrict.Apply(x, down.Span);
        coarseInverse.Apply(down.Span, up.Span);
        transfer.Prolong.AddTo(up.Span, start, y);
    }

    [MethodImpl(Jit.Hot)]
    public override void Improve(MatrixOperator<T> a, ReadOnlySpan<T> b, ReadOnlySpan<T> start, Span<T> x)
    {
        using Rented<T> down = RentCoarse(b), up = RentCoarse(b);
        transfer.Restrict.ApplyToResidual(a, b, start, down.Span);
        coarseInverse.Apply(down.Span, up.Span);
        transfer.Prolong.AddTo(up.Span, start, x);
    }

    [MethodImpl(Jit.Inline)]
    private Rented<T> RentCoarse(ReadOnlySpan<T> fine) =>
        Pool.Rent<T>(coarseInverse.Rows * Multivector.WidthOf(fine.Length, Rows));
}
