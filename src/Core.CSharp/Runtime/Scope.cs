namespace Coarsen.Core;

/// <summary>A setting that holds for the work started inside it, until it is disposed. Scopes nest.</summary>
/// <remarks>
/// A scope follows the flow of execution, across awaits and into the tasks and threads that start inside it. Once it is
/// disposed, on any thread and in any order, every flow that still refers to it sees the scopes around it instead.
/// </remarks>
internal abstract class Scope : IDisposable
{
    // The runtime calls back whenever a thread enters or leaves a flow, so the loops read only a thread-static field.
    private static readonly AsyncLocal<Scope?> Flowing = new(change => current = change.CurrentValue);

    [ThreadStatic]
    private static Scope? current;

    private readonly Scope? outer;
    private readonly Scope? flowedBefore;
    private volatile bool ended;

    protected Scope()
    {
        (outer, flowedBefore) = (Current, FirstOpen(Flowing.Value));
        Flowing.Value = this;
    }

    /// <summary>The innermost open scope.</summary>
    public static Scope? Current => FirstOpen(current);

    /// <summary>The next open scope around this one.</summary>
    public Scope? Outer => FirstOpen(outer);

    /// <summary>Whether this scope, or one around it, may ever stop the work.</summary>
    public virtual bool CanStop => Outer?.CanStop ?? false;

    /// <summary>Lends a worker thread the scopes of the pass that it joins, or takes them back.</summary>
    public static void Adopt(Scope? scope) => current = scope;

    public static T? Innermost<T>()
        where T : Scope
    {
        Scope? scope = Current;
        while (scope is not (null or T))
        {
            scope = scope.Outer;
        }

        return (T?)scope;
    }

    /// <summary>Throws <see cref="OperationCanceledException"/> if this scope or an outer one says to stop.</summary>
    [MethodImpl(Jit.Hot)]
    public virtual void ThrowIfStopped() => Outer?.ThrowIfStopped();

    public void Dispose()
    {
        if (Interlocked.Exchange(ref ended, true))
        {
            return;
        }

        if (current == this)
        {
            Flowing.Value = flowedBefore;
            current = outer;
        }

        End();
    }

    /// <summary>Runs once, when the scope is disposed.</summary>
    protected virtual void End()
    {
    }

    [MethodImpl(Jit.Inline)]
    private static Scope? FirstOpen(Scope? scope)
    {
        while (scope is { ended: true })
        {
            scope = scope.outer;
        }

        return scope;
    }
}
