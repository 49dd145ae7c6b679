namespace Coarsen.Mpi;

/// <summary>Holds back the cancellation of a <see cref="Setup.Watch"/> until all ranks can stop together.</summary>
/// <remarks>
/// A rank that stopped alone would leave the others waiting for it. So the request travels with the next reduction,
/// and every rank throws after that one.
/// </remarks>
internal sealed class DeferredStop : Scope
{
    private DeferredStop()
    {
    }

    /// <summary>Whether a watch on this rank was cancelled.</summary>
    public static bool IsRequested => Current is not null && Request() is not null;

    public override bool CanStop => false;

    /// <summary>Null where nothing could stop the work.</summary>
    public static DeferredStop? Begin() => Current is { CanStop: true } ? new() : null;

    /// <summary>What every rank throws. On a rank that asked for the stop, it holds the token.</summary>
    public static Agreed Exception() => new(Request() ?? default);

    public override void ThrowIfStopped()
    {
    }

    private static CancellationToken? Request()
    {
        try
        {
            for (Scope? scope = Current; scope is not null; scope = scope.Outer)
            {
                (scope as DeferredStop)?.Outer?.ThrowIfStopped();
            }

            return null;
        }
        catch (OperationCanceledException stop)
        {
            return stop.CancellationToken;
        }
    }

    /// <summary>A cancellation that all ranks throw at the same point, so that the run can go on.</summary>
    internal sealed class Agreed(CancellationToken token)
        : OperationCanceledException("The work was cancelled on one of the ranks.", token);
}
