namespace Coarsen.Core;

/// <summary>A system as an iteration sees it, in one process or on many.</summary>
/// <param name="Matrix">A over the rows held here.</param>
/// <param name="Unknowns">The number of rows in all processes.</param>
/// <param name="Rows">Completes sums and maxima over all rows.</param>
/// <param name="Rounding">How uncertain a residual is.</param>
/// <param name="NullSpace">The nullspace of a singular A, where it is known.</param>
internal sealed record Equations(
    MatrixOperator<double> Matrix, long Unknowns, RowSpace Rows, RoundingModel Rounding, INullSpace? NullSpace);

/// <summary>
/// One run of a <see cref="KrylovMethod"/> on one right-hand side or on eight interleaved ones, each with its
/// <see cref="Progress"/>. It lives on the stack, so that a solve allocates nothing.
/// </summary>
/// <remarks>
/// The method runs until its own residuals and steps are small enough. The true residuals are then computed, and where
/// rounding has made the two drift apart it runs again, for a correction.
/// </remarks>
internal readonly ref partial struct Iteration(
    Equations equations, CalibratedInverse inverse, KrylovMethod method, SolveOptions options, Span<Progress> lanes)
{
    public Span<Progress> Lanes { get; } = lanes;

    public MatrixOperator<double> A => equations.Matrix;

    /// <summary>The preconditioner, which approximates A⁻¹.</summary>
    public Operator<double> B => inverse.Operator;

    public Traits Traits => inverse.Traits;

    public RowSpace Rows => equations.Rows;

    public RoundingModel Rounding => equations.Rounding;

    /// <summary>Whether the recursion should go on in any lane.</summary>
    public bool IsActive => Any(static (ref lane) => lane.Active);

    /// <summary>Whether a lane goes on only because of its error, after its residual has met the tolerance.</summary>
    public bool IsErrorDeciding => Any(static (ref lane) => lane.Active && lane.IsErrorDeciding);

    /// <summary>Improves x, which is zero unless there is a guess, until each lane has its status.</summary>
    /// <param name="b">The right-hand sides.</param>
    /// <param name="load">
    /// The same before fixed values were moved over, which tells how much of b has cancelled.
    /// </param>
    /// <param name="x">The iterates.</param>
    /// <param name="hasGuess">Whether x is not zero at the start.</param>
    public void Solve(ReadOnlySpan<double> b, ReadOnlySpan<double> load, Span<double> x, bool hasGuess)
    {
        Converge(b, load, x, hasGuess);
        if (inverse.Escalation is null || !Any(static (ref lane) => lane.MayEscalate))
        {
            return;
        }

        // A cancelled solve is judged once more as it stands, which gives it its status.
        CalibratedInverse next = inverse.Escalation.Next(options) ?? inverse;
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            if (!Lanes[lane].MayEscalate)
            {
                continue;
            }

            // A diverged iterate is worse than none.
            for (int i = lane; Lanes[lane].Status == SolveStatus.Diverged && i < x.Length; i += Lanes.Length)
            {
                x[i] = 0;
            }

            Lanes[lane].Escalate(next);
        }

        new Iteration(equations, next, method, options, Lanes).Converge(b, load, x, hasGuess: true);
    }

    private void Converge(ReadOnlySpan<double> b, ReadOnlySpan<double> load, Span<double> x, bool hasGuess)
    {
        using var rented = Pool.Rent<double>(b.Length);
        Span<double> r = rented.Span;
        for (bool isZero = !hasGuess; ; isZero = false)
        {
            if (isZero)
            {
                Arrays.Copy(b, r);
                NoteStart(r);
            }
            else
            {
                A.Residual(b, x, r);
                NoteIterate(r, x);
                Probe(r, x, load);
                CheckOnForest(r);
            }

            foreach (ref Progress lane in Lanes)
            {
                lane.Judge();
            }

            if (!IsActive && equations.NullSpace is not null)
            {
                Centre(b, x, r);
            }

            if (!IsActive)
            {
                return;
            }

            if (isZero)
            {
                method.Run(this, r, x);
                continue;
            }

            // Summed apart from x, the small steps of a correction do not each round at the size of x.
            using var correction = Pool.Rent<double>(b.Length);
            new Update<double>(correction.Span).Run();
            method.Run(this, r, correction.Span);
            new Update<double>(x) { First = new(1, x), Second = new(1, correction.Span) }.Run();
        }
    }

    private delegate bool Test(ref Progress lane);

    [MethodImpl(Jit.Hot)]
    private bool Any(Test test)
    {
        foreach (ref Progress lane in Lanes)
        {
            if (test(ref lane))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Removes the part of x in the nullspace, and revises the residual r.</summary>
    private void Centre(ReadOnlySpan<double> b, Span<double> x, Span<double> r)
    {
        Span<double> squares = stackalloc double[Lanes.Length];
        Project(x);
        A.Residual(b, x, r);
        Dot(r, r, squares);
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            Lanes[lane].Revise(Math.Sqrt(squares[lane]));
        }
    }

    private void NoteStart(ReadOnlySpan<double> r)
    {
        Span<double> squares = stackalloc double[Lanes.Length];
        Dot(r, r, squares);
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            Lanes[lane].NoteStart(Math.Sqrt(squares[lane]));
        }
    }

    private void NoteIterate(ReadOnlySpan<double> r, ReadOnlySpan<double> x)
    {
        Span<double> squares = stackalloc double[Lanes.Length], sizes = stackalloc double[Lanes.Length];
        Span<double> noises = stackalloc double[Lanes.Length];
        Dot(r, r, squares);
        MaximumNorm.Of(x, Rows, sizes);
        Rounding.LargestNoise(x, Rows, noises);
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            Lanes[lane].NoteIterate(Math.Sqrt(squares[lane]), sizes[lane], noises[lane]);
        }
    }
}
