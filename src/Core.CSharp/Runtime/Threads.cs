using System.Globalization;

namespace Coarsen.Core;

/// <summary>The number of threads. Results are the same, bit for bit, on any number.</summary>
public static class Threads
{
    private const int Limit = 1024;
    private const string Variable = "COARSEN_THREADS";
    private static Lazy<Team> shared = new(() => new Team(Parse(Environment.GetEnvironmentVariable(Variable))));

    [ThreadStatic]
    private static Team? scoped;

    /// <summary>The threads that work started here will use: COARSEN_THREADS, or every core.</summary>
    public static int Count => Team.Size;

    internal static Team Team => scoped ?? shared.Value;

    /// <summary>Runs the calling thread's work on a team of <paramref name="count"/> threads, until disposed.</summary>
    public static IDisposable Use(int count) => count is >= 1 and <= Limit
        ? new Scope(new Team(count))
        : throw Require.Error($"The number of threads must be from 1 to {Limit}, but is {count}.");

    /// <summary>Makes passes that a worker starts stay in its own team, where they run inline.</summary>
    internal static void Adopt(Team team) => scoped = team;

    /// <summary>Lowers the default to this process's share of cores that several use.</summary>
    internal static void ShareCores(int processes)
    {
        if (processes > 1 && string.IsNullOrWhiteSpace(Environment.GetEnvironmentVariable(Variable)))
        {
            shared = new(() => new Team(Math.Max(1, Environment.ProcessorCount / processes)));
        }
    }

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
