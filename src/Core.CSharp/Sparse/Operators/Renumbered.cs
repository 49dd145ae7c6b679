namespace Coarsen.Core;

/// <summary>A square operator that numbers the rows in another way: its row i is row places[i] here.</summary>
internal sealed class Renumbered(Operator<double> inner, int[] places) : Operator<double>(inner.Rows, inner.Rows)
{
    /// <summary>The operator itself where there are no places, which means that the two orders are the same.</summary>
    public static Operator<double> Of(Operator<double> inner, int[]? places) =>
        places is null ? inner : new Renumbered(inner, places);

    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        int lanes = Multivector.WidthOf(x.Length, Rows);
        using Rented<double> first = Pool.Rent<double>(x.Length), second = Pool.Rent<double>(x.Length);
        Span<double> input = first.Span, output = second.Span;
        for (int row = 0; row < places.Length; row++)
        {
            for (int lane = 0; lane < lanes; lane++)
            {
                input[(row * lanes) + lane] = x[(places[row] * lanes) + lane];
            }
        }

        inner.Apply(input, output);
        for (int row = 0; row < places.Length; row++)
        {
            for (int lane = 0; lane < lanes; lane++)
            {
                y[(places[row] * lanes) + lane] = output[(row * lanes) + lane];
            }
        }
    }
}
