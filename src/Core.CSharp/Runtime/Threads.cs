using System.Globalization;

namespace Coarsen.Core;

/// <summary>The number of threads. Results are the same, bit for bit, on any number.</summary>
public static class Threads
{
    private const int Limit = 1024;
    private const string Variable = "COARSEN_THREADS";
    private static Lazy<Team> shared = new(() => new Team(Parse(Environment.GetEnvironmentVariable(Variable))));

    /// <summary>The threads that work started here will use: COARSEN_THREADS, or every core.</summary>
    public static int Count => Team.Size;

    /// <summary>Whether any work has used the shared team.</summary>
    internal static bool HasStarted => shared.IsValueCreated;

    internal static Team Team
    {
        [MethodImpl(Jit.Hot)]
        get
        {
            for (Scope? scope = Scope.Current; scope is not null; scope = scope.Outer)
            {
                if (scope is TeamScope own)
                {
                    return own.Team;
                }
            }

            return shared.Value;
        }
    }

    /// <summary>Runs the work that starts here on a team of <paramref name="count"/> threads, until disposed.</summary>
    /// <remarks>
    /// The choice holds after an await, and in the tasks that start inside it, which share the team. It may be disposed
    /// on any thread; work that is still running then goes on with the choice that held before.
    /// </remarks>
    public static IDisposable Use(int count) => count is >= 1 and <= Limit
        ? new TeamScope(new Team(count))
        : throw Require.Error($"The number of threads must be from 1 to {Limit}, but is {count}.");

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

    private sealed class TeamScope(Team team) : Scope
    {
        public Team Team { get; } = team;

        protected override void End() => Team.Dispose();
    }
}
