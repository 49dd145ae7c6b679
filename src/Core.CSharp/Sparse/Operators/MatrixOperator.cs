using System.Numerics;

namespace Coarsen.Core;

/// <summary>A matrix whose product is combined with other vectors in the same pass.</summary>
internal abstract class MatrixOperator<T>(int rows, int columns) : Operator<T>(rows, columns)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Runs the update with weight·Ax as its product term, and returns its dot product over the rows held here.</summary>
    public abstract double Pass(double weight, ReadOnlySpan<T> x, scoped in Update<T> update);

    [MethodImpl(Jit.Hot)]
    public sealed override void Apply(ReadOnlySpan<T> x, Span<T> y) => Pass(1, x, new Update<T>(y));

    [MethodImpl(Jit.Hot)]
    public sealed override void AddTo(ReadOnlySpan<T> x, ReadOnlySpan<T> start, Span<T> y) =>
        Pass(1, x, new Update<T>(y) { First = new(1, start) });

    /// <summary>r = b − Ax.</summary>
    [MethodImpl(Jit.Hot)]
    public void Residual(ReadOnlySpan<T> b, ReadOnlySpan<T> x, Span<T> r) => Pass(-1, x, new Update<T>(r) { Rhs = new(1, b) });

    /// <summary>The interleaved vectors of a product whose operands fit and lie apart; 0 without rows.</summary>
    [MethodImpl(Jit.Inline)]
    protected int CheckedLanes(ReadOnlySpan<T> x, ReadOnlySpan<T> result)
    {
        int lanes = Multivector.WidthOf(result.Length, Rows);
        if (Rows == 0)
        {
            return 0;
        }

        Require.Length(x.Length, Columns * lanes, "The vector");
        return x.Overlaps(result)
            ? throw new CoarsenException("The result of a product must not overlap the vector that is multiplied.")
            : lanes;
    }
}

/// <summary>Any square operator as a matrix. Its product is combined with other vectors in a second pass.</summary>
internal sealed class OperatorAsMatrix(Operator<double> product) : MatrixOperator<double>(product.Rows, product.Rows)
{
    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<double> x, scoped in Update<double> update)
    {
        using var image = Pool.Rent<double>(x.Length);
        product.Apply(x, image.Span);
        return update.Run(0, x.Length, new(weight, image.Span));
    }
}
