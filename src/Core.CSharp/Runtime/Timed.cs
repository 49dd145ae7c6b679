using System.Diagnostics;

namespace Coarsen.Core;

/// <summary>A stage of a setup with the time that it took, so that every pipeline that shares it can report its whole cost.</summary>
internal readonly record struct Timed<T>(T Value, TimeSpan Time);

internal static class Timed
{
    public static Timed<T> Run<T>(Func<T> work)
    {
        long started = Stopwatch.GetTimestamp();
        T value = work();
        return new Timed<T>(value, Stopwatch.GetElapsedTime(started));
    }

    /// <summary>Work that is done when first needed, once.</summary>
    public static Lazy<Timed<T>> Later<T>(Func<T> work) => Once.Later(() => Run(work));
}
