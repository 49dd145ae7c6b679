namespace Coarsen.Core;

/// <summary>The estimate of ‖x − A⁻¹b‖∞/‖x‖∞ for one right-hand side, and the test on it.</summary>
/// <remarks>
/// A small residual says little where a few rows dominate ‖b‖, as penalties do. The estimate is made of preconditioned
/// residuals, which have the units of x however the rows are scaled. It has three sources: the steps of the iteration,
/// which cost nothing more; B applied to the true residual; and B applied to a sample of the rounding errors. The
/// last two are the probe, which runs only where the first leaves doubt.
/// </remarks>
/// <param name="tolerance">The relative residual that was asked for.</param>
/// <param name="inverse">How far the preconditioner can be trusted.</param>
internal struct ErrorTest(double tolerance, CalibratedInverse inverse)
{
    // An error that is rounding alone fails a solve only above this, however tight the tolerance.
    private const double HarmlessRounding = 1e-6;

    // The error of a right answer may be this many times its residual.
    private const double Slack = 100;
    private const double TightestLimit = 1e-10;

    // The probe draws one sample, so an error within this factor of it is rounding too.
    private const double SampleSpread = 10;

    // Without the preconditioner's help, an error is taken to be this many times its lower bound.
    private const double BlindMargin = 1e4;

    private readonly double limit = LimitAt(tolerance);

    // These three are absolute errors, and the first is NaN while the steps tell nothing of the iterate.
    private double fromSteps = double.NaN;
    private double fromResidual;
    private double fromRounding;

    /// <summary>‖x‖∞ of the iterate that was noted last.</summary>
    public double Size { get; private set; }

    /// <summary>Whether the residual has met its tolerance at an iterate whose error was too large.</summary>
    public bool IsDeciding { get; private set; }

    /// <summary>
    /// The factor by which the steps of a preconditioner that ignores the rows' scales understate the error.
    /// </summary>
    public double Shortfall { get; private set; } = 1;

    /// <summary>The estimate of the relative error. It is at most 1, which stands for no correct digit.</summary>
    public double Estimate => Absolute == 0 ? 0 : Absolute < Size ? Absolute / Size : 1;

    public bool Passes =>
        limit >= 1 || Absolute <= Math.Max(limit * Size, Math.Min(RoundingFloor, HarmlessRounding * Size));

    /// <summary>The largest absolute error that passes, whatever its cause.</summary>
    public double Allowed => limit >= 1 ? double.PositiveInfinity : limit * Size;

    /// <summary>Whether the last probe found no more error than rounding leaves.</summary>
    public bool IsAtRoundingFloor => Absolute <= RoundingFloor;

    /// <summary>
    /// Whether rounding may account for the error, allowing for errors of one sign, which the sample lacks.
    /// </summary>
    public bool MayBeRounding => Absolute <= SampleSpread * RoundingFloor || Estimate <= HarmlessRounding;

    /// <summary>Whether the steps that led to the iterate had become small.</summary>
    public bool StepsAreSmall => fromSteps <= limit * Size && Size > 0;

    /// <summary>Whether the steps alone cannot vouch for the iterate.</summary>
    public bool NeedsProbe => inverse.NeedsProbe || IsInDoubt;

    /// <summary>Whether the iteration itself has given cause for a probe.</summary>
    /// <remarks>Without a probe the rounding error is a lower bound, so it must be far below the limit.</remarks>
    private bool IsInDoubt =>
        double.IsNaN(fromSteps) || IsDeciding || Slack * fromRounding > Math.Max(limit, HarmlessRounding) * Size;

    private double Absolute => Math.Max(double.IsNaN(fromSteps) ? 0 : fromSteps, Math.Max(fromResidual, fromRounding));

    private double RoundingFloor => SampleSpread * fromRounding;

    /// <summary>The largest relative error of a solve that has converged to this tolerance.</summary>
    public static double LimitAt(double tolerance) =>
        Math.Max(Math.Max(TightestLimit, tolerance), Math.Min(Slack * tolerance, Math.Sqrt(tolerance)));

    /// <summary>Whether the iteration may stop at an iterate with this error and this norm.</summary>
    /// <remarks>
    /// Once the error decides, it is brought down to the tolerance, as the residual would have brought it.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    public bool Accepts(double error, double norm)
    {
        double goal = IsDeciding ? Math.Max(tolerance, limit / Slack) : limit;
        return error <= Math.Max(goal * Math.Max(Size, norm), IsDeciding ? fromRounding / SampleSpread : 0);
    }

    /// <summary>Whether a rounding error that passes would fail if it were larger by this factor.</summary>
    public bool MayFailByRounding(double error, double factor)
    {
        double allowed = Math.Max(limit, HarmlessRounding) * Size;
        return factor > SampleSpread && error <= allowed && factor * error > allowed;
    }

    public void Decide() => IsDeciding = true;

    /// <summary>Notes the error that the steps leave, or NaN if the iterate has moved on since the last look.</summary>
    public void NoteSteps(double error) => fromSteps = error;

    /// <summary>Notes ‖x‖∞ of a new iterate, and a lower bound on its rounding error.</summary>
    public void NoteIterate(double norm, double rounding) => (Size, fromResidual, fromRounding) = (norm, 0, rounding);

    /// <summary>
    /// Notes the maximum norms of B applied to the true residual and to the sample of rounding errors.
    /// </summary>
    /// <remarks>
    /// Where the former is far below a lower bound on the error, B does not see some rows. Without other cause
    /// for doubt, the second opinion says how much that matters.
    /// </remarks>
    public void NoteProbe(double residual, double leastError, double rounding)
    {
        bool isBlind = IsInDoubt && leastError > SampleSpread * residual;
        Shortfall = Math.Max(Shortfall, isBlind && residual > 0 ? BlindMargin * leastError / residual : 1);
        (fromResidual, fromRounding) = (isBlind ? BlindMargin * leastError : residual, rounding);

        // The steps of a singular B say nothing of the error outside its range, and a guess has no steps at all.
        if (inverse.NeedsProbe)
        {
            double margin = inverse.IsSingular ? BlindMargin : double.IsNaN(fromSteps) ? Slack : 1;
            fromResidual = Math.Max(fromResidual, margin * leastError);
        }
    }

    /// <summary>Notes an estimate of the error that was made without the preconditioner, after a probe.</summary>
    public void NoteSecondOpinion(double error)
    {
        double seen = Math.Max(Absolute, Shortfall * RoundingModel.Epsilon * Size);
        Shortfall *= error > seen && seen > 0 ? error / seen : 1;
        fromResidual = Math.Max(fromResidual, error);
    }

    /// <summary>Notes that x = 0, whose relative error is 1 unless it is the solution.</summary>
    public void NoteZero(bool isSolution) =>
        (Size, fromSteps, fromResidual, fromRounding) = (0, 0, isSolution ? 0 : 1, 0);
}
