namespace Coarsen.Core;

/// <summary>A square operator that takes interleaved vectors one after another, as triangular solves do.</summary>
internal abstract class SingleVectorOperator(int size) : Operator<double>(size, size)
{
    [MethodImpl(Jit.Hot)]
    public sealed override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Require.Length(y.Length, x.Length, "The result");
        if (Multivector.WidthOf(x.Length, Rows) == 1)
        {
            ApplyOne(x, y);
            return;
        }

        using Rented<double> input = Pool.Rent<double>(Rows), output = Pool.Rent<double>(Rows);
        for (int lane = 0; lane < Multivector.Width; lane++)
        {
            Multivector.Extract(x, lane, Multivector.Width, input.Span);
            ApplyOne(input.Span, output.Span);
            Multivector.Insert(output.Span, lane, Multivector.Width, y);
        }
    }

    protected abstract void ApplyOne(ReadOnlySpan<double> x, Span<double> y);
}
