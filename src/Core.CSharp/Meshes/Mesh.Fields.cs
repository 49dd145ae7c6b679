namespace Coarsen.Core;

/// <summary>Named values on the elements, with the components of each element side by side.</summary>
internal sealed record ElementField(string Name, double[] Values, int Components = 1);

// The cell fields of a mesh.
public sealed partial class Mesh
{
    /// <summary>The names of the fields that have a value on each element.</summary>
    public IReadOnlyList<string> CellFieldNames => [.. CellFields.Select(known => known.Name)];

    /// <summary>The values stay those of the mesh that they were given for, and are inherited when needed.</summary>
    internal IReadOnlyList<ElementField> CellFields { get; init; } = [];

    /// <summary>The values of a cell field by element, with any components side by side.</summary>
    /// <remarks>After a refinement each element has the value of the one that it lies in.</remarks>
    public double[] CellField(string name)
    {
        ElementField found = FindField(name);
        return [.. Inherit(found.Values, found.Components)!];
    }

    /// <summary>This mesh with a field of one value to an element. It replaces any field of that name.</summary>
    public Mesh WithCellField(string name, ReadOnlySpan<double> values)
    {
        RequireName(name, "cell field");
        Require.Length(values.Length, ElementCount, $"The cell field '{name}'");
        Require.Finite(values, $"The cell field '{name}'");
        ElementField added = new(name, values.ToArray());
        return new Mesh(this) { CellFields = [.. CellFields.Where(other => other.Name != name), added] };
    }

    /// <summary>The values of a cell field that has one component. The array may be the mesh's own.</summary>
    internal double[] ScalarField(string name)
    {
        ElementField found = FindField(name);
        return found.Components == 1 ? Inherit(found.Values)! : throw Require.Error(
            $"The cell field '{name}' has {found.Components} components, but a coefficient needs a field with one.");
    }

    /// <summary>
    /// Values for this mesh's elements, from those for it, an ancestor or the whole; null for any other.
    /// </summary>
    internal double[]? Inherit(double[] values, int components = 1)
    {
        long count = values.Length / components;
        if (Part is { } part)
        {
            Func<int, long>? place = count == part.Counts[^1] ? part.Number
                : count == part.Counts[0] ? part.Origin
                : null;
            return place is null ? null : Gather(values, components, ElementCount, element => (int)place(element));
        }

        if (count == ElementCount)
        {
            return values;
        }

        if (Lineage is not { } lineage || lineage.Parent.Inherit(values, components) is not { } inherited)
        {
            return null;
        }

        int[] parents = Arrays.Uninitialized<int>(ElementCount);
        for (int parent = 0; parent < lineage.Parent.ElementCount; parent++)
        {
            parents.AsSpan(lineage.FirstChild[parent]..lineage.FirstChild[parent + 1]).Fill(parent);
        }

        return Gather(inherited, components, ElementCount, element => parents[element]);
    }

    /// <summary>The components of the entries source(0), source(1), … of a field.</summary>
    [MethodImpl(Jit.Hot)]
    internal static double[] Gather(double[] values, int components, int count, Func<int, int> source)
    {
        Arrays.RequireRoom((double)count * components, sizeof(double), "A cell field", "Use a smaller mesh.");
        double[] result = Arrays.Uninitialized<double>(count * components);
        for (int entry = 0; entry < count; entry++)
        {
            int from = source(entry) * components;
            for (int k = 0; k < components; k++)
            {
                result[(entry * components) + k] = values[from + k];
            }
        }

        return result;
    }

    private ElementField FindField(string name)
    {
        Require.NotNull(name);
        string names = CellFields.Count == 0
            ? "It has none."
            : $"Its cell fields are: {string.Join(", ", CellFieldNames)}.";
        return CellFields.FirstOrDefault(known => known.Name == name)
            ?? throw Require.Error($"The mesh has no cell field named '{name}'. {names}");
    }
}
