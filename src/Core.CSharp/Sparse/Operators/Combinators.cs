using System.Numerics;

namespace Coarsen.Core;

/// <summary>B₁ + B₂ + ⋯: corrections made independently of each other.</summary>
internal sealed class Sum<T>(params Operator<T>[] terms) : Operator<T>(terms[0].Rows, terms[0].Columns)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        terms[0].Apply(x, y);
        for (int term = 1; term < terms.Length; term++)
        {
            terms[term].AddTo(x, y, y);
        }
    }
}

/// <summary>Corrections made in turn, each on the residual of those before: I − BA = ⋯(I − B₂A)(I − B₁A).</summary>
internal sealed class MultiplicativeComposition<T>(MatrixOperator<T> a, params Operator<T>[] stages) : Operator<T>(a.Rows, a.Rows)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        if (stages.Length == 1)
        {
            stages[0].Apply(x, y);
            return;
        }

        // A smoothing step cannot overwrite the vector that it multiplies, so the last stage moves to y.
        using var iterate = Pool.Rent<T>(y.Length);
        stages[0].Apply(x, iterate.Span);
        for (int stage = 1; stage < stages.Length; stage++)
        {
            stages[stage].Improve(a, x, iterate.Span, stage == stages.Length - 1 ? y : iterate.Span);
        }
    }
}

/// <summary>The product outer · inner.</summary>
internal sealed class Composition<T>(Operator<T> outer, Operator<T> inner) : Operator<T>(outer.Rows, inner.Columns)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        using Rented<T> middle = ApplyInner(x, y.Length);
        outer.Apply(middle.Span, y);
    }

    [MethodImpl(Jit.Hot)]
    public override void AddTo(ReadOnlySpan<T> x, ReadOnlySpan<T> start, Span<T> y)
    {
        using Rented<T> middle = ApplyInner(x, y.Length);
        outer.AddTo(middle.Span, start, y);
    }

    [MethodImpl(Jit.Hot)]
    private Rented<T> ApplyInner(ReadOnlySpan<T> x, int resultLength)
    {
        int lanes = Columns > 0 ? Multivector.WidthOf(x.Length, Columns) : Multivector.WidthOf(resultLength, Rows);
        var middle = Pool.Rent<T>(inner.Rows * lanes);
        inner.Apply(x, middle.Span);
        return middle;
    }
}

/// <summary>A diagonal matrix, or a multiple of the identity where no entries are given.</summary>
internal sealed class Diagonal<T>(int size, T[]? entries, double factor = 1) : Operator<T>(size, size)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public T[]? Entries { get; } = entries;

    public double Factor { get; } = factor;

    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<T> x, Span<T> y) => AddTo(x, default, y);

    [MethodImpl(Jit.Hot)]
    public override void AddTo(ReadOnlySpan<T> x, ReadOnlySpan<T> start, Span<T> y) =>
        new Update<T>(y) { Rhs = new(Factor, x), Scale = Entries, First = new(1, start) }.Run();
}
