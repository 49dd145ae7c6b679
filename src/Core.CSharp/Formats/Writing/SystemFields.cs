namespace Coarsen.Core;

/// <summary>The fields that a VTU file holds of a system and of its solution.</summary>
internal static class SystemFields
{
    /// <summary>The coefficient, or Young's modulus, and the region of each element.</summary>
    /// <remarks>A tensor has ParaView's order: xx, yy, zz, xy, yz, xz.</remarks>
    public static Dictionary<string, double[]> OfElements(LinearSystem system, Mesh mesh)
    {
        Dictionary<string, double[]> fields = [];
        if (CoefficientOf(system, mesh) is { } coefficient)
        {
            IEnumerable<int> elements = Enumerable.Range(0, mesh.ElementCount);
            fields["coefficient"] = coefficient.Tensors is { } tensors
                ? [.. elements.Select(element => tensors[tensors.Length == 1 ? 0 : element])
                    .SelectMany(t => new[] { t.Xx, t.Yy, t.Zz, t.Xy, t.Yz, t.Xz })]
                : [.. elements.Select(coefficient.ScalarOf)];
        }

        if (mesh.Regions.Count > 0)
        {
            double[] numbers = fields["region"] = Arrays.Filled(mesh.ElementCount, -1.0);
            foreach (MeshGroup<int[]> region in mesh.Regions)
            {
                Array.ForEach(region.Members, element => numbers[element] = region.Number);
            }
        }

        return fields;
    }

    /// <summary>The solution at the nodes, and the heat flux or the von Mises stress of the elements.</summary>
    public static (Dictionary<string, double[]> Nodes, Dictionary<string, double[]> Elements) OfSolution(
        LinearSystem system, double[] x)
    {
        Dictionary<string, double[]> nodes = new() { ["solution"] = x }, elements = [];
        //EQUATIONS
        return (nodes, elements);
    }

    /// <summary>Gives the vectors of plane elasticity a third component, without which ParaView shows none.</summary>
    public static Dictionary<string, double[]> WithSpatialVectors(
        LinearSystem system, Mesh mesh, IReadOnlyDictionary<string, double[]> nodeData) => nodeData.ToDictionary(
            field => field.Key,
            field => system.Size == 2 * mesh.NodeCount && field.Value?.Length == system.Size
                ? Padded(field.Value)
                : field.Value!);

    private static CoefficientValues? CoefficientOf(LinearSystem system, Mesh mesh) =>
        (system.Elements as DiffusionElements)?.Coefficient;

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
