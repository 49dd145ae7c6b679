namespace Coarsen.Core;

/// <summary>What a Krylov method calls at each step.</summary>
internal readonly ref partial struct Iteration
{
    // Below this relative residual, a quadratic form may lose its sign to rounding.
    private const double RoundingLevel = 1e-11;

    /// <summary>sums = x · y, over all rows.</summary>
    [MethodImpl(Jit.Hot)]
    public void Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> sums)
    {
        KrylovKernels.Dot(x, y, sums);
        Rows.CompleteSums(sums);
    }

    /// <summary>q = Ap, and sums = p · q over the rows held here.</summary>
    [MethodImpl(Jit.Hot)]
    public void MultiplyAndDot(ReadOnlySpan<double> p, Span<double> q, Span<double> sums)
    {
        if (sums.Length == 1)
        {
            sums[0] = A.Pass(1, p, new Update<double>(q) { DotWith = p });
            return;
        }

        A.Apply(p, q);
        KrylovKernels.Dot(p, q, sums);
    }

    /// <summary>Removes each lane's part in the nullspace.</summary>
    public void Project(Span<double> vectors) => equations.NullSpace?.Project(vectors, Lanes.Length);

    /// <summary>Projects the residual after steps 1, 2, 4, 8 and so on.</summary>
    /// <remarks>
    /// Rounding leaves a part of r in the nullspace, which no step removes. Once the rest is as small, a method would
    /// diverge. A step adds to that part in proportion to itself, so rare projections suffice.
    /// </remarks>
    [MethodImpl(Jit.Inline)]
    public void ProjectRarely(long step, Span<double> r)
    {
        if (ProjectsAfter(step))
        {
            Project(r);
        }
    }

    /// <summary>Whether <see cref="ProjectRarely"/> changes the residual after this step.</summary>
    public bool ProjectsAfter(long step) => equations.NullSpace is not null && long.IsPow2(step);

    /// <summary>Notes the squared residuals of one iteration, and tells the caller.</summary>
    [MethodImpl(Jit.Hot)]
    public void Report(ReadOnlySpan<double> squares)
    {
        (int iteration, double worst) = (0, 0.0);
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            ref Progress progress = ref Lanes[lane];
            if (progress.Active)
            {
                progress.Step(Math.Sqrt(squares[lane]));
                (iteration, worst) = (Math.Max(iteration, progress.Iterations), Math.Max(worst, progress.Relative));
            }
        }

        if (iteration > 0 && !Lanes[0].IsTrial)
        {
            options.Callback?.Invoke(iteration, worst);
        }

        for (int lane = 0; lane < Lanes.Length && options.Cancellation.IsCancellationRequested; lane++)
        {
            Lanes[lane].Cancel();
        }
    }

    /// <summary>
    /// Shows the step along p to the lanes that ask for it: the one just taken, or the one that comes next.
    /// </summary>
    /// <remarks>
    /// A step counts with at least the length that makes Br as large as the error, which is 1 for a B that scales like
    /// A⁻¹. Heavy rows may have set a shorter one.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    public void MeasureStep(bool next, ReadOnlySpan<double> lengths, ReadOnlySpan<double> p, ReadOnlySpan<double> x)
    {
        Span<double> steps = stackalloc double[Lanes.Length], sizes = stackalloc double[Lanes.Length];
        bool measured = false;
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            if (!(next ? Lanes[lane].WantsNextStep : Lanes[lane].WantsLastStep))
            {
                continue;
            }

            if (!measured)
            {
                MaximumNorm.Of(p, Rows, steps);
                MaximumNorm.Of(x, Rows, sizes);
                measured = true;
            }

            double step = Math.Max(inverse.Scale, Math.Abs(lengths[lane])) * steps[lane];
            if (next)
            {
                Lanes[lane].NoteNextStep(step, sizes[lane]);
            }
            else
            {
                Lanes[lane].NoteLastStep(step, sizes[lane]);
            }
        }
    }

    /// <summary>Shows the rounding errors of x to the lanes whose residual has long stopped falling.</summary>
    /// <param name="x">The iterates.</param>
    /// <param name="standstill">A lane has stalled if this many steps have left its residual as it was.</param>
    [MethodImpl(Jit.Hot)]
    public void WatchPlateaus(ReadOnlySpan<double> x, int standstill = int.MaxValue)
    {
        foreach (ref Progress lane in Lanes)
        {
            lane.StallIfStill(standstill);
        }

        if (!Any(static (ref lane) => lane.IsOnPlateau))
        {
            return;
        }

        Span<double> noises = stackalloc double[Lanes.Length];
        Rounding.LargestNoise(x, Rows, noises);
        for (int lane = 0; lane < Lanes.Length; lane++)
        {
            Lanes[lane].NotePlateau(noises[lane]);
        }
    }

    /// <summary>Ends a lane whose rᵀBr or pᵀAp is not positive, and throws unless rounding is to blame.</summary>
    /// <remarks>
    /// A B that is positive by its construction can fail only if the matrix that it was built from does.
    /// </remarks>
    public void BreakDown(int lane, double form, bool ofPreconditioner, ReadOnlySpan<double> r, ReadOnlySpan<double> x)
    {
        Span<double> errors = stackalloc double[Lanes.Length], sizes = stackalloc double[Lanes.Length];
        Rounding.LeastError(r, Rows, errors);
        MaximumNorm.Of(x, Rows, sizes);
        ref Progress progress = ref Lanes[lane];
        progress.Interrupt();

        // A few heavy rows can make the relative residual small while the other rows are far from solved.
        bool aboveRounding = progress.Relative > RoundingLevel
            || (form < 0 && errors[lane] > RoundingLevel * Math.Max(sizes[lane], progress.Size));
        if (aboveRounding && ofPreconditioner && !Traits.IsProvenDefinite)
        {
            throw Refusals.IndefinitePreconditioner(form, progress.Iterations + 1);
        }

        if (aboveRounding && !Rounding.IsSemidefinite())
        {
            throw MatrixChecks.NotPositiveDefinite(
                Invariant($"conjugate gradients met a direction of curvature {form:G3} ")
                    + Invariant($"in iteration {progress.Iterations + 1}, so it is indefinite or singular"),
                equations.NullSpace?.Advice);
        }
    }

    /// <summary>Moves x by αp and r by −αq, for q = Ap, and reports the step and the new residual.</summary>
    [MethodImpl(Jit.Hot)]
    public void TakeStep(long step, Span<double> alpha, Span<double> p, Span<double> q, Span<double> r, Span<double> x)
    {
        Span<double> squares = stackalloc double[alpha.Length];
        KrylovKernels.Descend(alpha, q, r, squares);
        ProjectRarely(step, r);
        Rows.CompleteSums(squares);
        Report(squares);
        MeasureStep(next: false, alpha, p, x);
        KrylovKernels.AddScaled(alpha, p, x);
    }
}
