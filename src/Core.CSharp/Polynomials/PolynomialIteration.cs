using System.Numerics;

namespace Coarsen.Core;

/// <summary>The iteration for Ax = b whose error polynomial in MA is a product of recurrences.</summary>
/// <remarks>With a diagonal M, each step is one pass over the matrix. With no b, it applies the polynomial itself.</remarks>
internal sealed class PolynomialIteration<T>(MatrixOperator<T> matrix, Operator<T> scaling, params Recurrence[] factors)
    : Operator<T>(matrix.Rows, matrix.Rows)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Recurrence[] factors = [.. factors.Where(factor => factor.Steps.Length > 0)];

    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<T> x, Span<T> y) => Improve(matrix, x, default, y);

    [MethodImpl(Jit.Hot)]
    public override void Improve(MatrixOperator<T> a, ReadOnlySpan<T> b, ReadOnlySpan<T> start, Span<T> x)
    {
        if (a != matrix)
        {
            base.Improve(a, b, start, x);
            return;
        }

        if (factors.Length == 0)
        {
            new Update<T>(x) { First = new(1, start) }.Run();
        }

        for (int factor = 0; factor < factors.Length; factor++)
        {
            Run(factors[factor], b, factor == 0 ? start : x, x);
        }
    }

    /// <summary>Each iterate overwrites the one before last, in two work vectors; only the last step writes to the result.</summary>
    [MethodImpl(Jit.Hot)]
    private void Run(Recurrence recurrence, ReadOnlySpan<T> b, ReadOnlySpan<T> start, Span<T> result)
    {
        int count = recurrence.Steps.Length;
        bool detour = count == 1 && start.Overlaps(result);

        // From zero, a first step with a multiple of the identity gives a multiple of b, which need not be written.
        int first = count > 1 && start.IsEmpty && scaling is Diagonal<T> { Entries: null } ? 1 : 0;
        using Rented<T> even = count - first > 1 || detour ? Pool.Rent<T>(result.Length) : default;
        using Rented<T> odd = count - first > 2 ? Pool.Rent<T>(result.Length) : default;
        Term<T> previous = default;
        Term<T> current = first == 0 ? new(1, start) : new(recurrence.Steps[0].Beta * ((Diagonal<T>)scaling).Factor, b);
        for (int k = first; k < count; k++)
        {
            bool last = k == count - 1;
            (double alpha, double beta) = recurrence.Steps[k];
            double share = last ? 1 - recurrence.Origin : 1;
            Span<T> next = last && !detour ? result : (k - first) % 2 == 0 ? even.Span : odd.Span;
            var terms = new Update<T>(next)
            {
                First = new(share * alpha * current.Weight, current.Vector),
                Second = new(share * (1 - alpha) * previous.Weight, previous.Vector),
                Third = new(1 - share, start),
            };
            Step(share * beta, b, current, terms);
            previous = current;
            current = new Term<T>(1, next);
        }

        if (detour)
        {
            Arrays.Copy(current.Vector, result);
        }
    }

    /// <summary>The terms, plus weight · M(b − A·current).</summary>
    [MethodImpl(Jit.Hot)]
    private void Step(double weight, ReadOnlySpan<T> b, Term<T> current, Update<T> terms)
    {
        if (scaling is Diagonal<T> diagonal)
        {
            weight *= diagonal.Factor;
            Pass(-weight, current, terms with { Rhs = new(weight, b), Scale = diagonal.Entries });
            return;
        }

        if (scaling is BlockMatrix<T> blocks)
        {
            bool fromZero = current.Vector.IsEmpty && !b.IsEmpty;
            using Rented<T> defect = fromZero ? default : Pool.Rent<T>(terms.Result.Length);
            if (!fromZero)
            {
                Pass(-1, current, new Update<T>(defect.Span) { Rhs = new(1, b) });
            }

            blocks.Pass(weight, fromZero ? b : defect.Span, terms);
            return;
        }

        using Rented<T> residual = Pool.Rent<T>(terms.Result.Length), correction = Pool.Rent<T>(terms.Result.Length);
        Pass(-1, current, new Update<T>(residual.Span) { Rhs = new(1, b) });
        scaling.Apply(residual.Span, correction.Span);
        (terms with { Rhs = new(weight, correction.Span) }).Run();
    }

    [MethodImpl(Jit.Inline)]
    private void Pass(double weight, Term<T> current, scoped in Update<T> update) =>
        _ = current.Weight == 0 || (current.Vector.IsEmpty && Rows > 0) ? update.Run() : matrix.Pass(weight * current.Weight, current.Vector, update);
}

/// <summary>The error polynomial p(MA) of an iteration, as an operator.</summary>
internal sealed class ErrorPolynomial<T>(MatrixOperator<T> matrix, Operator<T> iteration) : Operator<T>(matrix.Rows, matrix.Rows)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(Jit.Hot)]
    public override void Apply(ReadOnlySpan<T> x, Span<T> y) => iteration.Improve(matrix, default, x, y);
}
