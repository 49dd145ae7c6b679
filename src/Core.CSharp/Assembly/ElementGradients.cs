namespace Coarsen.Core;

/// <summary>The gradients of the three components of a field.</summary>
internal readonly record struct Dyad(Point X, Point Y, Point Z);

/// <summary>Quantities that follow from the mean gradient of a solution on each element.</summary>
internal static class ElementGradients
{
    /// <summary>A value to each element, from the element and the gradients of the solution's components.</summary>
    public static T[] Map<T>(Mesh mesh, double[] x, int components, Func<int, Dyad, T> quantity)
        where T : unmanaged
    {
        Require.Length(Require.NotNull(x).Length, components * mesh.NodeCount, "The solution x");
        T[] result = Arrays.Uninitialized<T>(mesh.ElementCount);
        Loop.Ranges(result.Length, [MethodImpl(Jit.Hot)] (start, end) =>
        {
            for (int element = start; element < end; element++)
            {
                result[element] = quantity(element, Mean(mesh, mesh.Elements[element], x, components));
            }
        });
        return result;
    }

    [MethodImpl(Jit.Hot)]
    private static Dyad Mean(Mesh mesh, ReadOnlySpan<int> corners, double[] x, int components)
    {
        CellRule rule = CellRule.Plain(mesh.Dimension == 3, corners.Length);
        var cell = new CellQuadrature(mesh.Positions, corners, rule);
        Span<Point> gradients = stackalloc Point[8], sums = [default, default, default];
        double measure = 0;
        for (int q = 0; q < (rule.IsAffine ? 1 : cell.PointCount); q++)
        {
            cell.MoveTo(q);
            cell.Gradients(gradients);
            measure += cell.Weight;
            for (int i = 1; i < corners.Length; i++)
            {
                for (int axis = 0; axis < components; axis++)
                {
                    double rise = x[(components * corners[i]) + axis] - x[(components * corners[0]) + axis];
                    sums[axis] = sums[axis].Plus(gradients[i].Times(cell.Weight * rise));
                }
            }
        }

        return new(sums[0].Times(1 / measure), sums[1].Times(1 / measure), sums[2].Times(1 / measure));
    }
}
