namespace Coarsen.Core;

/// <summary>A system as an iteration sees it, in one process or on many.</summary>
/// <param name="Matrix">A over the rows held here.</param>
/// <param name="Inner">Completes sums and maxima over all rows.</param>
/// <param name="Rounding">How uncertain a residual is.</param>
/// <param name="NullSpace">The nullspace of a singular A, where it is known.</param>
internal sealed record Equations(
    MatrixOperator<double> Matrix, RowSpace Inner, RoundingModel Rounding, INullSpace? NullSpace);

/// <summary>
/// An iterative method for one right-hand side or for eight interleaved ones, each with its <see cref="Progress"/>.
/// </summary>
/// <remarks>
/// The method runs until its own residuals and steps are small enough. The true residuals are then computed, and where
/// rounding has made the two drift apart it runs again, for a correction.
/// </remarks>
internal abstract partial class Iteration(Equations equations, Operator<double> preconditioner, SolveOptions options)
{
    public Equations Equations => equations;

    protected MatrixOperator<double> A => equations.Matrix;

    protected Operator<double> Preconditioner => preconditioner;

    protected RowSpace Inner => equations.Inner;

    public static Iteration Create(
        Equations equations, Operator<double> inverse, SolveOptions options, bool stationary) =>
        stationary
            ? new StationaryIteration(equations, inverse, options)
            : new ConjugateGradients(equations, inverse, options);

    /// <summary>Improves x, which is zero unless there is a guess, until each lane has its status.</summary>
    /// <param name="b">The right-hand sides.</param>
    /// <param name="load">
    /// The same before fixed values were moved over, which tells how much of b has cancelled.
    /// </param>
    /// <param name="x">The iterates.</param>
    /// <param name="hasGuess">Whether x is not zero at the start.</param>
    /// <param name="lanes">The state of each right-hand side.</param>
    public void Solve(
        ReadOnlySpan<double> b, ReadOnlySpan<double> load, Span<double> x, bool hasGuess, Progress[] lanes)
    {
        using var rented = Pool.Rent<double>(b.Length);
        Span<double> r = rented.Span;
        for (bool isZero = !hasGuess; ; isZero = false)
        {
            if (isZero)
            {
                Arrays.Copy(b, r);
                NoteStart(r, lanes);
            }
            else
            {
                A.Residual(b, x, r);
                NoteIterate(r, x, lanes);
                Probe(r, x, load, lanes);
            }

            Array.ForEach(lanes, lane => lane.Judge());
            if (!AnyActive(lanes) && equations.NullSpace is not null)
            {
                Centre(b, x, r, lanes);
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

        if (iteration > 0 && !lanes[0].IsTrial)
        {
            options.Callback?.Invoke(iteration, worst);
        }

        for (int lane = 0; lane < lanes.Length && options.Cancellation.IsCancellationRequested; lane++)
        {
            lanes[lane].Cancel();
        }
    }

    /// <summary>
    /// Shows the step along p to the lanes that ask for it: the one just taken, or the one that comes next.
    /// </summary>
    /// <remarks>
    /// A step counts with a length of at least 1. Heavy rows may have set a shorter one, and B⁻¹r is near the error.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    protected void MeasureStep(
        bool next, ReadOnlySpan<double> lengths, ReadOnlySpan<double> p, ReadOnlySpan<double> x, Progress[] lanes)
    {
        Span<double> steps = stackalloc double[lanes.Length], sizes = stackalloc double[lanes.Length];
        bool measured = false;
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            if (!(next ? lanes[lane].WantsNextStep : lanes[lane].WantsLastStep))
            {
                continue;
            }

            if (!measured)
            {
                MaximumNorm.Of(p, Inner, steps);
                MaximumNorm.Of(x, Inner, sizes);
                measured = true;
            }

            double step = Math.Max(1, lengths[lane]) * steps[lane];
            if (next)
            {
                lanes[lane].NoteNextStep(step, sizes[lane]);
            }
            else
            {
                lanes[lane].NoteLastStep(step, sizes[lane]);
            }
        }
    }

    /// <summary>Shows the rounding errors of x to the lanes whose residual has long stopped falling.</summary>
    [MethodImpl(Jit.Hot)]
    protected void WatchPlateaus(ReadOnlySpan<double> x, Progress[] lanes)
    {
        if (!Array.Exists(lanes, static lane => lane.IsOnPlateau))
        {
            return;
        }

        Span<double> noises = stackalloc double[lanes.Length];
        equations.Rounding.LargestNoise(x, Inner, noises);
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            lanes[lane].NotePlateau(noises[lane]);
        }
    }

    /// <summary>Removes each lane's part in the nullspace.</summary>
    protected void Project(Span<double> vectors, int lanes) => equations.NullSpace?.Project(vectors, lanes);

    /// <summary>Removes the part of x in the nullspace, and revises the residual r.</summary>
    private void Centre(ReadOnlySpan<double> b, Span<double> x, Span<double> r, Progress[] lanes)
    {
        Span<double> squares = stackalloc double[lanes.Length];
        Project(x, lanes.Length);
        A.Residual(b, x, r);
        Dot(r, r, squares);
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            lanes[lane].Revise(Math.Sqrt(squares[lane]));
        }
    }

    private void NoteStart(ReadOnlySpan<double> r, Progress[] lanes)
    {
        Span<double> squares = stackalloc double[lanes.Length];
        Dot(r, r, squares);
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            lanes[lane].NoteStart(Math.Sqrt(squares[lane]));
        }
    }

    private void NoteIterate(ReadOnlySpan<double> r, ReadOnlySpan<double> x, Progress[] lanes)
    {
        Span<double> squares = stackalloc double[lanes.Length], sizes = stackalloc double[lanes.Length];
        Span<double> noises = stackalloc double[lanes.Length];
        Dot(r, r, squares);
        MaximumNorm.Of(x, Inner, sizes);
        equations.Rounding.LargestNoise(x, Inner, noises);
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            lanes[lane].NoteIterate(Math.Sqrt(squares[lane]), sizes[lane], noises[lane]);
        }
    }
}
