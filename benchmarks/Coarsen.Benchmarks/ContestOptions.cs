using System.Globalization;
using static System.FormattableString;

namespace Coarsen.Benchmarks;

/// <summary>The command line of the benchmarks that use the contest's problems.</summary>
/// <param name="Peers">The conda environment with PETSc and the packages that generate the problems.</param>
/// <param name="Names">The chosen problems; none means the benchmark's own choice.</param>
internal sealed record ContestOptions(string Peers, string[] Names)
{
    private const string Usage =
        "The arguments are: ENVIRONMENT [PROBLEM ...] [--seed N] [--scale S] [--rounds N] [--prepare SECONDS]. "
        + "docs/performance.md says how to make the environment.";

    public int Seed { get; init; }

    /// <summary>The factor on the number of unknowns.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>The number of fresh processes for each side of the contest.</summary>
    public int Rounds { get; init; } = 1;

    /// <summary>If given, the contest only fills its cache, and starts no trial of a peer after this long.</summary>
    public TimeSpan? Prepare { get; init; }

    /// <summary>The cache of all seeds at this scale.</summary>
    public string Folder => Harness.Scratch(Path.Combine("contest", Invariant($"scale-{Scale}")));

    public string Python => Path.Combine(Peers, "bin", "python");

    public static ContestOptions Parse(string[] arguments) =>
        arguments is [string peers, .. string[] rest] && File.Exists(Path.Combine(peers, "bin", "python"))
            ? new ContestOptions(Path.GetFullPath(peers), []).With(rest)
            : throw new ArgumentException($"The first argument must be a folder that holds bin/python. {Usage}");

    public IEnumerable<string> NamesOr(IEnumerable<string> usual) => Names.Length > 0 ? Names : usual;

    private static bool IsCount(string text, int least, out int value) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out value) && value >= least;

    private ContestOptions With(string[] arguments) => arguments switch
    {
        [] => this,
        ["--seed", string text, ..] when IsCount(text, 0, out int seed) =>
            (this with { Seed = seed }).With(arguments[2..]),
        ["--rounds", string text, ..] when IsCount(text, 1, out int rounds) =>
            (this with { Rounds = rounds }).With(arguments[2..]),
        ["--prepare", string text, ..] when IsCount(text, 0, out int seconds) =>
            (this with { Prepare = TimeSpan.FromSeconds(seconds) }).With(arguments[2..]),
        ["--scale", string text, ..] when double.TryParse(text, CultureInfo.InvariantCulture, out double scale)
            && scale > 0 => (this with { Scale = scale }).With(arguments[2..]),
        [string name, ..] when ContestProblems.All.Contains(name) =>
            (this with { Names = [.. Names, name] }).With(arguments[1..]),
        _ => throw new ArgumentException(
            $"'{arguments[0]}' is neither a problem nor an option with a valid value. {Usage} "
            + $"The problems are {string.Join(", ", ContestProblems.All)}."),
    };
}
