namespace Coarsen.Core;

/// <summary>An immutable symmetric positive definite B⁻¹ ≈ A⁻¹, set up and ready. Several threads may use one at once.</summary>
public sealed partial class Preconditioner
{
    private readonly Lazy<Description> description;

    // Where the inverse works in single precision: the same in double, which is linear to the last digits, as other solvers need.
    private readonly Lazy<Operator<double>>? inDouble;
    private readonly MatrixOperator<double> matrix;

    internal Preconditioner(LinearSystem system, Operator<double> inverse, TimeSpan setupTime, Func<Description> describe, Lazy<Operator<double>>? inDouble = null)
    {
        (System, Inverse, description, this.inDouble) = (system, inverse, Once.Later(describe), inDouble);

        // Around a cycle in single precision, A in double is multiplied only once to an iteration.
        (matrix, TimeSpan time) = Timed.Run(() =>
            system.Product ?? (inDouble is null ? system.Matrix.Operator : system.Matrix.Unsliced));
        SetupTime = system.SetupTime + setupTime + time;
    }

    /// <summary>The system that it belongs to.</summary>
    public LinearSystem System { get; }

    /// <summary>The time that the system and this preconditioner took to build, shared stages included.</summary>
    public TimeSpan SetupTime { get; }

    internal Operator<double> Inverse { get; }

    /// <summary>The inverse in double precision throughout, which is linear to the last digits.</summary>
    internal Operator<double> InverseInDouble => inDouble?.Value ?? Inverse;

    internal Traits Traits { get; init; } = Traits.Standard;

    /// <summary>The same method for a system with the same unknowns, keeping all that does not depend on the values.</summary>
    internal Func<LinearSystem, Preconditioner>? Rebuild { get; init; }

    /// <summary>This preconditioner for new values of the matrix, at a fraction of a setup's cost. The fixed rows and other options stay.</summary>
    /// <remarks>Subdomains, aggregates and stored prolongators are kept; coarse matrices, smoothers and factors are made anew.</remarks>
    public Preconditioner Update(CsrMatrix matrix) => Update(System.WithMatrix(matrix));

    /// <summary>This preconditioner for a system with the same unknowns and pattern, such as the same mesh with another coefficient.</summary>
    public Preconditioner Update(LinearSystem system)
    {
        System.RequireSameUnknowns(Require.NotNull(system));
        return Rebuild?.Invoke(system) ?? throw Require.Error($"This preconditioner cannot be updated. Build a new one.");
    }

    /// <summary>z = B⁻¹r, over the unknowns in the input's order: the order of <see cref="LinearSystem.GetMatrix"/>.</summary>
    /// <remarks>This is always in double precision, which a single-precision method sets up at the first call.</remarks>
    [MethodImpl(Jit.Hot)]
    public void Apply(ReadOnlySpan<double> r, Span<double> z)
    {
        Require.Length(r.Length, System.Unknowns, "r");
        Require.Length(z.Length, System.Unknowns, "z");
        using Rented<double> first = Pool.Rent<double>(r.Length), second = Pool.Rent<double>(r.Length);
        Span<double> input = first.Span, output = second.Span;
        int[]? order = System.Order;
        for (int i = 0; i < input.Length; i++)
        {
            input[i] = r[order is null ? i : order[i]];
        }

        (inDouble?.Value ?? Inverse).Apply(input, output);
        for (int i = 0; i < output.Length; i++)
        {
            z[order is null ? i : order[i]] = output[i];
        }
    }

    /// <summary>The sizes of the levels, and what else is known of the method.</summary>
    public Description Describe() => description.Value;

    /// <inheritdoc/>
    public override string ToString() => Describe().ToString();

    /// <summary>This preconditioner as the choice of <see cref="Auto"/>, which took this long in all.</summary>
    internal Preconditioner AsChosen(string stages, TimeSpan time) => new(System, Inverse, time, () => Describe().WithStages(stages), inDouble)
    {
        Rebuild = system => Update(system) is var updated ? updated.AsChosen(stages, updated.SetupTime - system.SetupTime) : this,
    };
}
