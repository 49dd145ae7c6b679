namespace Coarsen.Core;

/// <summary>Builds <see cref="Mesh.HigherOrderNodes"/>.</summary>
internal static class HigherOrderInterpolation
{
    [MethodImpl(Jit.Hot)]
    public static CsrMatrix Of(double[] points, IndexLists elements, OrderedDictionary<CellType, Growable<int>> cells)
    {
        // A node takes its weights from the first element that has it. One that is a corner anywhere needs none.
        bool[] done = new bool[points.Length / 3];
        foreach (int corner in elements.Items)
        {
            done[corner] = true;
        }

        var matrix = new StoredMatrix(done.Length, done.Length, mirror: 0, isPattern: false);
        foreach ((CellType type, Growable<int> all) in cells)
        {
            double[][] weights = type.InGmshOrder ? type.Weights : MatchByPosition(type, all.Span, points);
            for (ReadOnlySpan<int> nodes = all.Span; !nodes.IsEmpty; nodes = nodes[type.NodeCount..])
            {
                for (int k = 0; k < weights.Length; k++)
                {
                    int node = nodes[type.CornerCount + k];
                    for (int corner = 0; !done[node] && corner < type.CornerCount; corner++)
                    {
                        if (weights[k][corner] != 0)
                        {
                            matrix.Add(node, nodes[corner], weights[k][corner]);
                        }
                    }

                    done[node] = true;
                }
            }
        }

        return matrix.ToMatrix();
    }

    /// <summary>For each local node, the reference position that lies nearest to it over a sample of the cells.</summary>
    private static double[][] MatchByPosition(CellType type, ReadOnlySpan<int> all, double[] points)
    {
        int sampleSize = type.NodeCount <= 64 ? 200 : 4;
        int count = all.Length / type.NodeCount;
        List<int[]> sample = [];
        for (int cell = 0; cell < count; cell += 1 + (count / sampleSize))
        {
            sample.Add(all.Slice(cell * type.NodeCount, type.NodeCount).ToArray());
        }

        return [.. Enumerable.Range(type.CornerCount, type.NodeCount - type.CornerCount)
            .Select(local => type.Weights.MinBy(weights => sample.Sum(nodes => Distance(nodes, local, weights)))!)];

        double Distance(int[] nodes, int local, double[] weights)
        {
            double sum = 0;
            for (int axis = 0; axis < 3; axis++)
            {
                double offset = points[(3 * nodes[local]) + axis];
                for (int corner = 0; corner < weights.Length; corner++)
                {
                    offset -= weights[corner] * points[(3 * nodes[corner]) + axis];
                }

                sum += Math.Abs(offset);
            }

            return sum;
        }
    }
}
