using System.Runtime.ExceptionServices;

namespace Coarsen.Core;

/// <summary>Lazy values that a cancellation does not spoil.</summary>
internal static class Once
{
    /// <summary>Work that one thread does when it is first needed. Its result, or its refusal, is kept.</summary>
    /// <remarks>
    /// After any other exception the next caller does the work again, where a plain <see cref="Lazy{T}"/> would throw
    /// that exception for ever. A caller that waits for another's work can itself be cancelled.
    /// </remarks>
    public static Lazy<T> Later<T>(Func<T> work) => new(new Cell<T>(work).Get, LazyThreadSafetyMode.PublicationOnly);

    private sealed class Cell<T>(Func<T> work)
    {
        private readonly Lock gate = new();
        private Tuple<T>? result;
        private ExceptionDispatchInfo? refusal;

        public T Get()
        {
            while (!gate.TryEnter(Setup.Patience))
            {
                Setup.ThrowIfCancelled();
            }

            try
            {
                refusal?.Throw();
                return (result ??= new(work())).Item1;
            }
            catch (CoarsenException fault) when (refusal is null)
            {
                refusal = ExceptionDispatchInfo.Capture(fault);
                throw;
            }
            finally
            {
                gate.Exit();
            }
        }
    }
}
