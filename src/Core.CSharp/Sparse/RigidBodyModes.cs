namespace Coarsen.Core;

/// <summary>The motions of a body that store no energy, as the near-nullspace of its stiffness matrix.</summary>
public static class RigidBodyModes
{
    /// <summary>The translations and then the rotations about the centre, with each node's values in turn.</summary>
    /// <param name="positions">The position of each node.</param>
    /// <param name="blockSize">
    /// The unknowns to a node: 2 or 3 displacements, or 6 for three displacements and then three rotations.
    /// </param>
    /// <remarks>A rotation that moves nothing, as about the line that holds all the nodes, is left out.</remarks>
    public static double[][] Of(ReadOnlySpan<Point> positions, int blockSize)
    {
        if (blockSize is not (2 or 3 or 6))
        {
            throw Require.Error($"Rigid-body modes need 2, 3 or 6 unknowns to a node, but the block size is {blockSize}.");
        }

        Point centre = CentreOf(positions);
        int dimension = Math.Min(blockSize, 3);
        var modes = new List<double[]>();
        for (int axis = 0; axis < dimension; axis++)
        {
            modes.Add(Indicator(positions.Length * blockSize, blockSize, axis));
        }

        for (int axis = dimension == 2 ? 2 : 0; axis < 3; axis++)
        {
            modes.Add(Rotation(positions, centre, blockSize, axis));
        }

        return [.. modes.Where(mode => mode.AsSpan().ContainsAnyExcept(0.0))];
    }

    /// <summary>2 if the points have one z, up to rounding, and otherwise 3.</summary>
    [MethodImpl(Jit.Hot)]
    internal static int DimensionOf(ReadOnlySpan<Point> positions)
    {
        double width = 0, depth = 0;
        foreach (Point position in positions)
        {
            Point offset = position.Minus(positions[0]);
            width = Math.Max(width, Math.Max(Math.Abs(offset.X), Math.Abs(offset.Y)));
            depth = Math.Max(depth, Math.Abs(offset.Z));
        }

        return depth <= 1e-12 * width ? 2 : 3;
    }

    /// <summary>The unknowns to a node, if the span of the vectors holds the translations of such nodes; else 1.</summary>
    /// <remarks>Any basis will do. A row that is zero in all the vectors, as a fixed one may be, is left out.</remarks>
    internal static int BlockSizeOf(double[][] vectors)
    {
        int size = vectors[0].Length;
        int[] rows = [.. Enumerable.Range(0, size).Where(row => Array.Exists(vectors, vector => vector[row] != 0))];
        double[] basis = [.. vectors.SelectMany(vector => Arrays.Gather(vector, rows))];
        int rank = DenseBlocks.Orthonormalize(
            basis, rows.Length, vectors.Length, new double[vectors.Length * vectors.Length], 1e-10);

        bool Holds(int blockSize, int axis)
        {
            double[] translation = Arrays.Gather(Indicator(size, blockSize, axis), rows);
            double inSpan = Enumerable.Range(0, rank)
                .Sum(k => Math.Pow(DenseVectors.Dot(basis.AsSpan(k * rows.Length, rows.Length), translation), 2));
            return inSpan > 0.999 * DenseVectors.Dot(translation, translation);
        }

        int[] candidates = [6, 3, 2];
        return candidates.FirstOrDefault(
            blockSize => size % blockSize == 0
                && Enumerable.Range(0, Math.Min(blockSize, 3)).All(axis => Holds(blockSize, axis)),
            1);
    }

    [MethodImpl(Jit.Hot)]
    private static Point CentreOf(ReadOnlySpan<Point> positions)
    {
        Point sum = default;
        for (int node = 0; node < positions.Length; node++)
        {
            Point p = positions[node];
            sum = double.IsFinite(p.X + p.Y + p.Z)
                ? sum.Plus(p.Minus(positions[0]))
                : throw Require.Error($"The coordinates must be finite, but node {node} (counting from 0) is at {p}.");
        }

        return positions.IsEmpty
            ? throw Require.Error($"Rigid-body modes need the position of at least one node.")
            : positions[0].Plus(sum.Times(1.0 / positions.Length));
    }

    [MethodImpl(Jit.Hot)]
    private static double[] Indicator(int size, int blockSize, int component)
    {
        double[] values = new double[size];
        for (int row = component; row < size; row += blockSize)
        {
            values[row] = 1;
        }

        return values;
    }

    [MethodImpl(Jit.Hot)]
    private static double[] Rotation(ReadOnlySpan<Point> positions, Point centre, int blockSize, int axis)
    {
        int size = positions.Length * blockSize;
        double[] values = blockSize == 6 ? Indicator(size, blockSize, 3 + axis) : new double[size];
        var spin = new Point(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);
        for (int node = 0; node < positions.Length; node++)
        {
            Point motion = spin.Cross(positions[node].Minus(centre));
            for (int k = 0; k < Math.Min(blockSize, 3); k++)
            {
                values[(node * blockSize) + k] = motion[k];
            }
        }

        return values;
    }
}
