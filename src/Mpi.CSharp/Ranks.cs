namespace Coarsen.Mpi;

/// <summary>What one rank has sent.</summary>
/// <param name="Messages">The messages to single ranks.</param>
/// <param name="Bytes">Their content.</param>
/// <param name="Reductions">The sums and maxima over all ranks.</param>
public readonly record struct Traffic(long Messages, long Bytes, long Reductions);

/// <summary>The processes of an MPI run. The first use starts MPI, and the end of the program ends it.</summary>
public static class Ranks
{
    /// <summary>This process's number, from 0.</summary>
    public static int Rank => Session.Current.Library.Rank;

    /// <summary>The number of processes; 1 without a launcher.</summary>
    public static int Count => Session.Current.Library.Size;

    /// <summary>The library's binary interface: "Open MPI", "MPICH" or "MPI 5 standard ABI".</summary>
    public static string Library => Session.Current.Library.Name;

    /// <summary>What this rank has sent so far.</summary>
    public static Traffic Traffic => World.Traffic;

    /// <summary>Runs work that every rank runs, once all have come to it. Each distributed operation is run in this way.</summary>
    /// <remarks>Among several ranks, an exception on one is printed and ends them all. A single rank throws it.</remarks>
    /// <param name="work">What to run.</param>
    /// <param name="report">Prints the exception in place of the usual line, and returns the exit code in place of 2.</param>
    public static T Together<T>(Func<T> work, Func<Exception, int>? report = null) => Session.Current.Run(Require.NotNull(work), report);
}
