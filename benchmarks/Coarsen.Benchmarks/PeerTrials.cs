using System.Text.Json;
using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary>Finds a problem's fastest peer by one call of each configuration, stopped when it falls behind.</summary>
/// <remarks>Each trial is remembered for the problem and the scale, and serves every seed.</remarks>
internal static class PeerTrials
{
    /// <summary>The seconds that a configuration gets while none has solved the problem, at scales up to 1.</summary>
    private const double Patience = 20;

    // A trial may take this much longer than the best so far, which covers noise and the check of its residual.
    private const double Margin = 1.1, CheckSeconds = 0.1;

    private static readonly string[] Configurations = ["aggressive", "hmis-0.5", "jacobi", "gamg", "hmis", "l1"];

    public static double PatienceAt(ContestOptions options) => Patience * Math.Max(1, options.Scale);

    /// <summary>The fastest configuration; null if none solves the problem in time.</summary>
    /// <param name="name">The problem.</param>
    /// <param name="matrix">The peer's copy of its matrix.</param>
    /// <param name="options">The environment and the scale.</param>
    /// <param name="mayStart">Whether there is time for another trial.</param>
    public static string? Fastest(string name, string matrix, ContestOptions options, Func<bool> mayStart)
    {
        string path = Path.Combine(options.Folder, $"{name}.peers.json");
        Dictionary<string, double?> seconds =
            File.Exists(path) ? JsonSerializer.Deserialize<Dictionary<string, double?>>(File.ReadAllText(path))! : [];
        foreach (string configuration in Configurations.Prepend(Likely(name)).Except(seconds.Keys).ToArray())
        {
            if (!mayStart())
            {
                Console.Error.WriteLine($"{name}: some peers are not tried yet");
                break;
            }

            double limit = seconds.Values.Min() is { } best ? (Margin * best) + CheckSeconds : PatienceAt(options);
            Call[] calls = Contestant.Peer(options.Peers, matrix, configuration, 1, TimeSpan.FromSeconds(limit));
            seconds[configuration] = Result.Of([calls])?.Best.Total;
            File.WriteAllText(path, JsonSerializer.Serialize(seconds));
            Console.Error.WriteLine($"{name}, {configuration}: " + (calls is [var call]
                ? Invariant($"{call.Total:0.000} s, {call.Iterations} iterations, residual {call.Residual:0.0e0}")
                : Invariant($"stopped after {limit:0.00} s")));
        }

        return seconds.Where(trial => trial.Value is not null).OrderBy(trial => trial.Value).FirstOrDefault().Key;
    }

    /// <summary>The configuration to try first. A good guess only makes the other trials shorter.</summary>
    private static string Likely(string name) => name switch
    {
        "stencil27" or "heat" or "neighbours" or "scale_free" => "jacobi",
        "rotated" or "layers" or "image" or "elastic2d" or "elastic3d_bare" => "hmis-0.5",
        "elastic3d" or "elastic3d_quadratic" => "gamg",
        "composite" => "l1",
        _ => "aggressive",
    };
}
