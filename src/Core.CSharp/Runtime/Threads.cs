using System.Globalization;

namespace Coarsen.Core;

/// <summary>The number of threads. Results are the same, bit for bit, on any number.</summary>
public static class Threads
{
    private const int Limit = 1024;
    private const string Variable = "COARSEN_THREADS";
    private static readonly Lazy<Team> Shared = new(() => new Team(Parse(Environment.GetEnvironmentVariable(Variable))));

    [ThreadStatic]
    private static Team? scoped;

    /// <summary>The threads that work started here will use: COARSEN_THREADS, or every core.</summary>
    public static int Count => Team.Size;

    internal static Team Team => scoped ?? Shared.Value;

    /// <summary>Runs the calling thread's work on a team of <paramref name="count"/> threads, until disposed.</summary>
    public static IDisposable Use(int count) => count is >= 1 and <= Limit
        ? new Scope(new Team(count))
        : throw Require.Error($"The number of threads must be from 1 to {Limit}, but is {count}.");

    /// <summary>Makes passes that a worker starts stay in its own team, where they run inline.</summary>
    internal static void Adopt(Team team) => scoped = team;

    internal static int Parse(string? setting)
    {
        if (string.IsNullOrWhiteSpace(setting))
        {
            return Environment.ProcessorCount;
        }

        return int.TryParse(setting, CultureInfo.InvariantCulture, out int count) && count is >= 1 and <= Limit
            ? count
            : throw Require.Error($"{Variable} must be a whole number from 1 to {Limit}, but is '{setting}'.");
    }

    private sealed class Scope : IDisposable
    {
        private readonly Team? outer = scoped;
        private readonly Team team;

        public Scope(Team team) => scoped = this.team = team;

        public void Dispose()
        {
            if (scoped == team)
            {
                scoped = outer;
            }

            team.Dispose();
        }
    }
}
