namespace Coarsen.Core;

/// <summary>The residuals and errors of one right-hand side, and the decision to stop.</summary>
/// <remarks>
/// It ends as converged only if the true residual meets its target and the <see cref="ErrorTest"/> passes. It is a
/// mutable struct, so that a solve allocates nothing, and must be used by reference.
/// </remarks>
/// <param name="reference">The norm that residuals are relative to.</param>
/// <param name="target">The norm of a converged residual.</param>
/// <param name="options">The limit and the cancellation.</param>
/// <param name="rounding">What is known of the matrix's scales.</param>
/// <param name="inverse">How far the preconditioner can be trusted.</param>
internal struct Progress(
    double reference, double target, SolveOptions options, RoundingModel rounding, CalibratedInverse inverse)
    : IDisposable
{
    // A recursive residual below this says nothing more about the true one.
    private const double RoundingLevel = 1e-16;

    // A residual within this factor of the sample of rounding errors is at their floor.
    private const double FloorSpread = 10;

    // A method that is merely slow is stopped only where rounding keeps the relative residual above this.
    private const double HopelessResidual = 1e-5;

    private readonly double divergence = Math.Clamp(1e20 * rounding.Contrast, 1e30, 1e100);
    private ErrorTest error = new(reference > 0 ? target / reference : 0, inverse);
    private ResidualHistory history = new(options.MaxIterations);
    private int mostIterations = Math.Min(options.MaxIterations, inverse.Escalation?.After ?? int.MaxValue);
    private double lastTrue = double.PositiveInfinity;
    private double lastError = double.PositiveInfinity;
    private double residual;
    private double noise;
    private double goal;
    private int checkedAt = -1;
    private int strikes;
    private bool hasStalled;
    private bool wasReopened;
    private double amplification = 1;

    // The factor by which the estimate of the support forest exceeds the allowed error; 0 if it does not.
    private double excess;

    /// <summary>Null while the iteration should go on.</summary>
    public SolveStatus? Status { get; private set; }

    public int Iterations => history.Iterations;

    /// <summary>
    /// The norm of b's part in the nullspace, which is not solved for and stays in the reported residual.
    /// </summary>
    public double Imbalance { get; init; }

    /// <summary>
    /// Whether this belongs to a solve for the rounding errors of another, which the user is not told of.
    /// </summary>
    public bool IsTrial { get; private init; }

    /// <summary>Whether a guess that meets the tolerance is improved by one iteration all the same.</summary>
    public bool TakesStep { get; init; }

    /// <summary>Whether the residual has met its tolerance at an iterate whose error was too large.</summary>
    public bool IsErrorDeciding => error.IsDeciding;

    public bool IsOnPlateau => Active && history.IsOnPlateau;

    /// <summary>Whether the recursion should go on before the true residual is looked at again.</summary>
    public bool Active { get; private set; }

    /// <summary>Whether the last iteration may end the recursion, so that its step should be measured.</summary>
    public bool WantsLastStep { get; private set; }

    /// <summary>Whether the residual would end the recursion, and the step that comes next must confirm it.</summary>
    public bool WantsNextStep => Active && residual <= goal;

    /// <summary>Whether the iterate that was noted last must be probed before it is judged.</summary>
    public bool WantsProbe { get; private set; }

    /// <summary>
    /// The steps of the <see cref="JacobiCheck"/> that a probe takes: about as many as the solve has taken.
    /// </summary>
    /// <remarks>It takes none if the residual fails anyway, or if the steps of the method can be trusted.</remarks>
    public int SecondOpinionSteps => IsSuspect && residual <= target ? Math.Clamp(Iterations, 10, 1000) : 0;

    public double Relative => history.Latest;

    public double[] History => history.ToArray();

    /// <summary>The estimate of the relative error in the maximum norm.</summary>
    /// <remarks>
    /// An iteration that was cut short may not yet have met the modes that B misses, so its residual counts too.
    /// </remarks>
    public double ErrorEstimate =>
        Status == SolveStatus.Converged || (Status == SolveStatus.Stagnated && IsAtRoundingFloor) ? error.Estimate
        : Math.Min(1, Math.Max(Math.Max(error.Estimate, Relative < 1 ? Relative : 1), HiddenError));

    /// <summary>‖x‖∞ of the iterate that was noted last.</summary>
    public double Size => error.Size;

    /// <summary>What the user should know of a solve that has stagnated; otherwise null.</summary>
    public Stagnation? Stagnation => Status == SolveStatus.Stagnated
        ? new(Relative, ErrorEstimate, noise / reference, ResidualPasses: residual <= target, IsAtRoundingFloor)
        : null;

    /// <summary>Whether the solve has ended short of its goal, with iterations left for another preconditioner.</summary>
    public bool MayEscalate =>
        Status is not (null or SolveStatus.Converged or SolveStatus.Cancelled) && Iterations < options.MaxIterations;

    /// <summary>Whether the next iteration reaches the goal if it does somewhat better than the last.</summary>
    public bool MayEndNext => Iterations > 0 && history.LastRatio * residual < 2 * goal;

    /// <summary>Whether the iterate that was noted last is still to be judged, and its residual passes.</summary>
    public bool MayConverge => Status is null && residual <= target && !OwesStep;

    public double AllowedError => error.Allowed;

    private bool ErrorPasses => error.Passes && excess == 0;

    private double HiddenError => excess == 0 ? 0 : Size > 0 ? excess * AllowedError / Size : 1;

    private bool IsSuspect => options.Method.MayUnderstateError(Iterations, rounding.HasHeavyRows)
        || (rounding.HasHeavyRows && (inverse.NeedsProbe || !inverse.Traits.IsProvenPositive));

    private bool OwesStep => TakesStep && checkedAt < 0 && residual > 0 && !MustStop;

    private bool MustStop => Iterations >= mostIterations || options.Cancellation.IsCancellationRequested;

    /// <remarks>An x that has blown up, as on a system without a solution, has a large rounding floor too.</remarks>
    private bool IsAtRoundingFloor =>
        (residual <= target || residual <= FloorSpread * noise) && error.MayBeRounding && !hasStalled
        && (Relative < 1 || error.Estimate < 0.1);

    private bool StrikesOut => strikes + (residual > 0.5 * lastTrue ? 1 : 0) >= 2 || CannotImprove;

    /// <summary>
    /// With exact weights the first recursion leaves x right, and a correction for its rounding only disturbs it.
    /// </summary>
    private bool CannotImprove => checkedAt == Iterations || hasStalled
        || (rounding.HasExactWeights && error.StepsAreSmall && residual > FloorSpread * target);

    /// <summary>Notes one more iteration and its recursive residual.</summary>
    [MethodImpl(Jit.Hot)]
    public void Step(double norm)
    {
        residual = norm;
        history.Add(norm / reference);
        error.NoteSteps(double.NaN);
        Active = norm < divergence * Math.Max(lastTrue, reference) && !MustStop;
        WantsLastStep = !Active || (norm <= goal && !error.IsDeciding);
    }

    /// <summary>Notes the maximum norms of the step that was just taken and of the iterate before it.</summary>
    /// <remarks>
    /// The steps from an iterate add up to its error, and they shrink by about ρ each. If even the iterate before the
    /// step was good enough, the recursion ends without applying the preconditioner again.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    public void NoteLastStep(double step, double norm)
    {
        double rate = history.Rate, before = error.Shortfall * step / (1 - rate);
        error.NoteSteps(rate * before);
        (Active, WantsLastStep) = (Active && !error.Accepts(before, norm), false);
    }

    /// <summary>Notes the maximum norms of the step that comes next and of the iterate that it starts from.</summary>
    [MethodImpl(Jit.Hot)]
    public void NoteNextStep(double step, double norm)
    {
        double remaining = error.Shortfall * step / (1 - history.Rate);
        error.NoteSteps(remaining);
        Active = !error.Accepts(remaining, norm);
        if (Active)
        {
            error.Decide();
        }
    }

    /// <summary>Notes a lower bound on 1/λmin(BA), the factor by which Br may fall short of an error.</summary>
    [MethodImpl(Jit.Inline)]
    public void NoteAmplification(double factor) =>
        amplification = factor / inverse.Scale > amplification ? factor / inverse.Scale : amplification;

    /// <summary>
    /// Ends a plateau that has reached the rounding errors of a row, or where those are hopelessly large.
    /// </summary>
    public void NotePlateau(double largestNoise)
    {
        if (IsOnPlateau && largestNoise > goal)
        {
            // With exact weights, the recursion goes on improving x after the true residual has stopped falling.
            bool reachedFloor = history.Lowest * reference <= FloorSpread * largestNoise && !rounding.HasExactWeights;
            hasStalled = !reachedFloor && largestNoise > HopelessResidual * reference;
            Active = !reachedFloor && !hasStalled;
        }
    }

    /// <summary>
    /// The state of a solve for the sample of rounding errors. It is active only if that solve can matter.
    /// </summary>
    /// <param name="ofNoise">‖Bn‖∞ for the sample n.</param>
    /// <param name="noiseNorm">‖n‖.</param>
    public Progress TrialFor(double ofNoise, double noiseNorm)
    {
        // The part of Bn that is too small by the amplification shows once the rest has fallen by as much.
        var trial = new Progress(noiseNorm, 0.1 * noiseNorm / amplification, options, rounding, inverse)
        {
            IsTrial = true,
            mostIterations = Math.Min(mostIterations, Iterations),
        };
        if (WantsProbe && !MustStop && !hasStalled && error.MayFailByRounding(ofNoise, amplification))
        {
            trial.NoteStart(noiseNorm);
            trial.Judge();
            trial.error.Decide();
        }

        return trial;
    }

    /// <summary>Ends a solve whose residual has not moved in this many iterations.</summary>
    [MethodImpl(Jit.Inline)]
    public void StallIfStill(int steps)
    {
        if (Active && history.HasStoodStill(steps))
        {
            (hasStalled, Active) = (true, false);
        }
    }

    /// <summary>Opens the solve again under another preconditioner. Only its history is kept.</summary>
    public void Escalate(CalibratedInverse next)
    {
        var fresh = new Progress(reference, target, options, rounding, next) { Imbalance = Imbalance };
        (fresh.history, history) = (history, fresh.history);
        Dispose();
        this = fresh;
    }

    /// <summary>Ends the recursion early, where rounding has made it break down or stall.</summary>
    public void Interrupt() => Active = false;

    /// <summary>Ends the recursion after the iteration that was just noted.</summary>
    public void Cancel() => (WantsLastStep, Active) = (WantsLastStep || Active, false);

    /// <summary>Notes the true residual of x = 0.</summary>
    public void NoteStart(double norm)
    {
        residual = norm;
        error.NoteZero(isSolution: norm == 0);
    }

    /// <summary>
    /// Notes an iterate's true residual, its maximum norm, and the largest rounding error of a row of Ax.
    /// </summary>
    public void NoteIterate(double norm, double size, double largestNoise)
    {
        if (Status is null)
        {
            (residual, excess) = (norm, 0);
            error.NoteIterate(size, largestNoise * rounding.LeastInverseNorm);
            WantsProbe = double.IsFinite(norm) && !OwesStep
                && (norm <= target ? error.NeedsProbe || IsSuspect : MustStop || StrikesOut);
        }
    }

    /// <summary>
    /// Notes the probe: ‖Br‖∞, a lower bound on ‖A⁻¹r‖∞, and a second opinion on it or 0; then ‖Bn‖∞ and ‖n‖ for the
    /// rounding errors n.
    /// </summary>
    public void NoteProbe(double ofResidual, double leastError, double secondOpinion, double ofNoise, double noiseNorm)
    {
        error.NoteProbe(ofResidual, leastError, ofNoise);
        error.NoteSecondOpinion(secondOpinion);
        (noise, WantsProbe) = (noiseNorm, false);
    }

    /// <summary>Notes the estimate of the <see cref="SupportForest"/>. It fails until the residual is smaller.</summary>
    public void NoteHiddenError(double estimate) =>
        excess = MayConverge && estimate > AllowedError ? estimate / AllowedError : excess;

    /// <summary>Judges the iterate that was noted last. Twice without halving what fails is stagnation.</summary>
    public void Judge()
    {
        if (Status is not null)
        {
            return;
        }

        history.Restart(residual == 0 ? 0 : residual / reference);
        bool residualPasses = MayConverge && excess == 0;
        strikes += (residualPasses ? error.Estimate > 0.5 * lastError : residual > 0.5 * lastTrue) ? 1 : 0;
        Status = residualPasses && error.Passes ? SolveStatus.Converged
            : !(residual < 1e-3 * divergence * Math.Max(lastTrue, reference)) ? SolveStatus.Diverged
            : options.Cancellation.IsCancellationRequested ? SolveStatus.Cancelled
            : Iterations >= mostIterations ? SolveStatus.IterationLimit
            : strikes >= 2 || CannotImprove || residual < excess * RoundingLevel * reference ? SolveStatus.Stagnated
            : residualPasses && checkedAt >= 0 && error.IsAtRoundingFloor ? SolveStatus.Stagnated
            : null;
        if (residualPasses && Status is null)
        {
            lastError = error.Estimate;
            error.Decide();
        }

        goal = excess > 0 ? 0.3 * residual / excess
            : checkedAt < 0 ? Math.Max(0.99 * target, RoundingLevel * Math.Max(residual, reference))
            : Math.Max(0.5 * target, 0.05 * residual);
        (lastTrue, checkedAt, Active) = (residual, Iterations, Status is null);
    }

    /// <summary>Replaces the last residual, for an iterate that has been shifted within the nullspace since.</summary>
    /// <remarks>
    /// Where the rounding of the shift has spoilt a converged residual, the iteration goes on once more.
    /// </remarks>
    public void Revise(double norm)
    {
        residual = double.Hypot(norm, Imbalance);
        history.Restart(residual == 0 ? 0 : residual / reference);
        if (residual <= target && ErrorPasses)
        {
            Status = SolveStatus.Converged;
        }
        else if (Status == SolveStatus.Converged)
        {
            // A residual that the shift has raised by more is rounding, and a correction for it would only disturb x.
            bool isNear = residual < 1.2 * target && Imbalance < 0.5 * target;
            (Active, wasReopened) = (isNear && !wasReopened && !MustStop, true);
            Status = Active ? null : SolveStatus.Stagnated;
            (goal, lastTrue, noise) = (0.5 * target, residual, Math.Max(noise, Active ? 0 : residual));
        }
    }

    /// <summary>
    /// Takes a stagnated solve as converged if its residual meets the tolerance relative to this larger norm.
    /// </summary>
    /// <returns>
    /// The factor that turns the history's residuals into ones relative to the norm that has decided.
    /// </returns>
    public double Reconsider(double larger)
    {
        bool passes = Status == SolveStatus.Stagnated && residual <= options.Tolerance * larger && ErrorPasses;
        Status = passes ? SolveStatus.Converged : Status;
        return passes ? reference / larger : 1;
    }

    public void Dispose() => history.Dispose();
}
