namespace Coarsen.Core;

/// <summary>An iterative method for one right-hand side or for eight interleaved ones, with a <see cref="Progress"/> to each.</summary>
/// <remarks>
/// The method runs until its own residuals meet the tolerance. The true ones are then computed, and where rounding has
/// made the two drift apart it runs again, for a correction.
/// </remarks>
internal abstract class Iteration(MatrixOperator<double> a, Operator<double> preconditioner, InnerProduct inner, SolveOptions options)
{
    protected MatrixOperator<double> A { get; } = a;

    protected Operator<double> Preconditioner { get; } = preconditioner;

    protected InnerProduct Inner { get; } = inner;

    /// <summary>Improves x, which is zero unless there is a guess, until each lane has its status.</summary>
    public void Solve(ReadOnlySpan<double> b, Span<double> x, bool hasGuess, Progress[] lanes)
    {
        using var rented = Pool.Rent<double>(b.Length);
        Span<double> r = rented.Span, squares = stackalloc double[lanes.Length];
        for (bool isZero = !hasGuess; ; isZero = false)
        {
            if (isZero)
            {
                Arrays.Copy(b, r);
            }
            else
            {
                A.Residual(b, x, r);
            }

            Dot(r, r, squares);
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                lanes[lane].Check(Math.Sqrt(squares[lane]));
            }

            if (!AnyActive(lanes))
            {
                return;
            }

            if (isZero)
            {
                Run(r, x, lanes);
                continue;
            }

            // Summed apart from x, the small steps of a correction do not each round at the size of x.
            using var correction = Pool.Rent<double>(b.Length);
            new Update<double>(correction.Span).Run();
            Run(r, correction.Span, lanes);
            new Update<double>(x) { First = new(1, x), Second = new(1, correction.Span) }.Run();
        }
    }

    [MethodImpl(Jit.Hot)]
    protected static bool AnyActive(Progress[] lanes)
    {
        foreach (Progress lane in lanes)
        {
            if (lane.Active)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Adds an approximate A⁻¹r to x, which starts at zero, while any lane is active. May overwrite r.</summary>
    protected abstract void Run(Span<double> r, Span<double> x, Progress[] lanes);

    [MethodImpl(Jit.Hot)]
    protected void Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> sums)
    {
        KrylovKernels.Dot(x, y, sums);
        Inner.CompleteSums(sums);
    }

    /// <summary>Notes the squared residuals of one iteration, and tells the caller.</summary>
    [MethodImpl(Jit.Hot)]
    protected void Report(ReadOnlySpan<double> squares, Progress[] lanes)
    {
        (int iteration, double worst) = (0, 0.0);
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            if (lanes[lane].Active)
            {
                lanes[lane].Step(Math.Sqrt(squares[lane]));
                (iteration, worst) = (Math.Max(iteration, lanes[lane].Iterations), Math.Max(worst, lanes[lane].Relative));
            }
        }

        if (iteration > 0)
        {
            options.Callback?.Invoke(iteration, worst);
        }

        for (int lane = 0; lane < lanes.Length && options.Cancellation.IsCancellationRequested; lane++)
        {
            lanes[lane].Interrupt();
        }
    }
}
