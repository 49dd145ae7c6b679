using System.Globalization;

namespace Coarsen.Core;

/// <summary>A physical group, found by its name or its number.</summary>
/// <remarks>
/// Mesh generators number each dimension separately, so a number alone means the group of the highest dimension that
/// has it. A qualified name such as "curve 3" means the group of that dimension.
/// </remarks>
internal sealed record MeshGroup<T>(string Name, int Number, T Members)
{
    /// <summary>The dimension of the group's cells.</summary>
    public int Dimension { get; init; }

    /// <summary>False for an auxiliary group, which is found by its name but left out of lists.</summary>
    public bool Listed { get; init; } = true;

    /// <summary>Further names, in any case, that mean this group if no group has that very name.</summary>
    public IReadOnlyList<string> AlsoCalled { get; init; } = [];

    /// <summary>The kind of cells and the number, such as "curve 3". No other group has this name.</summary>
    public string QualifiedName => Invariant($"{Kind} {Number}");

    public string Kind => Dimension switch { 0 => "point", 1 => "curve", 2 => "surface", _ => "volume" };

    /// <summary>The same group with its members in another form.</summary>
    public MeshGroup<TOther> With<TOther>(TOther members) =>
        new(Name, Number, members) { Dimension = Dimension, Listed = Listed, AlsoCalled = AlsoCalled };

    /// <summary>The names of the listed groups, each once.</summary>
    public static string[] NamesOf(IReadOnlyList<MeshGroup<T>> groups) =>
        [.. groups.Where(group => group.Listed).Select(group => group.Name).Distinct()];

    /// <summary>The members of the groups with this name, or else with this number or qualified name.</summary>
    public static T[] Find(IReadOnlyList<MeshGroup<T>> groups, string name, string kind)
    {
        MeshGroup<T>[] found = [.. groups.Where(group => group.Name == name)];
        if (found.Length == 0)
        {
            found = [.. groups.Where(group => group.Number != Mesh.Unnumbered
                && (Invariant($"{group.Number}") == name || group.QualifiedName == name))];
        }

        if (found.Length == 0)
        {
            found = [.. groups.Where(group => group.AlsoCalled.Contains(name, StringComparer.OrdinalIgnoreCase))];
        }

        if (found.Length == 0)
        {
            string names = string.Join(", ", NamesOf(groups));
            string known = names.Length == 0 ? "It has no names." : $"Its names are: {names}.";
            throw Require.Error($"The mesh has no {kind} named '{name}'. {known}");
        }

        // A word that the user gave to groups of several dimensions means them all.
        int lowest = int.TryParse(name, CultureInfo.InvariantCulture, out _) ? found.Max(group => group.Dimension) : 0;
        return [.. found.Where(group => group.Dimension >= lowest).Select(group => group.Members)];
    }
}
