namespace Coarsen.Core;

/// <summary>An immutable approximate inverse B ≈ A⁻¹, set up and ready. Several threads may use one at once.</summary>
public sealed partial class Preconditioner : ILinearOperator
{
    private readonly ApproximateInverse root;
    private readonly Lazy<Description> description;
    private readonly Lazy<Operator<double>> inDouble;
    private readonly MatrixOperator<double> matrix;

    internal Preconditioner(LinearSystem system, ApproximateInverse root, bool forManySolves = false)
    {
        (System, this.root, Inverse) = (system, root, root.At(null));
        inDouble = Once.Later(() => root.At(null, inDouble: true));

        // Around a cycle in single precision, A in double is multiplied only once to an iteration. Slicing it then pays
        // only over many solves.
        (matrix, TimeSpan time) = Timed.Run(() =>
        {
            MatrixOperator<double> product = system.Product
                ?? (root.InSingle is null ? system.Matrix.Operator : system.UnslicedProduct(root.Matrix));
            return forManySolves && system.Product is null && product is PlainRows<double>
                ? system.Matrix.Operator
                : product;
        });
        SetupTime = system.SetupTime + root.SetupTime + time;
        description = Once.Later(() => new Description(system, root, new(SetupPhase.Storage, time)));
    }

    /// <summary>The system that it belongs to.</summary>
    public LinearSystem System { get; }

    /// <summary>The time that the system and this preconditioner took to build, shared stages included.</summary>
    public TimeSpan SetupTime { get; }

    /// <inheritdoc/>
    int ILinearOperator.RowCount => System.Unknowns;

    /// <inheritdoc/>
    int ILinearOperator.ColumnCount => System.Unknowns;

    /// <summary>The root of the method's tree.</summary>
    internal ApproximateInverse Root => Strongest.root;

    /// <summary>What a solve starts with.</summary>
    internal Operator<double> Inverse { get; }

    /// <summary>The inverse in double precision throughout, which is linear to the last digits.</summary>
    internal Operator<double> InverseInDouble => Strongest.inDouble.Value;

    internal Traits Traits => root.Traits;

    /// <summary>This preconditioner for new values of the matrix. The fixed rows and other options stay.</summary>
    public Preconditioner Update(CsrMatrix matrix) => Update(System.WithMatrix(matrix));

    /// <summary>
    /// This preconditioner for a system with the same unknowns and pattern, at a fraction of a setup's cost.
    /// </summary>
    /// <remarks>
    /// Subdomains, aggregates and stored prolongators are kept; coarse matrices, smoothers and factors are made anew,
    /// and so is the prolongator of a sparsified coarse matrix.
    /// A user's operator and the B of <see cref="ApplyTo"/> stay as they are, but a slot's method that returned one is
    /// called again.
    /// </remarks>
    public Preconditioner Update(LinearSystem system)
    {
        system = Require.NotNull(system).InOrderOf(System);
        System.RequireSameUnknowns(system);
        return postponed?.For(system) ?? new(system, new Rebuilder().Of(root, system.Level));
    }

    /// <summary>z = Br, over the unknowns in the input's order: that of <see cref="LinearSystem.GetMatrix"/>.</summary>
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

        InverseInDouble.Apply(input, output);
        for (int i = 0; i < output.Length; i++)
        {
            z[order is null ? i : order[i]] = output[i];
        }
    }

    /// <inheritdoc/>
    void ILinearOperator.Apply(ReadOnlySpan<double> x, Span<double> y) => Apply(x, y);

    /// <summary>The sizes of the levels, the tree of parts, and what else is known of the method.</summary>
    public Description Describe() => description.Value;

    /// <inheritdoc/>
    public override string ToString() => Describe().ToString();
}
