namespace Coarsen.Core;

/// <content>Solves that start cheaply, and set up a method only if they need it.</content>
public sealed partial class Preconditioner
{
    private const string RelaxFirstWord = "relaxFirst";

    private readonly Postponed? postponed;

    private Preconditioner(LinearSystem system, ApproximateInverse opening, Postponed postponed)
        : this(system, opening) => this.postponed = postponed;

    /// <summary>The method that <see cref="RelaxFirst"/> has postponed, set up now; otherwise this one.</summary>
    internal Preconditioner Strongest => postponed?.Method.Value ?? this;

    private Escalation? Escalation =>
        postponed is null ? null : new(postponed.Iterations, method => Strongest.Driver.InverseFor(method));

    /// <summary>
    /// Starts every solve under a relaxation alone. One that has not converged after so many iterations goes on from
    /// its iterate under the method, which is set up when it is first needed.
    /// </summary>
    /// <remarks>
    /// The relaxation works in single precision where it can. Anything but a solve, such as <see cref="Apply"/>, a sum
    /// or a slot, takes the method.
    /// </remarks>
    public static Preconditioner RelaxFirst(
        LinearSystem system, Relaxation relaxation, int iterations, Func<LinearSystem, Preconditioner> method) =>
        RelaxFirstAs(null, system, relaxation, iterations, method);

    /// <summary>The same, as a choice of <see cref="Auto"/> if that is given.</summary>
    internal static Preconditioner RelaxFirstAs(
        AutoChoice? choice,
        LinearSystem system,
        Relaxation relaxation,
        int iterations,
        Func<LinearSystem, Preconditioner> method)
    {
        Require.AtLeast(iterations, 1, "The number of relaxFirst's iterations");
        Func<LevelMatrix, ApproximateInverse> slot = Terms.OnLevels(
            method, RelaxFirstWord, _ => system, (result, _, what) => result.AsTermOf(system, what));
        bool inSingle = Require.NotNull(relaxation).HasSingleForm && Require.NotNull(system).HasEntries
            && SinglePrecision.Fits(system.Level);
        ApproximateInverse opening = Leaves.Relax(Require.NotNull(system).Level, relaxation, inSingle);
        return new(
            system,
            opening with { Name = choice is null ? RelaxFirstWord : "auto", Summary = new() { Choice = choice } },
            new Postponed(
                iterations,
                Once.Later(() => new Preconditioner(system, new Slot(RelaxFirstWord, slot).Fill(system.Level))),
                next => RelaxFirstAs(choice, next, relaxation, iterations, method)));
    }

    /// <param name="Iterations">How many iterations a solve takes before it turns to the method.</param>
    /// <param name="Method">The method.</param>
    /// <param name="For">The same stages for the system of an update.</param>
    private sealed record Postponed(
        int Iterations, Lazy<Preconditioner> Method, Func<LinearSystem, Preconditioner> For);
}
