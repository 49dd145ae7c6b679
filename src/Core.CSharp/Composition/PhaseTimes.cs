namespace Coarsen.Core;

/// <summary>Sums the stages of a method's setup by level and phase, and words the sums.</summary>
internal static class PhaseTimes
{
    /// <param name="root">The method.</param>
    /// <param name="further">Stages on the finest level that are not the method's own, such as the system's.</param>
    public static PhaseTime[] Of(ApproximateInverse root, params Cost[] further)
    {
        Dictionary<Cost, int> levels = [];
        FindLevels(root, 0, levels, []);
        List<PhaseTime> times = [];
        foreach (IGrouping<int, Cost> level in root.Costs.Concat(further).GroupBy(levels.GetValueOrDefault))
        {
            for (SetupPhase phase = 0; (int)phase < Cost.PhaseCount; phase++)
            {
                var time = new TimeSpan(level.Sum(cost => cost[phase].Ticks));
                if (time > TimeSpan.Zero)
                {
                    times.Add(new(level.Key, phase, time));
                }
            }
        }

        return [.. times.OrderBy(time => time.Level)];
    }

    /// <summary>A line to each level. Phases that would print as zero are left out.</summary>
    public static IEnumerable<string> Lines(IEnumerable<PhaseTime> times) => times
        .Where(each => each.Time.TotalMilliseconds >= 0.05)
        .GroupBy(each => each.Level, each => Invariant($"{Word(each.Phase)} {each.Time.TotalMilliseconds:0.0}"))
        .Select(level => Invariant($"setup of level {level.Key}, ms: {string.Join(", ", level)}"));

    /// <summary>A node lists its parts' stages too, so a stage belongs to the deepest level that lists it.</summary>
    private static void FindLevels(
        ApproximateInverse node, int level, Dictionary<Cost, int> levels, HashSet<ApproximateInverse> seen)
    {
        if (!seen.Add(node))
        {
            return;
        }

        foreach (Cost cost in node.Costs)
        {
            levels[cost] = Math.Max(level, levels.GetValueOrDefault(cost));
        }

        foreach (Part part in node.Parts)
        {
            FindLevels(part.Inverse, part.Slot == Slot.CoarseSolver ? level + 1 : level, levels, seen);
        }
    }

    private static string Word(SetupPhase phase) => phase switch
    {
        SetupPhase.TentativeProlongator => "tentative P",
        SetupPhase.ProlongatorSmoothing => "smoothing P",
        SetupPhase.GalerkinProduct => "Galerkin",
        _ => phase.ToString().ToLowerInvariant(),
    };
}
