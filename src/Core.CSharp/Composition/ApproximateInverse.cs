namespace Coarsen.Core;

/// <summary>A part of a composed method, and the word whose slot it fills, if it is not a plain term.</summary>
internal sealed record Part(ApproximateInverse Inverse, string? Slot = null);

/// <summary>An operator B ≈ A⁻¹ of one level, with what is known of it: one node of a composed method's tree.</summary>
/// <remarks>Smoothers, local solves, coarse corrections and cycles are all this, in one process and on many.</remarks>
/// <param name="Name">The word that made it.</param>
/// <param name="Matrix">The matrix A.</param>
/// <param name="Operator">B in the form that a solve applies, which may work in single precision inside.</param>
/// <param name="Rebuild">Makes the same method for another matrix with the same unknowns.</param>
internal sealed record ApproximateInverse(
    string Name,
    LevelMatrix Matrix,
    Operator<double> Operator,
    Func<Rebuilder, LevelMatrix, ApproximateInverse> Rebuild)
{
    /// <summary>Where B works in single precision: the same B in double precision, made when first needed.</summary>
    public Lazy<Operator<double>>? InDouble { get; init; }

    /// <summary>Where all of B works in single precision: B on the scaled level.</summary>
    public Operator<float>? InSingle { get; init; }

    public Traits Traits { get; init; } = Traits.Standard;

    /// <summary>An upper bound on the eigenvalues of BA; infinite if none is known.</summary>
    public double Highest { get; init; } = double.PositiveInfinity;

    /// <summary>The parts that it is composed of.</summary>
    public Part[] Parts { get; init; } = [];

    /// <summary>The length of the longest path down the tree.</summary>
    public int Depth { get; init; }

    /// <summary>The stages of its setup and of its parts' setups, each once.</summary>
    public Cost[] Costs { get; init; } = [];

    /// <summary>
    /// Whether some part is the user's own, or was made for another matrix, so that an update keeps it.
    /// </summary>
    public bool HasFixedPart { get; init; }

    public Summary Summary { get; init; } = new();

    public TimeSpan SetupTime => Costs.Aggregate(TimeSpan.Zero, (sum, cost) => sum + cost.Time);

    /// <summary>Two nodes are the same only if they are one object, whose work is then shared.</summary>
    public bool Equals(ApproximateInverse? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    public override string ToString() => Name;

    /// <summary>This composition under the name of the method that it forms.</summary>
    public ApproximateInverse Named(string name) => this with
    {
        Name = name,
        Summary = Summary with { IsNamed = true },
        Rebuild = (rebuilder, matrix) => Rebuild(rebuilder, matrix).Named(name),
    };

    /// <summary>This node with one more stage of setup.</summary>
    public ApproximateInverse Costing(SetupPhase phase, TimeSpan time) =>
        this with { Costs = [.. Costs, new(phase, time)] };

    /// <summary>This node with the notice that an update has left its operator as it was.</summary>
    public ApproximateInverse KeptByUpdate()
    {
        string notice = $"The update has kept the operator of {Name} as it was. If that should follow the new "
            + "matrix, build it again.";
        return this with { Summary = Summary with { Notices = [.. Summary.Notices, notice] } };
    }

    /// <summary>B as an operator whose errors name this place in the tree.</summary>
    /// <param name="place">The slot or term that B fills; null at the root.</param>
    /// <param name="inDouble">Whether to take the form that is in double precision throughout.</param>
    public Operator<double> At(string? place, bool inDouble = false)
    {
        Operator<double> form = inDouble ? InDouble?.Value ?? Operator : Operator;
        return HasFixedPart ? new Located(form, place is null ? Name : $"{place}: {Name}") : form;
    }

    private sealed class Located(Operator<double> inner, string step) : Operator<double>(inner.Rows, inner.Columns)
    {
        public override void Apply(ReadOnlySpan<double> x, Span<double> y)
        {
            try
            {
                inner.Apply(x, y);
            }
            catch (CoarsenException fault) when (Place.IsTracked(fault))
            {
                throw Place.Within(step, fault);
            }
        }
    }
}
