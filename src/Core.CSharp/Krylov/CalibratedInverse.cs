namespace Coarsen.Core;

/// <summary>The preconditioner that takes over a solve which another has not finished.</summary>
/// <param name="After">The iterations that the first one gets.</param>
/// <param name="Forest">Checks an iterate of the first one for errors that its steps do not show, if not null.</param>
/// <param name="Next">
/// Sets up the second, unless that is done, and gives its form for a solve. Null if the solve is cancelled meanwhile.
/// </param>
internal sealed record Escalation(int After, SupportForest? Forest, Func<SolveOptions, CalibratedInverse?> Next);

/// <summary>A preconditioner B, and how far the error test may take Br for the error of an iterate.</summary>
/// <param name="Operator">B.</param>
/// <param name="Traits">What its construction proves.</param>
/// <param name="Scale">The factor c that brings the largest eigenvalue of cBA near 1; 1 if B scales like A⁻¹.</param>
/// <param name="IsSingular">Whether B is known to take some residuals to zero.</param>
internal sealed record CalibratedInverse(Operator<double> Operator, Traits Traits, double Scale, bool IsSingular)
{
    // Beyond this factor, the inner products of a Krylov method could leave the range of double precision.
    private const double Extreme = 1e30;

    /// <summary>The power of two by which the operator exceeds the user's preconditioner.</summary>
    public double Gain { get; private init; } = 1;

    public Escalation? Escalation { get; init; }

    /// <summary>Whether B may miss whole rows, so that its steps alone never vouch for an iterate.</summary>
    public bool NeedsProbe => IsSingular || !Traits.IsScaled;

    /// <summary>B itself, or a multiple of it with a scale near 1 if its own is extreme.</summary>
    public CalibratedInverse Moderated()
    {
        if (Scale is > 1 / Extreme and < Extreme)
        {
            return this;
        }

        double factor = 1 / RowSpace.Normalizer(Scale);
        var scaled = new Composition<double>(new Diagonal<double>(Operator.Rows, null, factor), Operator);
        return this with { Operator = scaled, Scale = Scale / factor, Gain = factor };
    }
}
