namespace Coarsen.Core;

/// <summary>Small objects that are used again, so that a repeated solve allocates none.</summary>
internal static class Spares<T>
    where T : class, new()
{
    private static readonly Stack<T> Free = new(16);

    [MethodImpl(Jit.Hot)]
    public static T Take()
    {
        lock (Free)
        {
            return Free.TryPop(out T? spare) ? spare : new T();
        }
    }

    [MethodImpl(Jit.Hot)]
    public static void Return(T spare)
    {
        lock (Free)
        {
            Free.Push(spare);
        }
    }
}
