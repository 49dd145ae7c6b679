namespace Coarsen.Core;

/// <content>The preconditioners that need no subdomains or coarse space, and the combinators.</content>
public sealed partial class Preconditioner
{
    /// <summary>B₁ + B₂, for two preconditioners of one matrix. The result belongs to the first one's system.</summary>
    public static Preconditioner operator +(Preconditioner left, Preconditioner right) => Add(left, right);

    /// <summary>A⁻¹, by a sparse factorisation.</summary>
    public static Preconditioner Direct(LinearSystem system) => Of(system, Leaves.Direct);

    /// <summary>The identity.</summary>
    public static Preconditioner Unpreconditioned(LinearSystem system) => Of(system, Leaves.Identity);

    /// <summary>A relaxation from a zero guess: I − BA is its error polynomial.</summary>
    public static Preconditioner Relax(LinearSystem system, Relaxation relaxation) =>
        Of(system, a => Leaves.Relax(a, relaxation));

    /// <summary>
    /// The user's own B, over the unknowns in the input's order. Errors and descriptions use the name.
    /// </summary>
    public static Preconditioner FromOperator(LinearSystem system, string name, ILinearOperator inverse)
    {
        int size = Require.NotNull(system).Unknowns;
        var own = new UserOperator($"The function \"{Require.NotNull(name)}\"", Require.NotNull(inverse), size);
        int[]? places = system.Order is null ? null : Submatrices.Positions(system.Order, size);
        return new(system, Leaves.OfUser(system.Level, name, Renumbered.Of(own, places)));
    }

    /// <summary>As <see cref="FromOperator"/>, for a function that gets r and a zeroed z, and writes z = Br.</summary>
    public static Preconditioner FromFunction(LinearSystem system, string name, Action<double[], double[]> apply) =>
        FromOperator(system, name, new ArrayFunction(Require.NotNull(system).Unknowns, Require.NotNull(apply)));

    /// <summary>B₁ + B₂, for two preconditioners of one matrix. The result belongs to the first one's system.</summary>
    public static Preconditioner Add(Preconditioner left, Preconditioner right)
    {
        LinearSystem system = Require.NotNull(left).System;
        return new(system, Compose.Add(left.Root, Require.NotNull(right).AsTermOf(system, Terms.OfSum)));
    }

    /// <summary>
    /// Preconditioners of one matrix, each on the residual of those before: I − BA = ⋯(I − B₂A)(I − B₁A).
    /// </summary>
    /// <remarks>
    /// The result belongs to the first one's system. It is symmetric if the list is its own mirror image.
    /// </remarks>
    public static Preconditioner InTurn(params IEnumerable<Preconditioner> terms)
    {
        Preconditioner[] all = Terms.Listed(terms);
        return new(all[0].System, Terms.InTurn(all, (term, what) => term.AsTermOf(all[0].System, what)));
    }

    /// <summary>ωB.</summary>
    public Preconditioner Scaled(double omega) => new(System, Compose.Scaled(Root, omega));

    /// <summary>This many steps of flexible conjugate gradients from zero, which is not a linear operator.</summary>
    /// <remarks>As a coarse solver it gives the K-cycle. Solve with flexible conjugate gradients or GMRES.</remarks>
    public Preconditioner KrylovSteps(int steps) => new(System, Compose.KrylovSteps(Root, steps));

    /// <summary>The same B for another system with as many unknowns, such as a matrix-free one, and its load.</summary>
    public Preconditioner ApplyTo(LinearSystem system)
    {
        int[]? places = Require.NotNull(system).PlacesOf(System);
        return new(system, Compose.ApplyTo(Root, system.Level, inverse => Renumbered.Of(inverse, places)));
    }

    /// <summary>
    /// A user's method as one on levels: it gets the level's system, and must precondition its matrix.
    /// </summary>
    internal static Func<LevelMatrix, ApproximateInverse> OnLevels(
        Func<LinearSystem, Preconditioner> method, string word) =>
        Terms.OnLevels(method, word, LinearSystem.Of, (result, system, what) => result.AsTermOf(system, what));

    private static Preconditioner Of(LinearSystem system, Func<LevelMatrix, ApproximateInverse> method) =>
        new(system, method(Require.NotNull(system).Level));

    /// <summary>
    /// The root of this preconditioner, in the internal order of another system with the same matrix.
    /// </summary>
    private ApproximateInverse AsTermOf(LinearSystem system, string what)
    {
        if (!system.HasMatrixOf(System))
        {
            throw Terms.OtherMatrix(what, System.Unknowns, system.Unknowns);
        }

        return system.PlacesOf(System) is not { } places ? Root : Compose.Renumber(
            Root,
            system.Level,
            inverse => new Renumbered(inverse, places),
            a => new WholeMatrix(Submatrices.Principal(a.Local, places))
            {
                NearNullspace = a.NearNullspace?.OnRows(places),
            });
    }
}
