using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>The fields that a VTU file holds of a system and of its solution.</summary>
internal static class SystemFields
{
    private const string HeatFlux = "heat_flux";
    private const string VonMises = "von_mises";

    /// <summary>The coefficient or Young's modulus, the region, and the mesh's own cell fields.</summary>
    /// <remarks>A tensor has ParaView's order: xx, yy, zz, xy, yz, xz.</remarks>
    public static Dictionary<string, double[]> OfElements(LinearSystem system, Mesh mesh)
    {
        Dictionary<string, double[]> fields = [];
        if (system.Coefficient is { } coefficient)
        {
            IEnumerable<int> elements = Enumerable.Range(0, mesh.ElementCount);
            fields["coefficient"] = coefficient.Tensors is { } tensors
                ? [.. elements.Select(element => tensors[tensors.Length == 1 ? 0 : element])
                    .SelectMany(t => new[] { t.Xx, t.Yy, t.Zz, t.Xy, t.Yz, t.Xz })]
                : [.. elements.Select(coefficient.ScalarOf)];
        }

        if (Regions(mesh) is { Length: > 0 } regions)
        {
            double[] numbers = fields["region"] = Arrays.Filled(mesh.ElementCount, -1.0);
            foreach (MeshGroup<int[]> region in regions)
            {
                Array.ForEach(region.Members, element => numbers[element] = region.Number);
            }
        }

        // A mesh that was read from a result holds that result's flux or stress, which is not this problem's.
        string[] taken = [.. fields.Keys, HeatFlux, VonMises];
        foreach (string name in mesh.CellFieldNames.Except(taken).Where(VtuWriter.IsName))
        {
            fields[name] = mesh.CellField(name);
        }

        return fields;
    }

    /// <summary>The regions, each with a number. Where they overlap, the later one is written.</summary>
    /// <remarks>Those without a number get the next free ones, and come last, the smallest at the end.</remarks>
    public static MeshGroup<int[]>[] Regions(Mesh mesh)
    {
        MeshGroup<int[]>[] all = [.. mesh.Regions.Where(region => region.Listed)];
        int last = all.Select(region => region.Number).Append(0).Max();
        return
        [
            .. all.Where(region => region.Number != Mesh.Unnumbered),
            .. all.Where(region => region.Number == Mesh.Unnumbered)
                .Select((region, k) => region with { Number = last + k + 1 })
                .OrderByDescending(region => region.Members.Length),
        ];
    }

    /// <summary>The solution at the nodes, and the heat flux or the von Mises stress of the elements.</summary>
    public static (Dictionary<string, double[]> Nodes, Dictionary<string, double[]> Elements) OfSolution(
        LinearSystem system, double[] x)
    {
        Dictionary<string, double[]> nodes = new() { ["solution"] = x }, elements = [];
        if (system.Elasticity is not null)
        {
            (nodes["displacement"], elements[VonMises]) = (x, system.VonMises(x));
        }
        else if (system.Diffusion is not null)
        {
            elements[HeatFlux] = MemoryMarshal.Cast<Point, double>(system.HeatFlux(x)).ToArray();
        }

        return (nodes, elements);
    }

    /// <summary>Gives the vectors of plane elasticity a third component, without which ParaView shows none.</summary>
    public static Dictionary<string, double[]> WithSpatialVectors(
        LinearSystem system, IReadOnlyDictionary<string, double[]> nodeData) => nodeData.ToDictionary(
            field => field.Key,
            field => system.Components == 2 && field.Value?.Length == system.Size
                ? Padded(field.Value)
                : field.Value!);

    [MethodImpl(Jit.Hot)]
    private static double[] Padded(double[] pairs)
    {
        double[] triples = new double[pairs.Length / 2 * 3];
        for (int node = 0; node < pairs.Length / 2; node++)
        {
            (triples[3 * node], triples[(3 * node) + 1]) = (pairs[2 * node], pairs[(2 * node) + 1]);
        }

        return triples;
    }
}
