namespace Coarsen.Core;

/// <summary>Counts and lists as the readers' notices word them.</summary>
internal static class Phrases
{
    private const int MostListed = 8;

    /// <summary>"1 node" or "3 nodes".</summary>
    public static string Count(long count, string noun) => Invariant($"{count} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>"a, b and c". A long list is cut short, and says how many items it leaves out.</summary>
    public static string List(IEnumerable<string> items)
    {
        string[] all = [.. items];
        all = all.Length > MostListed + 1 ? [.. all[..MostListed], Invariant($"{all.Length - MostListed} more")] : all;
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} and {all[^1]}";
    }
}
