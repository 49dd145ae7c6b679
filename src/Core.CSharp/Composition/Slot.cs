namespace Coarsen.Core;

/// <summary>A place in a method that takes any method, with the method that the user gave it.</summary>
/// <param name="word">The word whose argument the method is.</param>
/// <param name="method">Builds the approximate inverse of a level.</param>
internal sealed class Slot(string word, Func<LevelMatrix, ApproximateInverse> method)
{
    public const string CoarseSolver = "coarseSolver";
    public const string LocalMethod = "localMethod";
    public const string Smoother = "twoGridBy";

    // Galerkin products fill in, so coarse levels that do not shrink are stopped sooner than other nested methods.
    private const int MostIdleCoarsenings = 4;
    private const int MostIdleSlots = 16;
    private const int MostSlots = 64;

    [ThreadStatic]
    private static Frame? filling;

    /// <summary>The slots that this thread is filling, for the workers that fill slots inside them.</summary>
    public static Frame? Filling => filling;

    /// <summary>Calls the method on a level. Its errors name the slot, and a runaway recursion is stopped.</summary>
    public ApproximateInverse Fill(LevelMatrix a) => Fill(a, filling, word);

    /// <param name="a">The level.</param>
    /// <param name="outer">The slots that are being filled around this one.</param>
    /// <param name="place">What a message calls this slot.</param>
    public ApproximateInverse Fill(LevelMatrix a, Frame? outer, string place)
    {
        long unknowns = a.Size.Unknowns;
        if (unknowns == 0)
        {
            return Leaves.Direct(a);
        }

        Frame? before = filling;
        CoarsenException error;
        try
        {
            filling = Enter(outer, unknowns);
            return Filled(method(a));
        }
        catch (Exception fault) when (Place.IsFailure(fault))
        {
            error = fault as CoarsenException ?? Place.Start(
                $"The method given to {word} threw {fault.GetType().Name}: {fault.Message.TrimEnd('.')}.", fault);
        }
        finally
        {
            filling = before;
        }

        // Thrown outside the handler, where the stack of the failed call has been released.
        throw Place.Within(Invariant($"{place} on {unknowns} unknowns"), error);
    }

    /// <summary>
    /// A user's function belongs to the matrix that it was made for, so an update calls the method again.
    /// </summary>
    private ApproximateInverse Filled(ApproximateInverse result) => result with
    {
        Summary = result.Summary with { HasSlots = true },
        Rebuild = (rebuilder, matrix) => result.HasFixedPart ? Fill(matrix) : Filled(rebuilder.Of(result, matrix)),
    };

    private Frame Enter(Frame? outer, long unknowns)
    {
        Frame frame = outer is not null && unknowns >= outer.Unknowns
            ? new(unknowns, outer.Depth + 1, outer.Idle + 1, outer.IdleCoarsenings + (word == CoarseSolver ? 1 : 0))
            : new(unknowns, (outer?.Depth ?? 0) + 1, 0, 0);
        if (frame.IdleCoarsenings > MostIdleCoarsenings || frame.Idle > MostIdleSlots)
        {
            throw new CoarsenException(
                Invariant($"The recursion does not coarsen: {frame.Idle + 1} nested methods in a row got {unknowns} ")
                + "unknowns or more. End it with direct below some size, and make each level smaller than the last.");
        }

        return frame.Depth <= MostSlots && RuntimeHelpers.TryEnsureSufficientExecutionStack()
            ? frame
            : throw new CoarsenException(
                Invariant($"The recursion does not coarsen fast enough: {frame.Depth} levels deep, {unknowns} ")
                + "unknowns are left. Use larger aggregates, or end it with direct at a larger size.");
    }

    /// <summary>One slot that is being filled.</summary>
    /// <param name="Unknowns">The size of its level.</param>
    /// <param name="Depth">The number of slots around it, and 1.</param>
    /// <param name="Idle">How many slots in a row, down to this one, have not made the level smaller.</param>
    /// <param name="IdleCoarsenings">How many of those are coarse solvers.</param>
    internal sealed record Frame(long Unknowns, int Depth, int Idle, int IdleCoarsenings);
}
