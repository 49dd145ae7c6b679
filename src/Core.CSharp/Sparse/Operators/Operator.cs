using System.Numerics;

namespace Coarsen.Core;

/// <summary>A linear map from a span to a span: a matrix, a smoother, a local solve, a coarse correction or a cycle.</summary>
/// <remarks>
/// An operator is immutable and rents its work vectors, so several threads may apply it at once. The spans hold one
/// vector, or <see cref="Multivector.Width"/> vectors interleaved row by row.
/// </remarks>
internal abstract class Operator<T>(int rows, int columns)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    /// <summary>y = Bx. The spans must not overlap.</summary>
    public abstract void Apply(ReadOnlySpan<T> x, Span<T> y);

    /// <summary>y = start + Bx, where start may be y itself.</summary>
    [MethodImpl(Jit.Hot)]
    public virtual void AddTo(ReadOnlySpan<T> x, ReadOnlySpan<T> start, Span<T> y)
    {
        using var product = Pool.Rent<T>(y.Length);
        Apply(x, product.Span);
        new Update<T>(y) { First = new(1, start), Second = new(1, product.Span) }.Run();
    }

    /// <summary>x = start + B(b − A·start): one step of the iteration that B defines. Start may be x itself.</summary>
    [MethodImpl(Jit.Hot)]
    public virtual void Improve(MatrixOperator<T> a, ReadOnlySpan<T> b, ReadOnlySpan<T> start, Span<T> x)
    {
        using var residual = Pool.Rent<T>(b.Length);
        a.Residual(b, start, residual.Span);
        AddTo(residual.Span, start, x);
    }

    /// <summary>y = B(b − Ax).</summary>
    [MethodImpl(Jit.Hot)]
    public virtual void ApplyToResidual(MatrixOperator<T> a, ReadOnlySpan<T> b, ReadOnlySpan<T> x, Span<T> y)
    {
        using var residual = Pool.Rent<T>(b.Length);
        a.Residual(b, x, residual.Span);
        Apply(residual.Span, y);
    }
}
