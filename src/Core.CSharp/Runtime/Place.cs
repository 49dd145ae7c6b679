namespace Coarsen.Core;

/// <summary>
/// Adds to an error, as it passes up through a composed method, the place in the tree where it arose.
/// </summary>
internal static class Place
{
    // A longer path, as of a runaway recursion, is shown by its two ends.
    private const int MostSteps = 8;

    private static readonly ConditionalWeakTable<Exception, Trail> Trails = [];

    /// <summary>Whether an exception is a failure of the user's code, and not a request to stop.</summary>
    public static bool IsFailure(Exception fault) => fault is not (OperationCanceledException or OutOfMemoryException);

    /// <summary>An error of a user's function, whose place the operators above it will fill in.</summary>
    public static CoarsenException Start(string message, Exception? cause = null) => Of(new(message, [], cause));

    public static bool IsTracked(Exception fault) => Trails.TryGetValue(fault, out _);

    /// <summary>The error with one more step in front of its place.</summary>
    public static CoarsenException Within(string step, CoarsenException fault) =>
        Of(Trails.TryGetValue(fault, out Trail? trail)
            ? trail with { Steps = [step, .. trail.Steps] }
            : new(fault.Message, [step], fault));

    private static CoarsenException Of(Trail trail)
    {
        const int half = MostSteps / 2;
        string[] steps = trail.Steps.Length <= MostSteps
            ? trail.Steps
            : [.. trail.Steps[..half], "…", .. trail.Steps[^half..]];
        string place = steps.Length == 0 ? "" : $" Its place in the method: {string.Join(" > ", steps)}.";
        var error = new CoarsenException(trail.Message + place, trail.Cause);
        Trails.Add(error, trail);
        return error;
    }

    private sealed record Trail(string Message, string[] Steps, Exception? Cause);
}
